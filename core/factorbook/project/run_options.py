"""The options of a run: the caller's over the project file's, and those over a report's."""

from collections.abc import Mapping
from typing import Any

from factorbook.errors import InputError
from factorbook.inventory.arguments import disclosure_rule, uncertainty_table
from factorbook.model.disclosure_rule import DisclosureRule
from factorbook.project.private_files import record_path
from factorbook.project.project_file import OPTIONS, ProjectFile


def merged_options(
    file: ProjectFile, given: Mapping[str, Any], defaults: Mapping[str, Any]
) -> dict[str, Any]:
    """Give the keywords for `factorbook.run`. `defaults` hold where the user has set nothing."""
    merged: dict[str, Any] = {"activity": ()}
    merged.update(defaults)
    for name in OPTIONS:
        if name in file.entry:
            merged[name] = file.entry[name]
    merged.update(file.tables)
    merged.update(given)

    merged["disclosure"] = rule_with_record(file, merged.get("disclosure"))
    merged["uncertainty"] = _merged_uncertainty(file, given, defaults)
    return merged


def rule_with_record(
    file: ProjectFile, given: Mapping[str, Any] | DisclosureRule | None = None
) -> DisclosureRule:
    """Give the disclosure rule in force. What the project has published is known under any rule."""
    rule = file.rule if given is None else disclosure_rule(given)
    if file.path is None:
        return rule
    return rule._replace(record=record_path(file))


def _merged_uncertainty(
    file: ProjectFile, given: Mapping[str, Any], defaults: Mapping[str, Any]
) -> dict[str, Any]:
    """Merge the options of uncertainty key by key, so that giving one keeps the others."""
    in_file = uncertainty_table(file.entry.get("uncertainty"))
    asked = uncertainty_table(given.get("uncertainty"))
    merged = uncertainty_table(defaults.get("uncertainty")) | in_file | asked

    only_asked = asked.keys() - in_file.keys()
    if only_asked and "method" not in merged:
        raise InputError(
            "an option of uncertainty was given, but no method. Choose one with --uncertainty."
        )
    return merged
