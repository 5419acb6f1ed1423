"""A list of factors, as the registry gives it."""

from typing import TYPE_CHECKING, Any, Literal, overload

from factorbook.errors import counted
from factorbook.model import wording
from factorbook.model.factor import Factor
from factorbook.resolution.masking import masked_factor

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

_FIGURES = ("value", "low", "high")


class Factors(list[Factor]):
    """A list of `Factor` objects. A notebook shows it as a table, with confidential ones masked."""

    @overload
    def rows(self, *, as_pandas: Literal[False] = False) -> "pl.DataFrame": ...
    @overload
    def rows(self, *, as_pandas: Literal[True]) -> "pd.DataFrame": ...
    def rows(self, *, as_pandas: bool = False) -> "pl.DataFrame | pd.DataFrame":
        """Give a row for each factor, with the keys of `Factor.to_dict` as its columns."""
        import polars as pl

        from factorbook.tables.frames import as_asked

        records = []
        for factor in self:
            record = factor.to_dict()
            del record["derived"]
            conditions = [f"{name}={values}" for name, values in record["where"].items()]
            records.append(record | {"where": ", ".join(conditions) or None})

        frame = pl.DataFrame(records, infer_schema_length=None)
        frame = frame.with_columns(
            pl.selectors.by_name(_FIGURES, require_all=False).cast(pl.Float64),
            pl.selectors.ends_with("_year").cast(pl.Int64),
        )
        return as_asked(frame.cast({pl.Null: pl.String}), as_pandas=as_pandas)

    def __getitem__(self, place: Any) -> Any:
        found = super().__getitem__(place)
        return Factors(found) if isinstance(place, slice) else found

    def _repr_html_(self) -> str:
        from factorbook.model.notebook import MOST_ROWS, html_table

        all_series = wording.folded([masked_factor(factor, reveal=False) for factor in self])
        rows = [wording.listed(series) for series in all_series[:MOST_ROWS]]
        notes = []
        if len(all_series) > MOST_ROWS:
            notes.append(f"And {len(all_series) - MOST_ROWS:,} more lines. rows() gives them all.")
        caption = counted(len(self), "factor")
        return html_table(caption, wording.LIST_HEADER, rows, right=["value"], notes=notes)
