from pathlib import Path

import pytest

import factorbook
import factorbook_factors
from factorbook.inventory.examples import read_examples

FOLDERS = sorted(path.parent for path in Path(factorbook_factors.__file__).parent.glob("*/sector.toml"))
EXAMPLES = [example for folder in FOLDERS for example in read_examples(folder / "examples.toml", folder.name)]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: f"{example.sector}: {example.entry['name']}")
def test_worked_example_holds(example):
    registry = factorbook.open_registry(editions=example.entry.get("edition", ()), plugins={"example": example})
    assert list(example.failures(registry)) == []


def test_a_wrong_example_fails(write, packaged):
    path = write("examples.toml", 'format = 1\n[[example]]\nname = "x"\npollutant = "NOx"\nvalue = 1240')
    [failure] = read_examples(path, "cement")[0].failures(packaged)
    assert "expected 1240.0, got 1241.0" in failure
