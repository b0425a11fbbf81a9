"""Channels as a CSV table with one coefficient a row, however a spreadsheet saved it."""

import codecs
import csv
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fran.arrays import Complex
from fran.checks import InputError

COLUMNS = ("user", "rrh", "antenna", "real", "imag")

#: The largest table, in bytes: about a million coefficients.
MAX_TABLE_BYTES = 50_000_000

#: The header must be among this many first lines.
HEADER_LINES = 100

_DELIMITERS = ",;\t| "
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
# A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment.
_COMMENT = re.compile(r"```|#(?![A-Z])")

Place = tuple[int, ...]


def read_table(path: Path) -> tuple[Complex, int]:
    """The ``[users, RRHs, antennas]`` channels, and whether the file counts from 0 or from 1."""
    size = path.stat().st_size
    if size > MAX_TABLE_BYTES:
        raise InputError(
            f"it has {size:,} bytes, above the limit of {MAX_TABLE_BYTES:,} for CSV; use .npy"
        )
    text = _decode(path.read_bytes())
    lines: dict[Place, int] = {}
    coefficients = []
    marks: dict[str, int] = {}
    for line, cells in _rows(text):
        *indices, real, imag = (_number(line, name, cells[name], marks) for name in COLUMNS)
        for name, index in zip(COLUMNS, indices, strict=False):
            if index < 0 or not index.is_integer():
                raise InputError(f"line {line}: {name} is {index:g}, not a whole number from 0")
        place = tuple(map(int, indices))
        if place in lines:
            raise InputError(f"line {line} repeats {_named(place)} of line {lines[place]}")
        lines[place] = line
        coefficients.append(complex(real, imag))
    if not lines:
        raise InputError("it has a header and no coefficients")
    first, shape = _extent(lines)
    if not text.endswith("\n"):
        _check_ending(text)
    channels = np.zeros(shape, complex)
    channels[tuple(np.array(list(lines)).T - first)] = coefficients
    return channels, first


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:200]:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError("it is truncated, or not a CSV, NumPy or MATLAB file") from None
        # Headers and numbers read the same in every code page; only a title can differ.
        text = data.decode("latin-1")
    text = re.sub("[\ufeff\u200b\x1a]", "", text).replace("\N{MINUS SIGN}", "-")
    return re.sub("\r\n?", "\n", text)


def _labels(cells: list[str]) -> list[str]:
    # numpy.savetxt writes "# " before its header.
    return [unicodedata.normalize("NFKC", cell).strip("#%'\" \t").lower() for cell in cells]


def _header(text: str) -> tuple[int, str, list[str]]:
    """The header's line, its delimiter, and its labels."""
    best: tuple[int, str, list[str]] = (0, "", [])
    for line, content in enumerate(itertools.islice(io.StringIO(text), HEADER_LINES), 1):
        for delimiter in _DELIMITERS:
            start = content[: csv.field_size_limit()].strip("\n").lstrip("# ")
            labels = _labels(next(csv.reader([start], delimiter=delimiter, skipinitialspace=True)))
            # A title may name the columns too, but not with spaces alone between them.
            if delimiter == " " and set(labels) - {*COLUMNS, ""}:
                continue
            if len(set(COLUMNS) & set(labels)) > len(set(COLUMNS) & set(best[2])):
                best = (line, delimiter, labels)
    line, _, labels = best
    if not line:
        raise InputError(f"no header {','.join(COLUMNS)} in its first {HEADER_LINES} lines")
    for name in COLUMNS:
        if labels.count(name) != 1:
            fault = "repeats the" if name in labels else "has no"
            raise InputError(
                f"line {line}: the header {fault} column {name!r}; it needs {','.join(COLUMNS)}"
            )
    return best


def _rows(text: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each data row's line, and its cells by label in the file's order."""
    header, delimiter, labels = _header(text)
    body = itertools.islice(io.StringIO(text), header, None)
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            line, cells = header + reader.line_num, [cell.strip() for cell in row]
            if not any(cells) or _COMMENT.match(cells[0]):
                continue
            if not cells[-1][-1:].isdigit() and _labels(cells) == labels:
                continue  # The header again, where files were joined.
            if any(cells[len(labels) :]):
                raise InputError(
                    f"line {line} has {len(cells)} cells and the header {len(labels)}; "
                    "decimal commas need semicolons or tabs between the cells"
                )
            named = dict(zip(labels, cells, strict=False))
            for name in COLUMNS:
                if name not in named:
                    raise InputError(f"line {line} ends before its {name}; is the file truncated?")
            yield line, {name: cell for name, cell in named.items() if name in COLUMNS}
    except csv.Error as error:
        raise InputError(f"line {header + reader.line_num} is not CSV: {error}") from None


def _number(line: int, name: str, cell: str, marks: dict[str, int]) -> float:
    """A cell's value. ``marks`` keeps the first line with each decimal mark."""
    value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
    if not math.isfinite(value):
        shown = repr(cell[:40]) if cell else "empty"
        raise InputError(f"line {line}: {name} is {shown}, not a finite number")
    for mark, other in (".,", ",."):
        if mark in cell:
            marks.setdefault(mark, line)
            if other in marks:
                raise InputError(
                    f"line {line}: {name} is {cell[:40]!r}, but line {marks[other]} has {other!r} "
                    "in a number; use one decimal mark and no thousands separator"
                )
    return value


def _named(place: Place) -> str:
    return ", ".join(f"{name} {index}" for name, index in zip(COLUMNS, place, strict=False))


def _extent(lines: dict[Place, int]) -> tuple[int, Place]:
    """The first index and the shape, provided that no coefficient is missing."""
    zero = next((line for place, line in lines.items() if 0 in place), None)
    first = int(zero is None)
    shape = tuple(max(indices) + 1 - first for indices in zip(*lines, strict=True))
    if math.prod(shape) == len(lines):
        return first, shape
    # The first gap comes within len(lines) + 1 places, however large an index is.
    spans = (range(first, first + min(size, len(lines) + 1)) for size in shape)
    missing = next(place for place in itertools.product(*spans) if place not in lines)
    counted = "" if first else f" (counting from 0, as line {zero} does)"
    raise InputError(
        f"the coefficient of {_named(missing)} is missing{counted}: {len(lines):,} rows for "
        f"{' x '.join(f'{size:g}' for size in shape)} users x RRHs x antennas"
    )


def _check_ending(text: str) -> None:
    """Refuse a last number that looks cut short: 2.5e-06 cut to 2.5 is still a number."""
    rows = [(line, list(cells.values())[-1]) for line, cells in _rows(text)]
    line, last = rows.pop()
    if not rows or line <= text.count("\n") or not text.endswith(last):
        return

    def size(cell: str) -> float:
        return abs(float(cell.replace(",", ".")))

    others = [cell.lstrip("+-").lower() for _, cell in rows if size(cell)]
    if not others:
        return
    # Values typed by hand are short and uneven; a program's are long and alike.
    lost_digits = len({*map(len, others)}) == 1 and max(len(last.lstrip("+-")), 5) < len(others[0])
    lost_exponent = (
        any("e-" in cell for cell in others)
        and not re.search(r"[eE]-\d\d", last)
        and size(last) > 100 * max(map(size, others))
    )
    if lost_digits or lost_exponent:
        raise InputError(
            f"line {line} stops at {last!r}, which looks truncated; "
            "if it is whole, end the file with a line break"
        )
