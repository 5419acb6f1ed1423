"""The years that factorbook accepts."""

from factorbook.errors import InputError

YEARS = range(1750, 2201)


def check_year(year: int) -> int:
    """Give the year as an `int`, or raise an InputError if it is not an acceptable year."""
    # NumPy's integers are not `int`, but every kind of integer has `__index__`.
    if isinstance(year, bool) or not hasattr(year, "__index__"):
        raise InputError(
            "the year must be a whole number. Write one such as 2019, with no quotes and no point."
        )
    if year not in YEARS:
        raise InputError(
            f"a year lies outside {YEARS[0]} to {YEARS[-1]}. Write it with four digits."
        )
    return int(year)
