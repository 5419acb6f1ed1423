"""A run's rows, totals and trends on the terminal."""

from collections import defaultdict

from factorbook.model.formatting import (
    MassUnit,
    factor_digits,
    format_change,
    format_number,
    format_share,
)
from factorbook_cli.printing import (
    Record,
    columns_before,
    mass_unit,
    print_line,
    print_table,
)


def print_rows(records: list[Record]) -> None:
    """Print a run's rows or totals. Each reason gets a number, and is given under the table."""
    if not records:
        return

    labels = columns_before("emission", records[0])
    if "total_over" in labels:
        labels.remove("total_over")
    units = _unit_by_pollutant(records)

    rows = [_emission_row(record, labels, units[record["pollutant"]]) for record in records]
    header = [*labels, "emission", "unit", "95 % range", "mean", "factor", "level"]
    _print_with_reasons(header, rows, list(map(_reason, records)), right=["emission"])


def _print_with_reasons(
    header: list[str], rows: list[list[str]], reasons: list[str], right: list[str]
) -> None:
    """Print a table, with each row's reason as a number, and the reasons under it."""
    numbers: dict[str, int] = {}
    numbered_rows = []
    for row, reason in zip(rows, reasons, strict=True):
        mark = ""
        if reason:
            mark = f"[{numbers.setdefault(reason, len(numbers) + 1)}]"
        numbered_rows.append([*row, mark])
    print_table([*header, "why"], numbered_rows, right=right)

    if numbers:
        print_line()
    for reason, number in numbers.items():
        print_line(f"[{number}] {reason}")


def _unit_by_pollutant(records: list[Record]) -> dict[str, MassUnit]:
    """Choose one unit for all the rows of a pollutant, so that they can be compared."""
    emissions = defaultdict(list)
    for record in records:
        emissions[record["pollutant"]].append(record["emission"])
    return {pollutant: mass_unit(masses) for pollutant, masses in emissions.items()}


def _emission_row(record: Record, labels: list[str], unit: MassUnit) -> list[str]:
    """Give the cells of a row up to its level."""
    row = [_label(record, name) for name in labels]

    if record["emission"] is None:
        row += [record["key"], ""]
    else:
        row += [_mass(record["emission"], unit), _unit_with_basis(unit, record["basis"])]
    row += [_range(record, unit), _mean(record, unit), _factor(record)]

    # Totals by level show it among their labels already.
    if "level" in labels:
        row.append("")
    else:
        row.append(record.get("level") or "")
    return row


def _label(record: Record, name: str) -> str:
    if record[name] is not None:
        return str(record[name])

    # A subtotal lists the columns that it sums over.
    total_over = record.get("total_over") or ""
    if name in total_over.split(", "):
        return "(all)"
    return ""


def _mass(tonnes: float, unit: MassUnit) -> str:
    return format_number(tonnes / unit.tonnes)


def _unit_with_basis(unit: MassUnit, basis: str | None) -> str:
    if basis:
        return f"{unit.symbol} ({basis})"
    return unit.symbol


def _range(record: Record, unit: MassUnit) -> str:
    """Write the ends of the 95 % range, and how far each lies from the emission."""
    if record.get("low") is None:
        return ""

    ends = f"{_mass(record['low'], unit)} to {_mass(record['high'], unit)}"
    emission = record["emission"]
    if not emission:
        return ends

    below = (record["low"] - emission) / abs(emission) * 100
    above = (record["high"] - emission) / abs(emission) * 100
    return f"{ends} ({format_change(below)} %, {format_change(above)} %)"


def _mean(record: Record, unit: MassUnit) -> str:
    if record.get("mean") is None:
        return ""
    return _mass(record["mean"], unit)


def _factor(record: Record) -> str:
    if record.get("factor_id") == "reported":
        return "reported"
    if record.get("factor") is None:
        return ""
    return f"{factor_digits(record['factor'])} {record['factor_unit']}"


def _reason(record: Record) -> str:
    """Join a row's reference, its notes and the remarks on its uncertainty."""
    sentences = []
    if record.get("reference"):
        sentences.append(record["reference"])
    if record["notes"]:
        sentences.append(record["notes"])

    for kind in ("activity", "factor"):
        share = record.get(f"{kind}_unstated")
        if share:
            sentences.append(f"no {kind} uncertainty is stated for {format_share(share, 3)} of it")
    if record.get("most_uncertain"):
        sentences.append(f"most uncertain: {record['most_uncertain']}")
    return ". ".join(sentences)


def print_trend(records: list[Record]) -> None:
    """Print each total in two years, and its change between them."""
    first = records[0]
    labels = columns_before("year_from", first)
    years = [str(first["year_from"]), str(first["year_to"])]

    header = [*labels, *years, "unit", "change", "95 % range", "note"]
    rows = [_trend_row(record, labels) for record in records]
    reasons = [record["notes"] or "" for record in records]
    _print_with_reasons(header, rows, reasons, right=[*years, "change"])


def _trend_row(record: Record, labels: list[str]) -> list[str]:
    row = [_label(record, name) for name in labels]

    emissions = [record["emission_from"], record["emission_to"]]
    unit = mass_unit(emissions)
    for emission in emissions:
        if emission is None:
            row.append(record["key"] or "")
        else:
            row.append(_mass(emission, unit))

    row += [
        _unit_with_basis(unit, record["basis"]),
        _change(record),
        _range_of_change(record),
        "" if record["complete"] else "incomplete",
    ]
    return row


def _change(record: Record) -> str:
    if record.get("change_percent") is None:
        return ""
    return f"{format_change(record['change_percent'])} %"


def _range_of_change(record: Record) -> str:
    if record.get("low_percent") is None:
        return ""
    low = format_change(record["low_percent"])
    high = format_change(record["high_percent"])
    return f"{low} to {high} %"
