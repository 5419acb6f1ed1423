import pytest

import factorbook


@pytest.fixture
def run(table, packaged):
    """Run activity given as CSV lines, the first being the header."""

    def run(*lines, reported=None, factors=(), plants=None, **options):
        registry = factorbook.open_registry(factors) if factors else packaged
        given = {name: table(name, *rows) for name, rows in (("reported", reported), ("plants", plants)) if rows}
        return factorbook.run(table("activity", *lines), registry=registry, **given, **options)

    return run


@pytest.fixture
def emissions():
    """A result's rows, or a frame of totals, as (columns..., emission or key), with figures rounded."""

    def emissions(result, *columns):
        frame = result.rows() if isinstance(result, factorbook.Result) else result
        found = [
            (*(row[name] for name in columns), row["key"] or float(f"{row['emission']:.9g}"))
            for row in frame.to_dicts()
        ]
        return found if columns else [figure for (figure,) in found]

    return emissions
