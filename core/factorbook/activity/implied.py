"""Guidebook Tier 3: the reporting plants' emission per tonne, for production with no report."""

from collections import defaultdict
from typing import Any, NamedTuple

import polars as pl

from factorbook.activity.columns import (
    HAS_AMOUNT,
    IS_PLANT,
    IS_RECOVERY,
    NATION_YEAR,
    SECRET_INPUT,
    SOURCE_YEAR,
)
from factorbook.activity.frames import exact_sum
from factorbook.activity.months import MONTHS, WHOLE_YEAR
from factorbook.activity.qualifiers import includes
from factorbook.activity.summary import Log
from factorbook.errors import counted, listing
from factorbook.factor_sets.documents import IMPLIED_SET_ID, UNPLACED, Document
from factorbook.files.strict_toml import TomlTable
from factorbook.model.boundaries import FUEL, SIDES, side_of_undivided
from factorbook.model.factor import PROCESS_AND_FUEL
from factorbook.model.recovery import RECOVERED_GAS, is_reduced_by_recovery
from factorbook.model.sector import Sector
from factorbook.model.source import Source
from factorbook.resolution.resolver import Resolver
from factorbook.resolution.rules.elements import gas_per_mass
from factorbook.resolution.rules.rests import is_undivided


class SecretSource(NamedTuple):
    """A confidential emission or production behind an implied factor."""

    secret_input: str
    plant_key: str
    # By what share the factor would rise, were this figure twice as large, to first order.
    effect: float


class Implied(NamedTuple):
    """An implied factor, as an entry of a set."""

    entry: TomlTable
    sources: list[SecretSource]


class _ReportingPlants(NamedTuple):
    """What the plants that report a pollutant emitted and made, in one country and year."""

    sector: str
    country: str
    year: int
    pollutant: str
    basis: str | None
    boundary: str | None
    product: str
    emission: float
    production: float
    plants: int
    confidential: bool
    sources: list[SecretSource]


def with_implied(resolver: Resolver, implied: list[Implied]) -> Resolver:
    """Put the implied factors on top, as a `country` set, so a plant's own factor still wins."""
    if not implied:
        return resolver
    factors = [each.entry for each in implied]
    table = {"format": 1, "set": {"id": IMPLIED_SET_ID, "level": "country"}, "factor": factors}
    document = Document("the implied factors", UNPLACED, table=table)
    return Resolver(resolver.store.with_layer(document), resolver.gwp, resolver.boundary)


def implied_factors(resolver: Resolver, rows: pl.DataFrame, reports: pl.DataFrame) -> list[Implied]:
    """Work out one factor for each sector, country, year and pollutant."""
    choices = defaultdict(list)
    for sums in _sums_of_reporting_plants(rows, reports):
        if sums.product != sums.pollutant:
            choices[sums.sector, sums.country, sums.year, sums.pollutant].append(sums)

    factors = []
    for _, alternatives in sorted(choices.items()):
        sector = resolver.store.sector(alternatives[0].sector)
        joined = [_with_other_side(sums, alternatives) for sums in alternatives]
        usable = [sums for sums in joined if _can_stand_for_estimate(sums, resolver)]
        if usable:
            best = _best(usable, sector)
            factors.append(Implied(_factor(best, sector), best.sources))
    return factors


def warn_of_converted_production(
    rows: pl.DataFrame, reports: pl.DataFrame, resolver: Resolver, log: Log
) -> None:
    """An amount that a ratio gives is no known production, though a user may take it for that."""
    reporting = rows.filter(IS_PLANT, HAS_AMOUNT).join(reports, on=SOURCE_YEAR, how="semi")
    for sector_id in sorted(reporting["sector"].unique()):
        for name, ratio in resolver.store.sector(sector_id).ratios.items():
            of_sector = reporting.filter(sector=sector_id)
            known = of_sector.filter(product=ratio.per, estimates=0)
            converted = of_sector.filter(pl.col("estimates") > 0, product=ratio.product)
            plants = converted.join(known, on=SOURCE_YEAR, how="semi")["plant"].unique()
            if len(plants):
                log.warnings.append(
                    f"{listing(sorted(plants), 'and')}: {ratio.product} that {name} gives implies "
                    f"no factor, so their reports imply one per {ratio.per}. State their "
                    f"{ratio.product} to imply one per that."
                )


def _sums_of_reporting_plants(rows: pl.DataFrame, reports: pl.DataFrame) -> list[_ReportingPlants]:
    reports = reports.filter(HAS_AMOUNT).with_columns(secret_input=SECRET_INPUT)
    reports = _on_common_bases(reports.drop("product"))
    reports = _with_recovery_added(reports, rows.filter(IS_RECOVERY, IS_PLANT))
    pairs = reports.join(_known_production(rows), on=SOURCE_YEAR)
    pairs = pairs.with_columns(plant_name="plant_key")

    covers_whole_plant = []
    for reported, kinds in pairs.select("qualifiers", "kinds").iter_rows():
        covers_whole_plant.append(all(includes(reported, kind) for kind in kinds))
    pairs = pairs.filter(pl.Series(covers_whole_plant, dtype=pl.Boolean))

    groups = pairs.group_by(
        "sector", "country", "year", "basis", "boundary", "product", "reported_pollutant"
    )
    sums = groups.agg(
        emission=exact_sum("amount"),
        production=exact_sum("production"),
        plants=pl.len(),
        confidential=(pl.col("confidential") | pl.col("production_is_secret")).any(),
        emissions=_secret_figures(),
        productions=pl.col("productions").explode().drop_nulls(),
    )
    sums = sums.filter(pl.col("production") > 0).rename({"reported_pollutant": "pollutant"})

    found = []
    for row in sums.sort("basis", "boundary").iter_rows(named=True):
        sources = _sources(row.pop("emissions"), row["emission"] or 1.0)
        sources += _sources(row.pop("productions"), -row["production"])
        found.append(_ReportingPlants(**row, sources=sources))
    return found


def _secret_figures() -> pl.Expr:
    """List the confidential rows of a group."""
    figure = pl.struct(input="secret_input", plant="plant_name", amount="amount")
    return figure.filter("confidential")


def _sources(figures: list[dict[str, Any]], total: float) -> list[SecretSource]:
    return [SecretSource(each["input"], each["plant"], each["amount"] / total) for each in figures]


def _on_common_bases(reports: pl.DataFrame) -> pl.DataFrame:
    """Count C, S and N as their gases, where a nation's plants report in both ways."""
    is_mixed = pl.col("basis").n_unique().over(*NATION_YEAR, "reported_pollutant") > 1
    kinds = reports.filter(is_mixed).select("reported_pollutant", "basis").drop_nulls().unique()
    for pollutant, basis in kinds.iter_rows():
        ratio = gas_per_mass(pollutant, basis)
        if ratio:
            is_kind = (pl.col("reported_pollutant") == pollutant) & (pl.col("basis") == basis)
            converts = (is_mixed & is_kind).fill_null(False)
            reports = reports.with_columns(
                amount=pl.when(converts).then(pl.col("amount") * ratio).otherwise("amount"),
                basis=pl.when(~converts).then("basis"),
            )
    return reports


def _with_recovery_added(reports: pl.DataFrame, recovery: pl.DataFrame) -> pl.DataFrame:
    """A report is net, and a factor is gross. A plant whose recovery is not known implies none."""
    if recovery.is_empty():
        return reports
    is_stated = (HAS_AMOUNT & (pl.col("estimates") == 0)) | pl.col("key").is_in(["NO", "NA"])
    plants = recovery.with_columns(
        recovered=pl.col("amount") * pl.col("recovers"), recovery_input=SECRET_INPUT
    )
    plants = plants.group_by(SOURCE_YEAR).agg(
        exact_sum("recovered"),
        recovery_is_known=is_stated.fill_null(False).all(),
        recovery_is_secret=pl.any("confidential"),
        recovery_input=pl.col("recovery_input").drop_nulls().min(),
    )

    reduced = list(filter(is_reduced_by_recovery, reports["reported_pollutant"].unique()))
    is_net = pl.col("reported_pollutant").is_in(reduced) & pl.col("boundary").ne_missing(FUEL)
    net = reports.filter(is_net).join(plants, on=SOURCE_YEAR)
    others = reports.join(net, on=[*SOURCE_YEAR, "file", "row", "reported_pollutant"], how="anti")

    # A report may count the carbon alone.
    ratios = [gas_per_mass(RECOVERED_GAS, basis) or 1.0 for basis in net["basis"]]
    net = net.with_columns(gas_per_mass=pl.Series(ratios, dtype=pl.Float64))
    gross = net.filter("recovery_is_known").with_columns(
        amount=pl.col("amount") + pl.col("recovered") / pl.col("gas_per_mass"),
        confidential=pl.col("confidential") | pl.col("recovery_is_secret"),
        secret_input=pl.coalesce("secret_input", "recovery_input"),
    )
    return pl.concat([others, gross.select(reports.columns)])


def _with_other_side(sums: _ReportingPlants, others: list[_ReportingPlants]) -> _ReportingPlants:
    """Reports of the process and reports of the fuel together imply a factor for the whole site."""
    for other in others:
        is_alike = (other.product, other.basis) == (sums.product, sums.basis)
        if is_alike and {sums.boundary, other.boundary} == set(SIDES):
            emission = sums.emission + other.emission / other.production * sums.production
            share = sums.emission / (emission or 1.0)
            return sums._replace(
                boundary=PROCESS_AND_FUEL,
                emission=emission,
                sources=_scaled(sums.sources, share) + _scaled(other.sources, 1 - share),
                plants=max(sums.plants, other.plants),
                confidential=sums.confidential or other.confidential,
            )
    return sums


def _scaled(sources: list[SecretSource], share: float) -> list[SecretSource]:
    return [source._replace(effect=source.effect * share) for source in sources]


def _can_stand_for_estimate(sums: _ReportingPlants, resolver: Resolver) -> bool:
    """Reports of one side imply a factor where such a report would itself be used."""
    if resolver.boundary or sums.boundary not in SIDES:
        return True
    sector = resolver.store.sector(sums.sector)
    if sums.boundary == side_of_undivided(sector, sums.pollutant):
        return True
    source = Source(sums.sector, sums.country, None, ())
    question = resolver.question(source, sums.pollutant, sums.year, sums.product)
    return not is_undivided(resolver.store, question)


def _known_production(rows: pl.DataFrame) -> pl.DataFrame:
    """Neither a share by capacity nor some of the months is a plant's known production."""
    is_stated = (pl.col("estimates") == 0).all()
    is_whole_year = MONTHS.bitwise_or() == WHOLE_YEAR
    rows = rows.filter(IS_PLANT, HAS_AMOUNT, ~IS_RECOVERY)
    rows = rows.with_columns(secret_input=SECRET_INPUT, plant_name="plant_key")
    plants = rows.group_by(*SOURCE_YEAR, "product")
    production = plants.agg(
        production=exact_sum("amount"),
        production_is_secret=pl.any("confidential"),
        productions=_secret_figures(),
        is_known=is_stated & is_whole_year,
        kinds=pl.col("qualifiers").unique(),
    )
    return production.filter("is_known")


def _best(alternatives: list[_ReportingPlants], sector: Sector) -> _ReportingPlants:
    """Prefer the sector's first product that is known, and then the basis with the most plants."""
    return min(alternatives, key=lambda sums: (sector.products.index(sums.product), -sums.plants))


def _factor(sums: _ReportingPlants, sector: Sector) -> TomlTable:
    factor: TomlTable = {
        "sector": sums.sector,
        "country": sums.country,
        "year": sums.year,
        "pollutant": sums.pollutant,
        "value": sums.emission / sums.production * 1000,
        "unit": f"kg/{sector.units[sums.product]} {sums.product}",
        "reference": "Implied by the reporting plants",
    }
    if sums.basis:
        factor["basis"] = sums.basis
    if sums.boundary:
        factor["boundary"] = sums.boundary
    if sums.confidential:
        factor["confidential"] = True
    else:
        factor["reference"] += f" ({counted(sums.plants, 'plant')})"
    return factor
