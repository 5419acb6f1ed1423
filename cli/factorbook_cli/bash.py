"""Completion in bash, which splits a word at "=" and ":" and replaces only its last piece."""

from typing import Any

from click.shell_completion import BashComplete, CompletionItem, add_completion_class

_BREAKS = ("=", ":")
# After a name such as "nace=", the value is still to be typed.
_NO_SPACE = (
    "    [[ ${#COMPREPLY[@]} == 1 && $COMPREPLY == *= ]] && compopt -o nospace\n    return 0"
)


class JoiningComplete(BashComplete):
    """Puts the pieces of a word together again, and offers only what bash will replace."""

    source_template = BashComplete.source_template.replace("    return 0", _NO_SPACE)
    # How much of each offer stands before the piece that bash replaces.
    _kept = 0

    def get_completion_args(self) -> tuple[list[str], str]:
        """Give the whole words before the cursor, and the whole word at it."""
        earlier, piece = super().get_completion_args()
        if not piece:
            return _joined(earlier), piece

        *words, word = _joined([*earlier, piece])
        # Click itself takes the option off "--with=fuel=co".
        value = word.partition("=")[2] if word.startswith("-") and "=" in word else word
        self._kept = len(value) if piece in _BREAKS else len(value) - len(piece)
        return words, word

    def format_completion(self, item: "CompletionItem[Any]") -> str:
        """Write one offer."""
        if item.type == "plain":
            return f"plain,{item.value[self._kept :]}"
        return super().format_completion(item)


def _joined(pieces: list[str]) -> list[str]:
    words: list[str] = []
    for before, piece in zip(["", *pieces], pieces, strict=False):
        goes_on = before in _BREAKS and not piece.startswith("--")
        if words and (piece in _BREAKS or goes_on):
            words[-1] += piece
        else:
            words.append(piece)
    return words


def register() -> None:
    """Use it in place of click's own."""
    add_completion_class(JoiningComplete)
