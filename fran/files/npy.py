"""NumPy's ``.npy`` and ``.npz`` files, header first."""

import io
import math
import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from fran.checks import InputError
from fran.files.variables import NUMBERS, TEXT, Variable, check_bytes

# NumPy reads as long a header as a file declares, so it is shown only this much.
_HEADER_BYTES = 10_000


def npy_variable(name: str, reopen: Callable[[], IO[bytes]]) -> Variable:
    """The array of one ``.npy`` stream."""
    with reopen() as stream:
        head = io.BytesIO(stream.read(_HEADER_BYTES))
    if npy_format.read_magic(head) == (1, 0):
        shape, _, dtype = npy_format.read_array_header_1_0(head)
    else:
        shape, _, dtype = npy_format.read_array_header_2_0(head)
    if dtype.hasobject:
        return Variable(name, shape, "pickled objects, which are never loaded")

    def load() -> np.ndarray:
        check_bytes(name, math.prod(shape) * dtype.itemsize)
        with reopen() as stream:
            return npy_format.read_array(stream, allow_pickle=False)

    kind = NUMBERS if dtype.kind in "biufc" else TEXT if dtype.kind == "U" else dtype.name
    return Variable(name, shape, kind, load)


def npz_variables(archive: zipfile.ZipFile) -> list[Variable]:
    """The arrays of an ``.npz`` archive."""
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise InputError("it is a zip archive with no arrays; save a spreadsheet as CSV")
    # zipfile unpacks the other methods whole, however little is asked for.
    if {member.compress_type for member in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError("it is not compressed as NumPy does it; save it with numpy.savez")
    return [npy_variable(member.filename[:-4], partial(archive.open, member)) for member in members]
