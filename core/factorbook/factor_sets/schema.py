"""The tables and keys of a factor-set file, format 1.

Each key is described once, here. Messages and the JSON Schemas are made from these descriptions.
"""

from typing import Annotated, Literal, Required, TypedDict

from factorbook.files.strict_toml import Texts, TomlTable, TomlTables
from factorbook.model.factor import Boundary, Level
from factorbook.model.qualifiers import QualifierKind

FORMAT = 1


class FileEntry(TypedDict, total=False):
    """The top level of a file."""

    format: Required[Annotated[int, "the file's format, `format = 1`, on its first line."]]
    set: Annotated[TomlTable, "The set's name, and defaults for its factors."]
    factor: Annotated[TomlTables, "The factors."]
    parameter: Annotated[TomlTables, "The values of parameters."]
    mix: Annotated[TomlTables, "How production divides among a qualifier's values."]
    default: Annotated[TomlTables, "The value that a qualifier takes when none is stated."]
    split: Annotated[TomlTables, "How an emission divides into parts."]
    sector: Annotated[TomlTable, "Declares a sector."]
    products: Annotated[
        dict[str, TomlTable], "The sector's products. Where two compete, the first wins."
    ]
    qualifiers: Annotated[
        dict[str, TomlTable], "The sector's qualifiers, or further values for them."
    ]
    parameters: Annotated[dict[str, TomlTable], "The parameters of the sector's methods."]
    recovery: Annotated[
        dict[str, TomlTable], "Products that bind CO2, which is taken off the sector's emission."
    ]
    regions: Annotated[dict[str, Texts], "Named lists of countries."]
    reporting: Annotated[TomlTable, "How the sector stands in reports."]
    stands_in_for: Annotated[TomlTables, "Of a packaged file: its earlier, locked contents."]


class StandInEntry(TypedDict, total=False):
    """A [[stands_in_for]] table."""

    checksum: Required[Annotated[str, "the checksum that locks have for the earlier content."]]
    change: Required[Annotated[str, "what has changed since, in words."]]
    corrected: Annotated[Texts, "Each figure that has changed since, with its old and new value."]


class ScopeEntry(TypedDict, total=False):
    """The keys that factors, mixes, defaults and splits share."""

    sector: Annotated[str, "The sector's id."]
    country: Annotated[Texts, "ISO code or name; one or a list."]
    region: Annotated[str, "A region that the sector or this file declares."]
    except_country: Annotated[Texts, "Countries that are left out."]
    plant: Annotated[str, "The plant's name, as the activity table has it."]
    year: Annotated[int, "The one year in which it applies."]
    from_year: Annotated[int, "The first year in which it applies."]
    to_year: Annotated[int, "The last year in which it applies."]
    where: Annotated[
        dict[str, Texts], "Qualifiers that the source must have; each one value or a list."
    ]
    reference: Annotated[str, "The publication or record that the figure comes from."]
    table: Annotated[str, "The table or page within the reference."]
    citation: Annotated[str, "The reference in full."]
    note: Annotated[str, "Shown with every result that uses it."]
    confidential: Annotated[bool, "Show C in place of the figure and of all that gives it away."]


class FigureEntry(ScopeEntry, total=False):
    """The keys of a factor, which [set] can give for all its factors."""

    level: Annotated[Level, "Who the figure is for: one plant, one country, or anyone."]
    pollutant: Annotated[str, "The pollutant."]
    value: Annotated[float, "The figure."]
    key: Annotated[
        Literal["NE", "NO", "NA", "IE", "C", "NR"], "A notation key in place of a figure."
    ]
    unit: Annotated[
        str,
        'Mass per amount of a product ("g/t"); "fraction of" or "% of" a pollutant; '
        '"fraction removed".',
    ]
    low: Annotated[float, "The lower end of the 95 % range."]
    high: Annotated[float, "The upper end of the 95 % range."]
    upper_bound: Annotated[bool, "The publication gives the figure as less than this."]
    basis: Annotated[str, 'How the mass is expressed, such as "as C" or "I-TEQ".']
    boundary: Annotated[Boundary, "Whether it covers the process, the fuel, or both."]
    beyond_category: Annotated[
        bool, "It covers more of the site than even a category that holds the fuel does."
    ]
    average: Annotated[bool, "A national average, which yields where more is known of a source."]
    open_ended: Annotated[bool, "The last of its `values` applies from then on."]
    covers: Annotated[str, "What the figure covers, in words."]
    codes: Annotated[dict[str, str], "Codes that select this factor whatever its `where`."]
    tags: Annotated[
        dict[str, str], "Qualifiers that must match where they are stated, and need not be."
    ]
    unabated: Annotated[bool, "An abatement efficiency may reduce it."]
    above: Annotated[
        str, "Of an efficiency: it acts only on the particles coarser than this pollutant."
    ]
    placeholder: Annotated[bool, "Not a real figure. Every result that uses it says so."]
    stands_for_total: Annotated[bool, "This part may answer where no total is known."]
    separate: Annotated[bool, "A separate part, added to those on the sector's other products."]
    whole: Annotated[
        bool, "All the separate parts together, for a source of which only this product is known."
    ]
    interpolate: Annotated[
        bool, "Interpolate linearly between the years of like factors in this set."
    ]
    hold: Annotated[bool, "Keep the last value for later years."]
    listed_only: Annotated[bool, "Kept for the record, and never chosen."]
    fallback: Annotated[
        bool, "Rank below packaged sets, so that it fills gaps and changes no answer."
    ]


class FactorEntry(FigureEntry, total=False):
    """A [[factor]]."""

    id: Annotated[str, "A name within the set. By default it is made from the conditions."]
    values: Annotated[dict[str, float], "A series: the figure of each year, in place of `value`."]
    replaces: Annotated[str, "The id of the built-in factor whose place and rank it takes."]
    derived: Annotated[TomlTable, "How `factorbook derive` made it."]


class ParameterDefaults(ScopeEntry, total=False):
    """The keys that a parameter takes from [set]."""

    level: Annotated[Level, "Who the value is for: one plant, one country, or anyone."]
    placeholder: Annotated[bool, "Not a real value. Every result that uses it says so."]
    interpolate: Annotated[bool, "Interpolate linearly between its years in this set."]
    hold: Annotated[bool, "Keep the last value for later years."]
    open_ended: Annotated[bool, "The last of its `values` applies from then on."]
    listed_only: Annotated[bool, "Kept for the record, and never chosen."]
    fallback: Annotated[bool, "Rank below packaged sets, so that it only fills gaps."]


class ParameterEntry(ParameterDefaults, total=False):
    """A [[parameter]]."""

    name: Required[Annotated[str, "a parameter that the sector declares."]]
    id: Annotated[str, "A name within the set. By default it is made from the conditions."]
    value: Annotated[float, "The value."]
    values: Annotated[dict[str, float], "A series: the value of each year, in place of `value`."]
    replaces: Annotated[str, "The id of the built-in value whose place and rank it takes."]
    unit: Annotated[str, 'The unit of its figures, such as "%". By default, the declared one.']
    low: Annotated[float, "The lower end of the 95 % range."]
    high: Annotated[float, "The upper end of the 95 % range."]


class DerivedEntry(TypedDict, total=False):
    """A factor's `derived` table."""

    method: Annotated[str, "How it was derived."]
    plants: Annotated[int, "From how many plants."]
    of_plants: Annotated[int, "How many plants there are."]
    production_share: Annotated[float, "Their share of production, from 0 to 1."]
    seed: Annotated[int, "The seed of its bootstrap range."]


class SetEntry(FigureEntry, total=False):
    """The [set] table."""

    id: Required[Annotated[str, "a name for the set, which results will cite."]]
    version: Annotated[str, "The set's own version."]
    description: Annotated[str, "What the set holds."]
    superseded_by: Annotated[str, "The id of the set that replaced this one."]


class MixEntry(ScopeEntry, total=False):
    """A [[mix]]."""

    qualifier: Required[Annotated[str, "the qualifier whose values share the production."]]
    shares: Annotated[
        dict[str, float], "Each value's share, from 0 to 1. Shares are never rescaled."
    ]
    capacities: Annotated[dict[str, float], "Each value's capacity, all in one unit."]


class DefaultEntry(ScopeEntry, total=False):
    """A [[default]]."""

    qualifier: Required[Annotated[str, "the qualifier to settle."]]
    value: Required[Annotated[str, "the value that it takes."]]


class SplitEntry(ScopeEntry, total=False):
    """A [[split]]."""

    qualifier: Required[Annotated[str, "a qualifier of the kind `part`."]]
    pollutant: Required[Annotated[Texts, "the pollutant to split; one or a list."]]
    percent: Annotated[dict[str, float], "Each part's share, adding up to 100."]
    rest: Annotated[str, "The part that takes what the set's other parts leave of the total."]
    boundary: Annotated[Boundary, "The boundary of the totals that it splits."]


class SectorEntry(TypedDict, total=False):
    """The [sector] table."""

    id: Required[Annotated[str, "the name by which people ask for the sector."]]
    name: Annotated[str, "The sector's title."]
    aliases: Annotated[Texts, "Other names for it."]
    nfr: Annotated[str, "Its NFR code."]
    pollutants: Annotated[Texts, "Pollutants that factorbook does not know already."]
    independent_products: Annotated[
        bool, "Its products are unrelated activities, whose factors never compete."
    ]
    lends: Annotated[Texts, "Pollutants whose fractions here serve the sources of every sector."]


class ReportingEntry(TypedDict, total=False):
    """The [reporting] table."""

    method: Annotated[str, "The sector's method in a few sentences, for the HTML report."]
    climate_trace: Annotated[
        str, "Its sector and subsector at Climate TRACE, such as manufacturing/chemicals."
    ]
    combustion_nfr: Annotated[
        str, "The NFR code, shared with other industries, that takes its emissions from fuel."
    ]
    combustion_part: Annotated[
        dict[str, str], "The qualifier and value that select the part from fuel."
    ]
    category_holds_fuel: Annotated[bool, "Its own category holds the emissions from its fuel too."]
    unsplit_stays: Annotated[
        Texts, "Pollutants that stay under its own code if they have no such part."
    ]


class ProductEntry(TypedDict, total=False):
    """A [products.NAME] table."""

    unit: Annotated[
        str,
        "A unit in which it is counted: t (the default), GJ, m3, m2, km, h, head, person or item.",
    ]
    aliases: Annotated[Texts, "Other names for it."]
    counted_as: Annotated[
        dict[str, TomlTable], "Other ways to count it, each with `times` and `over`."
    ]
    ratios: Annotated[
        dict[str, str], "Columns that give this product per tonne of another, named here."
    ]


class ConversionEntry(TypedDict, total=False):
    """One of a product's `counted_as` tables."""

    times: Required[Annotated[float, "what the count is multiplied by."]]
    over: Annotated[float, "What it is then divided by."]
    aliases: Annotated[Texts, "Other names for it."]


class RecoveryEntry(TypedDict, total=False):
    """A [recovery.NAME] table. A tonne of it holds `times` / `over` tonnes of CO2."""

    times: Required[Annotated[float, "what its mass is multiplied by, to give that of the CO2."]]
    over: Annotated[float, "What it is then divided by."]
    aliases: Annotated[Texts, "Other names for it."]
    reference: Annotated[str, "The publication that the ratio comes from."]


class QualifierEntry(TypedDict, total=False):
    """A [qualifiers.NAME] table."""

    kind: Annotated[
        QualifierKind,
        "A `choice` of values, a `part` of an emission, a `code`, or a `classification`.",
    ]
    description: Annotated[str, "What it says of a source."]
    values: Annotated[Texts, "Its values."]
    aliases: Annotated[dict[str, str], "Other spellings, each with the value that it means."]


class ParameterDeclaration(TypedDict, total=False):
    """A [parameters.NAME] table."""

    description: Required[Annotated[str, "what the parameter means."]]
    unit: Required[Annotated[str, 'the unit of its values, such as "fraction" or "GJ/t".']]
    min: Annotated[float, "Its lowest possible value; 0 by default."]
    max: Annotated[float, "Its highest possible value."]
