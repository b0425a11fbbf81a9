"""What a sweep keeps of one solve."""

import math
from typing import NamedTuple

import numpy as np

from fran.arrays import Real

#: The statuses that a row can have besides those of `fran.Status`.
FEASIBLE, BROKEN, ERROR = "feasible", "constraints broken", "error"


class Outcome(NamedTuple):
    """The result columns of one row, in their order; `fran.sweep` describes them."""

    status: str
    feasible: bool = False
    value: float = math.nan
    lowest_rate: float = math.nan
    efficiency: float = math.nan
    iterations: int = 0
    search_iterations: int = 0
    fallback_steps: int = 0
    seconds: float = math.nan
    history: Real = np.empty(0)
    message: str = ""


def describe(error: BaseException) -> str:
    """An exception in one line."""
    return " ".join(f"{type(error).__name__}: {error}".split())
