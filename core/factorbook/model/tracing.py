"""Following some figures through the rules, so that the outcome can be repeated for others.

The rules get a `Traced` in place of each figure, and treat it as a number. Arithmetic on it gives
another, which remembers its formula. A comparison gives its plain result, and leaves a condition
in the trace. Whatever the rules make of these figures, they would make of any others that meet
the same conditions.
"""

import operator
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from factorbook.errors import FactorbookError

Function = TypeVar("Function", bound=Callable[..., Any])
# Works something out from whatever holds the figures.
Formula = Callable[[Any], Any]

# Begins a placeholder in a text. Unicode keeps this code point free for a program's own use.
MARK = "\ufdd0"
# After the mark come a letter that numbers the placeholder, and a digit.
FIRST_LETTER = 0x100


class Trace:
    """The conditions under which one passage through the rules holds, and the texts that it made.

    `figures` are those of that passage.
    """

    def __init__(self, figures: object) -> None:
        self._figures = figures
        self._conditions: list[tuple[Formula, bool]] = []
        # The formula of each placeholder, and its text in this passage.
        self.texts: list[tuple[Formula, str]] = []
        # A figure has gone where it cannot be followed, so the outcome holds for no other.
        self.is_lost = False
        self.is_closed = False

    def number(self, formula: Formula) -> float:
        """Give what stands in for a figure."""
        return cast(float, Traced(self, formula, formula(self._figures)))

    def placeholder(self, formula: Formula) -> str:
        """Give what stands in for a text.

        It ends in a digit, which shows afterwards whether the text's numbers have been masked.
        """
        self.texts.append((formula, formula(self._figures)))
        return _placeholder(len(self.texts) - 1)

    def quotation(self, formula: Formula, text: str) -> str:
        """Give what stands in for a figure in words. Equal words get one placeholder."""
        for number, (earlier, earlier_text) in enumerate(self.texts):
            if earlier_text == text:
                self.require(_applied(operator.eq, [formula, earlier]), outcome=True)
                return _placeholder(number)
        return self.placeholder(formula)

    def require(self, formula: Formula, *, outcome: bool) -> None:
        """Keep a condition that the rules have decided by."""
        assert not self.is_closed, "other figures were let in without this condition"
        self._conditions.append((formula, outcome))

    def holds_for(self, figures: object) -> bool:
        """Tell whether the rules would take the same way with these figures."""
        try:
            for formula, outcome in self._conditions:
                if formula(figures) != outcome:
                    return False
        except (ArithmeticError, FactorbookError):
            return False
        return True


def _placeholder(number: int) -> str:
    return f"{MARK}{chr(FIRST_LETTER + number)}0"


def traceable(function: Function) -> Function:
    """Let a function of plain numbers take traced ones. It gives a number, a text, or a truth."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        for argument in arguments:
            if type(argument) is Traced:
                return _traced_call(argument.trace, function, arguments)
        return function(*arguments)

    return cast(Function, call)


def _traced_call(trace: Trace, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    values = []
    formulas = []
    for argument in arguments:
        is_traced = type(argument) is Traced
        values.append(argument.value if is_traced else argument)
        formulas.append(argument.formula if is_traced else constant(argument))

    result = function(*values)
    formula = _applied(function, formulas)
    if isinstance(result, bool):
        trace.require(formula, outcome=result)
        return result
    if isinstance(result, str):
        return trace.quotation(formula, result)
    return Traced(trace, formula, result)


def constant(value: object) -> Formula:
    """Give the formula of something that no figure changes."""
    return lambda _: value


def _applied(function: Callable[..., Any], formulas: list[Formula]) -> Formula:
    if len(formulas) == 2:
        left, right = formulas
        return lambda figures: function(left(figures), right(figures))
    return lambda figures: function(*[formula(figures) for formula in formulas])


def _operator(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda own, *other: _traced_call(own.trace, function, (own, *other))


def _swapped(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda own, other: _traced_call(own.trace, function, (other, own))


class Traced:
    """A number with the formula that gives it. It is no float, or some uses would pass unseen."""

    def __init__(self, trace: Trace, formula: Formula, value: float) -> None:
        self.trace = trace
        self.formula = formula
        self.value = value

    __add__ = _operator(operator.add)
    __radd__ = _swapped(operator.add)
    __sub__ = _operator(operator.sub)
    __rsub__ = _swapped(operator.sub)
    __mul__ = _operator(operator.mul)
    __rmul__ = _swapped(operator.mul)
    __truediv__ = _operator(operator.truediv)
    __rtruediv__ = _swapped(operator.truediv)
    __pow__ = _operator(operator.pow)
    __neg__ = _operator(operator.neg)
    __abs__ = _operator(abs)
    __bool__ = _operator(bool)
    __eq__ = _operator(operator.eq)
    __lt__ = _operator(operator.lt)
    __le__ = _operator(operator.le)
    __gt__ = _operator(operator.gt)
    __ge__ = _operator(operator.ge)

    def __float__(self) -> float:
        return self._lost()

    def __hash__(self) -> int:
        return hash(self._lost())

    def __format__(self, form: str) -> str:
        return format(self._lost(), form)

    def __repr__(self) -> str:
        return repr(self._lost())

    def _lost(self) -> float:
        assert not self.trace.is_closed, "one plant's figure would stand for all"
        self.trace.is_lost = True
        return self.value
