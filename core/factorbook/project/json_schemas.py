"""JSON Schemas, generated from the models.

`python -m factorbook.project.json_schemas` rewrites the shipped ones.
"""

import json
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from factorbook.factor_sets import schema
from factorbook.files.strict_toml import Specs, Texts, TomlTable, TomlTables, WholeNumbers, keys_of
from factorbook.model import disclosure_rule
from factorbook.model.table_specs import SpecEntry
from factorbook.model.uncertainty_rule import UncertaintyEntry
from factorbook.project.outputs import OutputEntry
from factorbook.project.project_entry import ProjectEntry

FOLDER = Path(__file__).parents[1] / "authoring" / "schemas"
ROOTS = {"factor-set.schema.json": schema.FileEntry, "project.schema.json": ProjectEntry}

# The model of each key that holds further tables.
_INNER_MODELS: dict[str, type] = {
    "set": schema.SetEntry,
    "factor": schema.FactorEntry,
    "parameter": schema.ParameterEntry,
    "parameters": schema.ParameterDeclaration,
    "mix": schema.MixEntry,
    "default": schema.DefaultEntry,
    "split": schema.SplitEntry,
    "sector": schema.SectorEntry,
    "stands_in_for": schema.StandInEntry,
    "reporting": schema.ReportingEntry,
    "products": schema.ProductEntry,
    "counted_as": schema.ConversionEntry,
    "recovery": schema.RecoveryEntry,
    "qualifiers": schema.QualifierEntry,
    "disclosure": disclosure_rule.DisclosureEntry,
    "uncertainty": UncertaintyEntry,
    "derived": schema.DerivedEntry,
    "move": disclosure_rule.MoveEntry,
    "release": disclosure_rule.ReleaseEntry,
    "output": OutputEntry,
}
_TEXT = {"type": "string"}
_INTEGER = {"type": "integer"}
_REPORT_OPTION = {"type": ["string", "number", "boolean"]}
_PLAIN_SCHEMAS: dict[object, TomlTable] = {
    str: _TEXT,
    bool: {"type": "boolean"},
    int: _INTEGER,
    float: {"type": "number", "minimum": 0},
    str | int: {"type": ["string", "integer"]},
    WholeNumbers: {"anyOf": [_INTEGER, {"type": "array", "items": _INTEGER}]},
    Texts: {"anyOf": [_TEXT, {"type": "array", "items": _TEXT}]},
}


def schema_text(root: type) -> str:
    """Give the text of the JSON Schema for a file whose top-level keys are those of `root`."""
    draft = {"$schema": "http://json-schema.org/draft-07/schema#"}
    return json.dumps(draft | _model_schema(root), indent=1) + "\n"


def _model_schema(model: type) -> TomlTable:
    required = []
    properties = {}
    for name, key in keys_of(model).items():
        if key.required:
            required.append(name)
        # A required key's description begins in lower case, since a message quotes it.
        description = key.description[0].upper() + key.description[1:]
        properties[name] = {"description": description} | _value_schema(key.hint, name)

    return {
        "type": "object",
        "additionalProperties": _REPORT_OPTION if model is OutputEntry else False,
        "required": required,
        "properties": properties,
    }


def _value_schema(hint: Any, name: str) -> TomlTable:
    """Give the schema for the value of the key `name`, which has this type hint."""
    if name == "options":
        return {"type": "object", "additionalProperties": _REPORT_OPTION}
    if hint == TomlTable:
        return _model_schema(_INNER_MODELS[name])
    if hint == TomlTables:
        return {"type": "array", "items": _model_schema(_INNER_MODELS[name])}
    if hint == Specs:
        one_spec = {"anyOf": [_TEXT, _model_schema(SpecEntry)]}
        return {"anyOf": [one_spec, {"type": "array", "items": one_spec}]}

    origin: object = get_origin(hint)
    if origin is Literal:
        return {"enum": list(get_args(hint))}
    if origin is dict:
        _, item_hint = get_args(hint)
        return {"type": "object", "additionalProperties": _value_schema(item_hint, name)}
    return _PLAIN_SCHEMAS[hint]


if __name__ == "__main__":
    for file_name, root_model in ROOTS.items():
        (FOLDER / file_name).write_text(schema_text(root_model), "utf-8")
