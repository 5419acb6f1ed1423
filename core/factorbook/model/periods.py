"""Years."""

from factorbook.errors import InputError

YEARS = range(1750, 2201)


def check_year(year: int) -> int:
    if type(year) is not int or year not in YEARS:
        raise InputError(f"a year lies outside {YEARS[0]} to {YEARS[-1]}. Write it as a number of four digits.")
    return year
