"""Builds the manual as a site: `sphinx-build -W docs build/site`.

The pages are plain Markdown that reads well without it. What only a site can have is added here.
"""

import re

from sphinx.application import Sphinx

import factorbook

project = "factorbook"
release = factorbook.__version__
copyright = "the factorbook authors"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx_click"]
exclude_patterns = ["examples"]
myst_heading_anchors = 3
# Docstrings put names in single backticks.
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
python_maximum_signature_line_length = 90
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"
smartquotes = False

html_theme = "furo"
html_title = "factorbook"
html_copy_source = False
html_show_copyright = False

_FILE_BLOCK = re.compile(r'^```(\w+) title="([^"]+)"$', re.MULTILINE)
_PAGE_IN_LIST = re.compile(r"^- \[[^]]+\]\(([\w/-]+)\.md\)", re.MULTILINE)
_NAMES = re.compile(r"^Names: (.+?)\.$", re.MULTILINE | re.DOTALL)
# Their constructors are not public.
_MADE_BY_FUNCTIONS = ("Difference", "Factors", "Project", "Registry", "Report", "Result")
_COMMANDS = """
```{eval-rst}
.. click:: factorbook_cli.main:main
   :prog: factorbook
   :nested: full
```
"""


def _with_file_names(text: str) -> str:
    """Show the name under which an example is to be saved."""

    def directive(block: re.Match[str]) -> str:
        language = "text" if block[1] == "csv" else block[1]
        return f"```{{code-block}} {language}\n:caption: {block[2].replace('_', '&#95;')}\n"

    return _FILE_BLOCK.sub(directive, text)


def _with_navigation(text: str) -> str:
    """Make the side bar from a page's lists of links, under their headings."""
    trees = []
    for part in re.split(r"^## ", text, flags=re.MULTILINE):
        pages = "\n".join(_PAGE_IN_LIST.findall(part))
        caption = "" if part.startswith("#") else f":caption: {part.splitlines()[0]}\n"
        if pages:
            trees.append(f"```{{toctree}}\n:hidden:\n{caption}\n{pages}\n```\n")
    beginning, mark, rest = text.partition("\n## ")
    return "\n".join([beginning, *trees]) + mark + rest


def _with_docstrings(text: str) -> str:
    """Put the documentation of the names that a paragraph lists in its place."""

    def directives(paragraph: re.Match[str]) -> str:
        lines = []
        for name in re.findall(r"`(\w+)`", paragraph[1]):
            found = getattr(factorbook, name)
            if isinstance(found, type):
                signature = "()" if name in _MADE_BY_FUNCTIONS else ""
                lines += [f".. autoclass:: factorbook.{name}{signature}", "   :members:", ""]
            elif found.__doc__ and hasattr(found, "__name__"):
                lines += [f".. autofunction:: factorbook.{name}", ""]
        return "\n".join(["```{eval-rst}", *lines, "```"])

    return _NAMES.sub(directives, text)


def _prepare(app: object, page: str, source: list[str]) -> None:
    text = _with_file_names(source[0])
    if page in ("index", "sectors/index"):
        text = _with_navigation(text)
    elif page == "api":
        text = _with_docstrings(text)
    elif page == "options":
        text += _COMMANDS
    source[0] = text


def _without_emphasis(app: object, context: object, lines: list[str]) -> None:
    """An asterisk in a command's help is meant as it stands."""
    lines[:] = [line.replace("*", r"\*") for line in lines]


def _is_skipped(app: object, what: str, name: str, member: object, *_: object) -> bool | None:
    """A named tuple's fields are in its signature, and have no documentation of their own."""
    return str(member.__doc__).startswith("Alias for field") or None


def setup(app: Sphinx) -> None:
    """Prepare each page as it is read."""
    app.connect("sphinx-click-process-description", _without_emphasis)
    app.connect("autodoc-skip-member", _is_skipped)
    app.connect("source-read", _prepare)
