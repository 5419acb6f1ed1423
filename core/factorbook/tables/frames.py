"""Tables that a script holds in memory."""

import polars as pl

from factorbook.errors import InputError


def as_frame(given: object, role: str) -> pl.DataFrame:
    """Give a table as a Polars frame."""
    if isinstance(given, pl.LazyFrame):
        return given.collect()
    if isinstance(given, pl.DataFrame):
        return given
    raise InputError(
        f"the {role} cannot be {type(given).__name__}. "
        "Give a path, a mapping with `path`, or a Polars frame."
    )
