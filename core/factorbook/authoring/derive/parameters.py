"""The parameters of the method by which factors are derived. `derivation.toml` has the sources."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from factorbook.files.strict_toml import read_toml


class Parameters(NamedTuple):
    """The keys of `derivation.toml`."""

    # How a derived factor cites the method.
    method: str
    # Both are in per cent.
    oxygen_in_air: float
    reference_oxygen: float
    # An unmeasured source of one of the pollutants in `dust` counts as this share of its limit.
    share_of_permit_limit: float
    dust: list[str]
    # An outlier is more than so many times this percentile of the plants' values.
    outlier_percentile: int
    outlier_times: int
    # How many samples the bootstrap draws.
    resamples: int
    # A mean is representative if at least this share of the plants has a value.
    representative_share: float
    # A fraction needs the reports of so many companies.
    fewest_companies: int


@cache
def parameters() -> Parameters:
    """Read the parameters, once."""
    return Parameters(**read_toml(Path(__file__).with_name("derivation.toml")))
