"""The registry as callers see it: open it, list it, ask it."""

from collections.abc import Iterable, Mapping
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from factorbook.factor_sets.given_sets import GivenSet, as_list, layers_of
from factorbook.factor_sets.store import FactorStore
from factorbook.files.git import exposure_warning
from factorbook.hooks.faults import PluginFault
from factorbook.hooks.manager import PluginInfo, Plugins
from factorbook.model import pollutants
from factorbook.model.arguments import as_texts, check_mappings, check_texts, of_class
from factorbook.model.resolution import Resolution
from factorbook.model.secrecy import Secrecy
from factorbook.model.sector import Sector
from factorbook.model.source import Source
from factorbook.resolution.resolver import Resolver
from factorbook.resolution.single_question import narrowed, resolve_one
from factorbook.resolution.warming_potentials import DEFAULT_GWP

if TYPE_CHECKING:
    from factorbook.resolution.factor_list import Factors


def open_registry(
    factors: "GivenSet | Iterable[GivenSet]" = (),
    *,
    editions: str | Iterable[str] = (),
    gwp: str = DEFAULT_GWP,
    plugins: Mapping[str, object] | None = None,
    boundary: str | None = None,
) -> "Registry":
    """Open the installed sectors, with the user's sets on top.

    `factors` are TOML files, folders of them, or tables, each outranking those before it. A table
    is a path, a pandas or Polars frame, a list of dictionaries, or a mapping with `path` and the
    keys that say how to read it. `Factor` objects among them make one further set.

    `editions` are superseded sets to use in place of their successors. `gwp` is the assessment
    report for CO2e. `plugins` are further plugin objects by name, beside the installed ones.
    `boundary` is that of every question, list and run that names none.
    """
    check_texts(gwp=gwp)
    check_mappings(plugins=plugins)
    layers = layers_of(as_list(factors))

    store = FactorStore(Plugins(plugins or {}), layers, as_texts("editions", editions), Secrecy())
    store.check()
    return Registry(Resolver(store, gwp).within(boundary))


class Registry:
    """The sectors and factors in use. `open_registry` makes one.

    Confidential figures come out as C, unless a method is asked to `reveal` them.
    """

    def __init__(self, resolver: Resolver) -> None:
        self._resolver = resolver
        self._store = resolver.store
        # Why sectors failed to load, each message with the plugins that it blames.
        self._failures: dict[str, tuple[str, ...]] = {}
        self._resolve = partial(resolve_one, resolver)
        # A script asks the same few questions over and over.
        self._resolve_or_recall = lru_cache(maxsize=4096, typed=True)(self._resolve)

    def resolve(
        self,
        sector: str | Sector | Source,
        pollutant: str,
        *,
        country: str | None = None,
        year: int | None = None,
        plant: str | None = None,
        product: str | None = None,
        qualifiers: Mapping[str, str | float] | None = None,
        unit: str | None = None,
        boundary: str | None = None,
        reveal: bool = False,
    ) -> Resolution:
        """Say which factor applies, and why.

        `sector` is a sector's name, or a whole `Source`. `qualifiers` may give parameters too.
        Having no answer is a status of the result, and raises nothing.
        """
        if qualifiers is not None:
            check_mappings(qualifiers=qualifiers)
        if isinstance(sector, Source):
            source = narrowed(sector, country, plant, qualifiers or {})
            country, plant, qualifiers = source.country, source.plant, dict(source.qualifiers)
            sector = source.sector
        elif isinstance(sector, Sector):
            sector = sector.id
        stated: Any = tuple((qualifiers or {}).items())
        asked = (sector, pollutant, country, year, plant, product, stated, unit, boundary, reveal)
        try:
            hash(asked)
        except TypeError:
            # An argument of the wrong kind, such as a list, gets its own error there.
            return self._resolve(*asked)
        return self._resolve_or_recall(*asked)

    def sector(self, name: str | Sector) -> Sector:
        """Find the sector with this id, alias or NFR code."""
        if isinstance(name, Sector):
            name = name.id
        return self._store.sector(of_class("sector", name, str, "the name of a sector"))

    def sectors(self) -> list[Sector]:
        """List every sector that can answer. `warnings` names those that cannot."""
        sectors = []
        for sector_id in self._store.sector_ids():
            try:
                sectors.append(self.sector(sector_id))
            except PluginFault as fault:
                if not fault.was_skipped:
                    self._failures[str(fault)] = fault.plugins
        return sectors

    def pollutants(self, sector: str | Sector | None = None) -> list[str]:
        """List the pollutants that a sector has factors for, or with none all that are known."""
        if not sector:
            return pollutants.in_order(pollutants.names())
        return pollutants.in_order(self._store.pollutants(self.sector(sector).id))

    def editions(self, sector: str | Sector) -> dict[str, str]:
        """Give a sector's superseded sets, each with its successor."""
        successors = {}
        for factor_set in self._store.sets(self.sector(sector).id):
            if factor_set.superseded_by:
                successors[factor_set.id] = factor_set.superseded_by
        return successors

    def factors(
        self,
        sector: str | Sector | None = None,
        *,
        pollutant: str | None = None,
        country: str | None = None,
        level: str | None = None,
        search: str | None = None,
        year: int | None = None,
        boundary: str | None = None,
        reveal: bool = False,
    ) -> "Factors":
        """List the factors in use.

        `country` keeps all that could apply there, and `search` those that have each of its words.
        `year` and `boundary` keep those that could answer for them.
        """
        from factorbook.resolution.listing import Filters, list_factors, searched

        sectors = [self.sector(sector)] if sector else self.sectors()
        filters = Filters(pollutant, country, level, year, self._resolver.within(boundary).boundary)
        return searched(list_factors(self._store, sectors, filters), search, reveal=reveal)

    def parameters(
        self,
        sector: str | Sector | None = None,
        *,
        country: str | None = None,
        level: str | None = None,
        search: str | None = None,
        year: int | None = None,
        reveal: bool = False,
    ) -> "Factors":
        """List the sets' values of parameters, as `factors` would. `pollutant` has each's name."""
        from factorbook.resolution.listing import Filters, list_parameters, searched

        sectors = [self.sector(sector)] if sector else self.sectors()
        filters = Filters(None, country, level, year, None)
        return searched(list_parameters(self._store, sectors, filters), search, reveal=reveal)

    def plugins(self) -> list[PluginInfo]:
        """List every plugin, with what goes wrong when its sectors are loaded."""
        self.sectors()
        errors = dict(self._store.plugins.errors)
        for message, blamed in self._failures.items():
            for name in blamed:
                errors.setdefault(name, message)

        described = []
        for plugin in self._store.plugins.describe():
            notes = self._store.replacement_notes(plugin.name)
            described.append(plugin._replace(error=errors.get(plugin.name), notes=notes))
        return described

    @property
    def warnings(self) -> list[str]:
        """Skipped plugins and hooks, guessed encodings, and secret sets that git would pick up.

        It covers what has been read so far.
        """
        warnings = [*self._store.plugins.errors.values(), *self._failures]
        warnings += self._store.plugins.warnings
        warnings += self._store.warnings()
        for path in self._store.secret_files:
            warning = exposure_warning(path)
            if warning:
                warnings.append(warning)
        return warnings


def resolver_of(registry: Registry) -> Resolver:
    """Give the rest of the core a registry's resolver, which does not mask and is not public."""
    taken = "a Registry, from open_registry() or a project's `registry`"
    return of_class("registry", registry, Registry, taken)._resolver
