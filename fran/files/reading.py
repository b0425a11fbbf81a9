"""Open a file by what it is, and turn whatever is wrong with it into one line."""

import os
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fran.checks import InputError
from fran.files.matlab5 import matlab5_variables
from fran.files.npy import npy_variable, npz_variables
from fran.files.variables import Variable

FilePath = str | os.PathLike[str]

# What NumPy, zipfile, zlib, h5py and our own readers raise on bytes that make no sense.
_DAMAGE = (
    ArithmeticError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    StopIteration,
    SyntaxError,
    TypeError,
    ValueError,
    struct.error,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)
_HDF5 = b"\x89HDF\r\n\x1a\n"


def as_path(path: FilePath) -> Path:
    """``path`` as a `Path`, with ``~`` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    return Path(os.path.expanduser(path))


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def file_format(path: Path) -> str:
    """``npy``, ``npz``, ``mat5``, ``mat73`` or ``text``, from the file's first bytes."""
    try:
        if not path.is_file():
            raise InputError("it is not a file" if path.exists() else "there is no such file")
        with path.open("rb") as file:
            head = file.read(520)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None
    suffix = path.suffix.lower()
    if not head:
        raise InputError("it is empty")
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "npz"
    if head.startswith(b"MATLAB 7.3") or (suffix == ".mat" and _HDF5 in (head[:8], head[512:])):
        return "mat73"
    if head[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return "mat5"
    if head.startswith(b"\x80"):
        raise InputError("it is a pickle, and pickles are never loaded; save it with numpy.save")
    if head.startswith(_HDF5):
        raise InputError("it is HDF5 but not a .mat file; save the array with numpy.save")
    if suffix == ".mat":
        raise InputError("it is truncated, or not a MATLAB v5 to v7.3 file; save it with -v7")
    if suffix in (".npy", ".npz"):
        raise InputError("it is truncated, or not a NumPy file")
    return "text"


@contextmanager
def open_variables(path: Path) -> Iterator[list[Variable]]:
    """The variables of a NumPy or MATLAB file, which can be read until the block ends."""
    kind = file_format(path)
    try:
        if kind == "npy":
            yield [npy_variable("array", lambda: path.open("rb"))]
        elif kind == "npz":
            with zipfile.ZipFile(path) as archive:
                yield npz_variables(archive)
        elif kind == "mat5":
            with path.open("rb") as file:
                yield matlab5_variables(file)
        elif kind == "mat73":
            # Imported late: h5py is slow to load and most runs never need it.
            import h5py

            from fran.files.matlab73 import matlab73_variables

            with h5py.File(path, "r") as root:
                yield matlab73_variables(root)
        else:
            raise InputError("it is not a NumPy or MATLAB file")
    except InputError:
        raise
    except _DAMAGE as error:
        detail = " ".join(str(error).split())[:100] or type(error).__name__
        raise InputError(f"it is truncated or damaged ({detail})") from error
