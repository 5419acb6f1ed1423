"""One question as a user asks it, from the words that were typed to the Resolution."""

from collections.abc import Mapping

from factorbook.errors import InputError
from factorbook.factor_sets.sector_index import SectorIndex
from factorbook.model.arguments import check_flags, check_texts, of_class
from factorbook.model.boundaries import is_category_code
from factorbook.model.factor import Level
from factorbook.model.names import column_name, plant_key
from factorbook.model.parameters import Given
from factorbook.model.periods import check_year
from factorbook.model.pollutants import whole_of
from factorbook.model.resolution import Resolution
from factorbook.model.sector import Sector
from factorbook.model.source import Pairs, Source
from factorbook.model.units import parse_factor_unit
from factorbook.resolution.answers import Answer, ambiguous
from factorbook.resolution.masking import to_resolution
from factorbook.resolution.notes import Note
from factorbook.resolution.questions import Question
from factorbook.resolution.resolver import Resolver


def resolve_one(
    resolver: Resolver,
    sector_name: str,
    pollutant: str,
    country: str | None,
    year: int | None,
    plant: str | None,
    product: str | None,
    qualifiers: Pairs,
    unit: str | None,
    boundary: str | None,
    reveal: bool,
) -> Resolution:
    """Check the question, answer it, convert the unit, and mask. See `Registry.resolve`."""
    of_class("sector", sector_name, str, "the name of a sector, or a Source")
    of_class("pollutant", pollutant, str, 'the name of one pollutant, such as "NOx"')
    check_texts(country=country, plant=plant, product=product, unit=unit)
    check_flags(reveal=reveal)
    resolver = resolver.within(boundary)
    sector = resolver.store.sector(sector_name)
    stated = {name: text for name, text in qualifiers if column_name(name) not in sector.parameters}
    source = resolver.source(sector, country, plant, stated)
    if year is not None:
        year = check_year(year)
    per = _asked_per(sector, pollutant, product, unit)
    question = resolver.question(
        source, sector.pollutant(pollutant), year, per or sector.products[0]
    )
    question = question._replace(given=_given(resolver, source, qualifiers))

    if is_category_code(sector, sector_name):
        from factorbook.resolution.categories import for_category, notes_on_category

        question = for_category(resolver, question, resolver.boundary if boundary else None)
        answer = _answer(resolver, question, any_product=not per)
        answer = answer.noting(*notes_on_category(resolver, question, answer))
    else:
        answer = _answer(resolver, question, any_product=not per)
    if question.given and answer.status != "ambiguous":
        answer = _noting_unused(question, answer)
    answer = _with_plant_checked(answer, source, resolver.store.sector_index(sector.id))
    if unit:
        answer = _converted(answer, unit, sector)
    return to_resolution(question, answer, reveal=reveal)


def narrowed(
    source: Source, country: str | None, plant: str | None, qualifiers: Mapping[str, object]
) -> Source:
    """Add to a source what is asked beside it. That may not contradict the source."""
    own = {"country": source.country, "plant": source.plant, **dict(source.qualifiers)}
    for name, value in {"country": country, "plant": plant, **qualifiers}.items():
        if value is not None and own.get(name) not in (None, value):
            raise InputError(f"the source has another {name} than is given beside it. Keep one.")
    stated = {**dict(source.qualifiers), **qualifiers}
    return Source(source.sector, source.country or country, source.plant or plant, stated)


def _given(resolver: Resolver, source: Source, qualifiers: Pairs) -> tuple[Given, ...]:
    """Read the parameters among a question's qualifiers. An empty one states nothing."""
    parameters = resolver.store.sector(source.sector).parameters
    level: Level = "plant" if source.plant else "country"
    is_secret = resolver.store.secrecy.covers_plant(source.plant)

    given: dict[str, Given] = {}
    for written_name, text in qualifiers:
        name = column_name(written_name)
        if name in parameters and str(text).strip():
            value = Given(name, parameters[name].parse(str(text)), level, is_secret)
            if given.setdefault(name, value) != value:
                raise InputError(f"{name} is stated twice, with different values. Keep one.")
    return tuple(given.values())


def _noting_unused(question: Question, answer: Answer) -> Answer:
    from factorbook.resolution.rules.parameters import unused_given

    for name, reason in unused_given(question, answer).items():
        answer = answer.noting(Note(f"{name} is not used: {reason}"))
    return answer


def _answer(resolver: Resolver, question: Question, *, any_product: bool) -> Answer:
    if any_product:
        return resolver.answer_for_any_product(question)
    answer = resolver.answer(question)
    if answer.rank is None and resolver.store.sector(question.source.sector).ratios:
        from factorbook.resolution.rules.ratios import per_other_product

        return per_other_product(resolver.store, question, answer, resolver.answer)
    return answer


def _asked_per(sector: Sector, pollutant: str, product: str | None, unit: str | None) -> str | None:
    """Give what the factor must be per, or None if any of the sector's products will do."""
    per = None
    if product:
        counted = sector.product(product)
        per = counted.name
        if counted.scale != 1:
            raise InputError(f'factors are per {per}, not per "{product}". Ask for {per}.')
    if not unit:
        return per

    wanted, _ = parse_factor_unit(unit)
    if not wanted.is_fraction:
        return per
    # The fraction itself is asked for, so its pollutant takes the place of the product.
    if wanted.per:
        return sector.pollutant(wanted.per)
    return whole_of(sector.pollutant(pollutant)) or per or sector.products[0]


def _with_plant_checked(answer: Answer, source: Source, index: SectorIndex) -> Answer:
    """Keep a misspelt plant, or one without its country, from getting a general factor unseen."""
    if source.plant is None or answer.level == "plant":
        return answer
    if plant_key(source.plant) not in index.plants:
        return answer.noting(Note(f'no set in use names the plant "{source.plant}"'))
    if source.country is not None:
        return answer

    countries: set[str] = set()
    for factor in index.templates:
        if factor.scope.plant and factor.scope.has_plant(source.plant):
            countries |= factor.scope.countries
    if countries:
        return ambiguous({"country": countries}, rank=None)
    return answer


def _converted(answer: Answer, unit: str, sector: Sector) -> Answer:
    """Convert an answer to the unit asked for. A unit never converts one product to another."""
    wanted, words_after_mass = parse_factor_unit(unit)
    if answer.unit is None:
        return answer
    per = answer.unit.per

    if words_after_mass:
        raise InputError(
            f'the unit "{unit}" has "{words_after_mass}" after the mass, and a unit converts no '
            f'basis. Write "{wanted.symbol}" for the mass as the factor states it.'
        )
    if wanted.is_fraction and not answer.unit.is_fraction:
        raise InputError(
            f'the factor is a mass per {per}, not a fraction. Write a unit such as "kg/t".'
        )
    if wanted.is_efficiency or wanted.base != answer.unit.base:
        raise InputError(
            f'the factor is in {answer.unit}, which does not convert to "{unit}". '
            "Write a unit of its kind."
        )
    if wanted.per and not wanted.is_fraction:
        product = sector.product(wanted.per)
        if product.name != per or product.scale != 1:
            raise InputError(
                f"the factor is per {per}, and a unit converts no product. "
                f'Write "{wanted.symbol}", or ask for another product.'
            )
    return answer.in_unit(wanted._replace(per=per))
