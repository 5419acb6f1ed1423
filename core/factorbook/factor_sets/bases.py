"""The basis of a mass: how it is expressed, such as "as C" or "I-TEQ"."""

from contextlib import suppress

from factorbook.errors import InputError
from factorbook.files.patterns import lazy_pattern
from factorbook.model.names import slug
from factorbook.model.pollutants import as_element, may_count_as
from factorbook.model.sector import Sector

_SPELLINGS = {
    "c": "as C",
    "carbon": "as C",
    "n": "as N",
    "nitrogen": "as N",
    "s": "as S",
    "sulphur": "as S",
    "sulfur": "as S",
    "i-teq": "I-TEQ",
    "iteq": "I-TEQ",
    "who-teq": "WHO-TEQ",
    "whoteq": "WHO-TEQ",
}
# The slug of "CO2e", "CO2-eq." or "CO2 equivalents", and of whatever follows it.
CO2_EQUIVALENT = lazy_pattern(
    r"(?:as-|in-)?(?:co2|carbon-dioxide)-?(?:equivalents?|equiv|eqv?|e)(?P<rest>(?![a-z]).*)"
)


def standard_basis(text: str | None) -> str | None:
    """Give the standard spelling of a basis. One that factorbook does not know stays as it is."""
    if not text:
        return None
    return _known_basis(text) or text


def basis_in(words: str, stated: str | None, sector: Sector, pollutant: str) -> str | None:
    """Give the basis, from the one `stated` and from the `words` that follow the unit of mass.

    In `ng I-TEQ` and `kg NH3-N` the words name a basis. In `kg CO2` they only repeat the pollutant.
    """
    if stated:
        stated = _basis_with_pollutant(stated, sector, pollutant) or stated
    if not words or _repeats_pollutant(words, sector, pollutant):
        return stated

    named = _known_basis(words) or _basis_with_pollutant(words, sector, pollutant)
    if named is None or not _suits(named, pollutant):
        raise InputError(
            f'the unit counts "{words}", which is not {pollutant}. {_remedy(words, pollutant)}'
        )
    if stated not in (None, named):
        raise InputError(
            f'the unit counts "{words}", but the basis is "{stated}". Make them agree.'
        )
    return named


def _known_basis(text: str) -> str | None:
    return _SPELLINGS.get(slug(text).removeprefix("as-"))


def _basis_with_pollutant(text: str, sector: Sector, pollutant: str) -> str | None:
    """Give "as N" for "NH3-N", if the pollutant is NH3."""
    counted = as_element(slug(text).removeprefix("as-"), sector.pollutants)
    if counted and counted.pollutant == pollutant:
        return f"as {counted.element}"
    return None


def _repeats_pollutant(words: str, sector: Sector, pollutant: str) -> bool:
    with suppress(InputError):
        return sector.pollutant(words.removeprefix("as ")) == pollutant
    return False


def _suits(basis: str, pollutant: str) -> bool:
    """Any organic pollutant can be counted as carbon, but few as nitrogen or sulphur."""
    if basis in ("as N", "as S"):
        return may_count_as(pollutant, basis.removeprefix("as "))
    return True


def _remedy(words: str, pollutant: str) -> str:
    """The words tell what was weighed, so taking them away is never the remedy."""
    if CO2_EQUIVALENT.fullmatch(slug(words)):
        return (
            f"Give the mass of {pollutant}: divide the figure by the warming potential "
            "that it was made with."
        )
    if slug(words) == "teq":
        return 'Write "I-TEQ" or "WHO-TEQ".'
    return (
        f"Correct the pollutant, convert the figure to a mass of {pollutant}, "
        "or state as `basis` what it is a mass of."
    )
