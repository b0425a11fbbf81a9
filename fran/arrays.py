"""Array types, and the check that turns a user's array into one of them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fran.checks import InputError

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
Index = NDArray[np.int64]
Mask = NDArray[np.bool_]


def rectangular(name: str, value: ArrayLike) -> NDArray[Any]:
    """``value`` as an array, refused if it is ragged."""
    try:
        return np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None


def checked_array(name: str, value: ArrayLike, dtype: type, axes: tuple[str, ...]) -> NDArray[Any]:
    """A read-only copy of ``value`` as ``dtype``, refused if the conversion would change it."""
    given = rectangular(name, value)
    if given.dtype.kind not in "biufc":
        raise InputError(f"{name} must hold numbers, not {given.dtype.name}")
    if given.ndim != len(axes) or given.size == 0:
        wanted = f"have the shape [{', '.join(axes)}]" if axes else "be a single number"
        raise InputError(f"{name} must {wanted}, but its shape is {given.shape}")
    _refuse(name, given, ~np.isfinite(given), "a finite number")
    with np.errstate(invalid="ignore"):
        array: np.ndarray = np.array(
            given if dtype is complex else given.real, dtype=dtype, order="C"
        )
    if dtype is not complex:
        wanted = {bool: "0 or 1", int: "a whole number", float: "a real number"}[dtype]
        _refuse(name, given, array != given, wanted)
    array.flags.writeable = False
    return array


def _refuse(name: str, given: NDArray[Any], wrong: Mask, wanted: str) -> None:
    if wrong.any():
        place = np.argwhere(wrong)[0].tolist()
        raise InputError(f"{name}{place or ''} is {given[tuple(place)]}, not {wanted}")
