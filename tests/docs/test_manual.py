"""Every page is followed as a reader would: its files saved, its commands typed, its Python run.

A block headed ```toml title="name"``` is saved under that name. In a `console` block, each line
after a `$` command must be in its output, apart from `...`. A comment `# exits N` gives an exit
code other than 0.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import factorbook

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def name(page):
    return str(page.relative_to(ROOT))


def squeezed(text):
    return " ".join(text.split())


def in_shell(line, environment=None):
    done = subprocess.run(line, shell=True, capture_output=True, text=True, env=environment)
    return done.returncode, done.stdout + done.stderr


def follow(page, write, type_command):
    names = {}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            write(title, text)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert (
                doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
                .run(test, clear_globs=False)
                .failed
                == 0
            )
            names = test.globs
        elif language == "console":
            for step in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, *expected = step.splitlines()
                if command.startswith("cd "):
                    os.chdir(command[3:])
                    continue
                code, output = type_command(command)
                assert code == int((re.findall(r"# exits (\d)", command) or [0])[0]), output
                for piece in (piece for line in expected for piece in line.split("...")):
                    assert squeezed(piece) in squeezed(output), f"{command}\n{output}"


@pytest.mark.parametrize(
    "page",
    [
        page
        for page in PAGES
        if page != TUTORIAL and re.search("```(console|pycon)", page.read_text("utf-8"))
    ],
    ids=name,
)
def test_the_page_does_what_it_says(page, cli, write):
    def type_command(line):
        program, *words = shlex.split(line, comments=True)
        if program != "factorbook":
            return in_shell(line)
        result = cli(words)
        return result.exit_code, result.output

    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    follow(page, write, type_command)


@pytest.mark.skipif(
    not os.environ.get("CI"),
    reason="it installs packages into a new environment; set CI=true to run it",
)
def test_the_tutorial_works_as_written_in_a_fresh_environment(write, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("fresh")
    shutil.copytree(
        ROOT, elsewhere / "source", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info")
    )
    subprocess.run([sys.executable, "-m", "venv", elsewhere / "venv"], check=True)
    subprocess.run(
        [elsewhere / "venv/bin/pip", "install", "-q", elsewhere / "source", "pytest"], check=True
    )
    environment = os.environ | {"PATH": f"{elsewhere / 'venv/bin'}{os.pathsep}{os.environ['PATH']}"}
    follow(TUTORIAL, write, lambda line: in_shell(line, environment))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_link_leads_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_index_leads_to_every_page():
    listed = set()
    for index in (ROOT / "docs/index.md", ROOT / "docs/sectors/index.md"):
        for target in re.findall(
            r"^- \[[^]]+\]\(([^)]+)\)", index.read_text("utf-8"), re.MULTILINE
        ):
            listed.add(index.parent / target)
    assert listed == set(PAGES) - {ROOT / "README.md", ROOT / "docs/index.md"}


def test_the_reference_names_the_whole_api():
    named = re.findall(r"`(\w+)`", (ROOT / "docs/api.md").read_text("utf-8"))
    assert set(factorbook.__all__) - set(named) == {"__version__"}
