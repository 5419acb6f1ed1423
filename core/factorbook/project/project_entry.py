"""The keys of `factorbook.toml`, with the descriptions that its schema and messages give."""

from typing import Annotated, Literal, Required, TypedDict

from factorbook.files.strict_toml import Specs, Texts, TomlTable, TomlTables


class ProjectEntry(TypedDict, total=False):
    """The keys at the top of a project file."""

    format: Required[Annotated[int, "the file's format, `format = 1`, on its first line."]]
    factors: Annotated[
        Specs, "Factor sets, folders of them, or tables. A later one outranks an earlier one."
    ]
    editions: Annotated[Texts, "Superseded sets to use in place of their successors."]
    gwp: Annotated[str, "The IPCC assessment report for CO2e."]
    boundary: Annotated[
        Literal["process", "fuel", "none"], "The boundary of every question, list and run."
    ]
    activity: Annotated[Specs, "Tables of activity."]
    reported: Annotated[Specs, "Tables of reported emissions."]
    plants: Annotated[Specs, "Tables of plants, among which national production is allocated."]
    index: Annotated[Specs, "Tables of a production index, for periods after the last statistic."]
    unknown_capacity: Annotated[
        Literal["stop", "median", "omit"], "What to do about a plant of unknown capacity."
    ]
    remainder: Annotated[
        Literal["factors", "implied"], "Which factor the production without a report gets."
    ]
    pollutants: Annotated[Texts, "The pollutants that a run gives."]
    confidential: Annotated[Texts, "Files and folders whose every figure is confidential."]
    confidential_plants: Annotated[Texts, "Plants whose every figure is confidential."]
    lock_key: Annotated[
        str, "The secret file under which the lock's confidential checksums are made."
    ]
    mix: Annotated[TomlTables, "Mixes, as in a factor set."]
    default: Annotated[TomlTables, "Defaults for qualifiers, as in a factor set."]
    uncertainty: Annotated[TomlTable, "How a run states uncertainty."]
    disclosure: Annotated[TomlTable, "When a total that holds confidential figures may be shown."]
    output: Annotated[TomlTables, "The files that `factorbook publish` writes, most wanted first."]
