"""What a file says that it holds, known before any of it is read."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fran.checks import InputError

#: The most entries in a stored array, with all its realisations and subcarriers.
MAX_STORED_ENTRIES = 50_000_000

#: The most bytes that anything in a file may unpack to: that many complex doubles.
MAX_STORED_BYTES = 16 * MAX_STORED_ENTRIES

#: The most members of a MATLAB cell array or struct.
MAX_MEMBERS = 100_000

NUMBERS, TEXT, CELL, STRUCT = "numbers", "text", "cell array", "struct"

_MOST_LISTED = 12


@dataclass(frozen=True)
class Variable:
    """One named thing in a file.

    Attributes:
        name: as the user would write it, such as ``H``, ``H{2}`` or ``setup.H``.
        shape: as the program that saved it shows it.
        kind: `NUMBERS`, `TEXT`, `CELL`, `STRUCT`, or the name of something that we do not read.
        load: reads the array, or lists the members of a cell array or struct.
    """

    name: str
    shape: tuple[int, ...]
    kind: str
    load: Callable[[], Any] = list

    def __str__(self) -> str:
        name = self.name if self.name.isprintable() else repr(self.name)
        size = " x ".join(map(str, self.shape))
        about = f"{size} {self.kind}".strip() if self.kind != NUMBERS else size or "scalar"
        return f"{name[:60]} ({about})"

    def check_kind(self, kind: str) -> None:
        """Refuse any other kind."""
        if self.kind != kind:
            raise InputError(f"{self} cannot be read as {kind}")

    def check_size(self, most: int) -> None:
        """Refuse more than ``most`` entries."""
        entries = math.prod(self.shape)
        if entries > most:
            raise InputError(f"{self} declares {entries:,} entries, above the limit of {most:,}")

    def read(self, kind: str = NUMBERS, most: int = MAX_STORED_ENTRIES) -> np.ndarray:
        """The array, unless it is of another kind or too large."""
        self.check_kind(kind)
        self.check_size(most)
        return self.load()

    def members(self) -> list["Variable"]:
        """What a cell array or struct holds, in MATLAB's order."""
        self.check_size(MAX_MEMBERS)
        return self.load()


def check_bytes(what: object, size: int) -> None:
    """Refuse something that would unpack to more than the limit."""
    if size > MAX_STORED_BYTES:
        raise InputError(f"{what} declares {size:,} bytes, above the limit of {MAX_STORED_BYTES:,}")


def listing(variables: Sequence[Variable]) -> str:
    """The variables and their shapes on one line."""
    more = len(variables) - _MOST_LISTED
    shown = ", ".join(map(str, variables[:_MOST_LISTED])) or "nothing"
    return f"{shown} and {more:,} more" if more > 0 else shown


def option(name: str) -> str:
    """An option as a message names it, for the command and the Python call at once."""
    return f"--{name.replace('_', '-')} ({name}= in Python)"


def select(variables: Sequence[Variable], name: str | None) -> Variable:
    """The variable called ``name``, or else the only one; a regular cell array becomes an array."""
    if name is None:
        if len(variables) != 1:
            advice = f"; choose one with {option('variable')}" if variables else ""
            raise InputError(f"it holds {listing(variables)}{advice}")
        return _opened(variables[0])
    for variable in variables:
        if variable.name == name:
            return _opened(variable)
        inside = name.startswith(tuple(variable.name + mark for mark in "{.("))
        if inside and variable.kind in (CELL, STRUCT):
            return select(variable.members(), name)
    raise InputError(f"there is no variable {name!r}; it holds {listing(variables)}")


def _opened(variable: Variable) -> Variable:
    if variable.kind not in (CELL, STRUCT):
        return variable
    members = variable.members()
    regular = {(m.kind, m.shape) for m in members} == {(NUMBERS, m.shape) for m in members[:1]}
    if variable.kind == STRUCT or len(members) < 2 or not regular:
        return select(members, None)
    outer = tuple(size for size in variable.shape if size > 1)
    shape = outer + members[0].shape

    def stack() -> np.ndarray:
        order = np.arange(len(members)).reshape(outer, order="F").ravel()
        return np.stack([members[place].read() for place in order]).reshape(shape)

    return Variable(f"{variable.name}{{:}}", shape, NUMBERS, stack)
