"""Building a factor set from its document, with all of its problems reported together."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, cast

from factorbook.factor_sets import schema
from factorbook.factor_sets.documents import FALLBACK, PACKAGED, Document
from factorbook.factor_sets.factor_set import FactorSet, SectorMix, SectorSplit
from factorbook.factor_sets.parse_factor import build_factor
from factorbook.factor_sets.parse_scope import Placement, ScopeReader, Vocabulary, read_reference
from factorbook.factor_sets.parse_sector import build_regions
from factorbook.factor_sets.parse_shares import build_default, build_mix, build_splits
from factorbook.files.strict_toml import GatheredProblems, Problems, TomlTable, keys_of, structure
from factorbook.model.factor import Factor
from factorbook.model.secrecy import Secrecy
from factorbook.model.sector import Sector
from factorbook.model.series import Entry, Series, expanded, template_of

if TYPE_CHECKING:
    from factorbook.factor_sets.parse_plants import PlantEntries

E = TypeVar("E", bound=schema.ScopeEntry)

_TABLES_OF_A_SET = ("set", "factor", "parameter", "mix", "default", "split")
# An entry that states the key on the left does not inherit those on the right from [set].
_REPLACES = {
    "value": ("key",),
    "key": ("value", "low", "high"),
    "values": ("value", "key", "year", "from_year", "to_year"),
    "country": ("region",),
    "region": ("country",),
    "year": ("from_year", "to_year"),
    "from_year": ("year",),
    "to_year": ("year",),
    "reference": ("table", "citation"),
}


class _Entry(NamedTuple, Generic[E]):
    """One [[table]] of a set, with what it inherits from [set]."""

    # The keys whose values could be read.
    values: E
    # All its keys, those with a wrong value too.
    written: TomlTable
    placement: Placement
    # Such as "factor 3".
    place: str


def build_set(document: Document, vocabulary: Vocabulary, secrecy: Secrecy) -> FactorSet | None:
    """Read and check a document's set. A document that only declares a sector has none."""
    may_be_confidential = document.may_be_confidential or bool(secrecy.plants)
    table = document.table
    kind_of_problems = GatheredProblems if document.is_table else Problems
    problems = kind_of_problems(document.label, confidential=may_be_confidential)
    file = structure(table, schema.FileEntry, problems, "")
    scopes = ScopeReader(vocabulary, build_regions(file.get("regions", {}), problems), problems)

    if "sector" in file and document.declared_id is None:
        problems.add("[sector]", '`id` must be the name of the sector, as in id = "bricks".')
    for number, entry in enumerate(file.get("stands_in_for", []), 1):
        structure(entry, schema.StandInEntry, problems, f"stands_in_for {number}")

    if "sector" in file and file.keys().isdisjoint(_TABLES_OF_A_SET):
        problems.raise_any()
        return None
    for name in ("products", "parameters", "recovery"):
        if name in file and "sector" not in file:
            problems.add(
                f"[{name}]",
                f"only the file with the [sector] table can declare {name}. Move them there.",
            )
    factor_set = _SetReader(document, file, vocabulary, secrecy, scopes, problems).read()
    document.check_built(factor_set, problems)
    problems.raise_any()
    return factor_set


class _SetReader:
    """Reads the entries of one set."""

    def __init__(
        self,
        document: Document,
        file: schema.FileEntry,
        vocabulary: Vocabulary,
        secrecy: Secrecy,
        scopes: ScopeReader,
        problems: Problems,
    ) -> None:
        self._document = document
        self._file = file
        self._vocabulary = vocabulary
        self._secrecy = secrecy
        self._scopes = scopes
        self._problems = problems
        self._wholes: set[str] = set()
        self._header = structure(file.get("set", {}), schema.SetEntry, problems, "[set]")

    def read(self) -> FactorSet:
        """Read every entry, and raise an error with all the problems if there are any."""
        if self._header.get("id") == "":
            self._problems.add("[set]", "`id` is empty. Give the set a name.")
        factors = self._factors() + self._parameters()
        mixes = self._mixes()
        splits = self._splits()

        declares = "sector" in self._file or "qualifiers" in self._file
        # A table may be waiting to be filled in.
        may_be_empty = declares or self._document.is_table
        if not (factors or mixes or splits or may_be_empty or self._problems.found):
            self._problems.add("", "the set is empty. Add a [[factor]], or leave the file out.")
        self._problems.raise_any()

        confidential = (
            any(template_of(entry).confidential for entry in factors)
            or any(mix.confidential for _, mix in mixes)
            or any(split.confidential for _, split in splits)
        )
        return FactorSet(
            id=self._header["id"],
            version=self._header.get("version"),
            description=self._header.get("description"),
            superseded_by=self._header.get("superseded_by"),
            confidential=confidential,
            document=self._document,
            entries=tuple(factors),
            mixes=tuple(mixes),
            splits=tuple(splits),
            wholes=frozenset(self._wholes),
        )

    def _factors(self) -> list[Entry]:
        return self._figures("factor", schema.FactorEntry, schema.FigureEntry, self._factor)

    def _factor(self, read: _Entry[schema.FactorEntry]) -> Factor | Series | None:
        entry, written, placement, place = read
        factor = build_factor(entry, written, placement, self._vocabulary, self._problems, place)
        if factor and entry.get("whole"):
            self._wholes.update(each.id for each in expanded(factor))
        return factor

    def _parameters(self) -> list[Entry]:
        inherits = schema.ParameterDefaults
        return self._figures("parameter", schema.ParameterEntry, inherits, self._parameter)

    def _parameter(self, read: _Entry[schema.ParameterEntry]) -> Factor | Series | None:
        from factorbook.factor_sets.parse_parameter import build_parameter

        entry, written, placement, place = read
        return build_parameter(entry, written, placement, self._problems, place)

    def _figures(
        self,
        kind: str,
        model: type[E],
        inherits: type,
        build: Callable[[_Entry[E]], Factor | Series | None],
    ) -> list[Entry]:
        """Read the factors or the parameters. A plant's go into series."""
        read_entry = self._entry_reader(kind, model, inherits)
        plants = self._plant_entries(kind)
        entries: list[Entry] = []
        for number, table in enumerate(self._tables(kind), 1):
            figure = plants.like_earlier(table, number) if plants else None
            if figure:
                entries.append(figure)
                continue

            read = read_entry(table, number)
            if read is None:
                continue
            with self._problems.at(read.place):
                built = build(read)
                if built and plants and not read.values.get("whole"):
                    entries += plants.begin(built, table, number, read.placement.sector) or [built]
                elif built:
                    entries.append(built)
        return entries

    def _plant_entries(self, kind: str) -> "PlantEntries | None":
        if not self._document.names_plants:
            return None
        from factorbook.factor_sets.parse_plants import PlantEntries

        return PlantEntries(
            partial(self._document.origin, kind), self._secrecy, self._document.header
        )

    def _mixes(self) -> list[SectorMix]:
        mixes = []
        for entry, written, placement, place in self._entries("mix", schema.MixEntry):
            with self._problems.at(place):
                mix = build_mix(entry, written, placement, self._vocabulary)
                if mix:
                    mixes.append(SectorMix(placement.sector.id, mix))
        for default, _, placement, place in self._entries("default", schema.DefaultEntry):
            with self._problems.at(place):
                mix = build_default(default, placement, self._vocabulary)
                mixes.append(SectorMix(placement.sector.id, mix))
        return mixes

    def _splits(self) -> list[SectorSplit]:
        splits = []
        for entry, _, placement, place in self._entries("split", schema.SplitEntry):
            with self._problems.at(place):
                for split in build_splits(entry, placement, self._vocabulary):
                    splits.append(SectorSplit(placement.sector.id, split))
        return splits

    def _tables(self, kind: str) -> list[TomlTable]:
        return cast(list[TomlTable], self._file.get(kind, []))

    def _entries(self, kind: str, model: type[E]) -> Iterator[_Entry[E]]:
        """Yield each mix, default or split that has a sector and all its required keys."""
        read_entry = self._entry_reader(kind, model, schema.ScopeEntry)
        for number, table in enumerate(self._tables(kind), 1):
            entry = read_entry(table, number)
            if entry:
                yield entry

    def _entry_reader(
        self, kind: str, model: type[E], inherits: type
    ) -> Callable[[TomlTable, int], _Entry[E] | None]:
        """Make the function that reads a numbered table of one kind, with what it inherits."""
        if not self._tables(kind):
            return lambda _table, _number: None
        defaults = _only_keys_of(inherits, self._header)
        written_defaults = _only_keys_of(inherits, self._file.get("set", {}))
        required = {name for name, key in keys_of(model).items() if key.required}

        def read_entry(table: TomlTable, number: int) -> _Entry[E] | None:
            place = self._document.place(kind, number)
            values = _inheriting(defaults, structure(table, model, self._problems, place))
            written = _inheriting(written_defaults, table)
            if self._document.is_secret or self._secrecy.covers_plant(values.get("plant")):
                values["confidential"] = True

            sector = self._sector(values, written, place if "sector" in table else "[set]")
            if sector is None:
                return None
            entry = cast(E, values)
            placement = self._placement(entry, sector, place)
            if required <= values.keys():
                return _Entry(entry, written, placement, place)
            return None

        return read_entry

    def _sector(self, values: TomlTable, written: TomlTable, place: str) -> Sector | None:
        if "sector" not in written:
            self._problems.add(
                "[set]", "it has no `sector`. Name one; `factorbook sectors` lists them."
            )
        if "sector" in values:
            with self._problems.at(place):
                return self._vocabulary.sector(values["sector"])
        return None

    def _placement(self, entry: schema.ScopeEntry, sector: Sector, place: str) -> Placement:
        scope, parts = self._scopes.read(entry, sector, place)
        is_fallback = entry.get("fallback", self._header.get("fallback"))
        return Placement(
            sector=sector,
            scope=scope,
            parts=parts,
            reference=read_reference(entry, self._problems, place),
            set_id=self._header.get("id", ""),
            layer=FALLBACK if is_fallback else self._document.layer,
            origin=f"{self._document.label}, {place}",
            among_sectors=self._document.layer != PACKAGED and len(self._document.mentions) > 1,
        )


def _only_keys_of(model: type, table: Mapping[str, Any]) -> TomlTable:
    keys = keys_of(model)
    return {name: value for name, value in table.items() if name in keys}


def _inheriting(defaults: Mapping[str, Any], own: Mapping[str, Any]) -> TomlTable:
    """Put an entry's own keys over those of [set]. The two `where` tables are joined."""
    merged = dict(defaults)
    for key in own:
        for replaced in _REPLACES.get(key, ()):
            merged.pop(replaced, None)
    merged.update(own)
    if isinstance(defaults.get("where"), dict) and isinstance(own.get("where"), dict):
        merged["where"] = defaults["where"] | own["where"]
    return merged
