"""Tables as a notebook shows them. The caller masks the cells; they are escaped here."""

from collections.abc import Collection, Iterable, Sequence
from html import escape

MOST_ROWS = 30


def html_table(
    caption: str,
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    *,
    right: Collection[str] = (),
    notes: Iterable[str] = (),
) -> str:
    """Write a table without its empty columns. `right` names those that hold numbers."""
    shown = [place for place in range(len(header)) if any(row[place] for row in rows)]

    def line(tag: str, cells: Sequence[str]) -> str:
        html = ""
        for place in shown:
            side = "right" if header[place] in right else "left"
            html += f'<{tag} style="text-align: {side}">{escape(cells[place])}</{tag}>'
        return f"<tr>{html}</tr>"

    body = "\n".join(line("td", row) for row in rows)
    below = "".join(f"<p><small>{escape(note)}</small></p>" for note in notes)
    return (
        f"<div><p><strong>{escape(caption)}</strong></p>\n"
        f"<table><thead>{line('th', header)}</thead><tbody>\n{body}\n</tbody></table>{below}</div>"
    )
