"""Every page is followed as a reader would: its files are saved, its commands typed, its Python run.

A block headed ```toml title="name"``` is saved under that name. In a `console` block, each line after a
`$` command must be in its output, but for `...`; a comment `# exits N` gives an exit code other than 0.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def name(page):
    return str(page.relative_to(ROOT))


def squeezed(text):
    return " ".join(text.split())


def type_command(line, cli):
    words = shlex.split(line, comments=True)
    if words[0] == "cd":
        os.chdir(words[1])
        return 0, ""
    if words[0] == "factorbook":
        result = cli(*(Word(word) for word in words[1:]))
        return result.exit_code, result.output
    done = subprocess.run(line, shell=True, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


class Word:
    """An argument that the `cli` fixture must not split."""

    def __init__(self, text):
        self.text = text

    def __str__(self):
        return self.text


@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(console|pycon)", page.read_text("utf-8"))], ids=name
)
def test_the_page_does_what_it_says(page, cli, write):
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    names = {}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            write(title, text)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed == 0
            names = test.globs
        elif language == "console":
            for step in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, *expected = step.splitlines()
                code, output = type_command(command, cli)
                assert code == int((re.findall(r"# exits (\d)", command) or [0])[0]), output
                for piece in (piece for line in expected for piece in line.split("...")):
                    assert squeezed(piece) in squeezed(output), f"{command}\n{output}"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_link_leads_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
