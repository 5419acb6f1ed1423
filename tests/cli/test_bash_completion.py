"""Tab, pressed in a real interactive bash."""

import os
import re
import select
import subprocess
import sys
from pathlib import Path

import pytest

pty = pytest.importorskip("pty")

SETUP = """
PS1='> '
eval "$(_FACTORBOOK_COMPLETE=bash_source factorbook)"
bind 'set show-all-if-ambiguous on'
bind -x '"\\C-t": printf "LINE[%s]\\n" "$READLINE_LINE"'
"""


@pytest.fixture
def press_tab(program, write):
    def press_tab(typed):
        """Give the line as it is afterwards, and all that the terminal showed."""
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment = os.environ | {"PATH": path, "TERM": "dumb", "COLUMNS": "200", "HISTFILE": ""}
        command = [program("bash"), "--noprofile", "--rcfile", write("rc", SETUP), "-i"]
        ours, theirs = pty.openpty()
        pipes = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
        with subprocess.Popen(command, env=environment, start_new_session=True, **pipes) as bash:
            try:
                read_until(ours, "> ")
                os.write(ours, f"factorbook {typed}\t\x14".encode())
                shown = read_until(ours, r"LINE\[.*\]")
            finally:
                bash.kill()
                os.close(ours)
                os.close(theirs)
        return re.search(r"LINE\[factorbook (.*)\]", shown)[1], shown

    return press_tab


def read_until(terminal, pattern):
    text = ""
    while not re.search(pattern, text):
        assert select.select([terminal], [], [], 60)[0], text
        text += os.read(terminal, 4096).decode(errors="replace")
    return text


@pytest.mark.parametrize(
    ("typed", "added"),
    [
        ("resolve cem", "ent "),
        ("resolve tio2 CO --with technology=chl", "oride "),
        ("resolve tio2 CO --with=technology=chl", "oride "),
        (
            "resolve methanol CO2 --country=CN --with fuel=coal --with technology=par",
            "tial-oxidation ",
        ),
        ("resolve pm-speciation PM2.5 --with nac", "e="),
    ],
)
def test_a_word_is_completed(press_tab, typed, added):
    assert press_tab(typed)[0] == typed + added


def test_the_values_are_offered_after_the_equals_sign(press_tab):
    line, shown = press_tab("resolve tio2 CO --with technology=")
    assert line == "resolve tio2 CO --with technology="
    assert re.search(r"chloride\s+sulphate", shown)
