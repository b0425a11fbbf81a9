"""MATLAB's v7.3 files: HDF5, with the axes reversed and complex numbers as compounds."""

import math

import h5py
import numpy as np

from fran.files.variables import CELL, NUMBERS, STRUCT, TEXT, Variable, check_bytes


def matlab73_variables(group: h5py.Group, prefix: str = "") -> list[Variable]:
    """The variables of a file, or the fields of a struct. Links to other files are not followed."""
    return [
        _variable(prefix + name, group[name])
        for name in group
        if not name.startswith("#") and isinstance(group.get(name, getlink=True), h5py.HardLink)
    ]


def _variable(name: str, node: h5py.Group | h5py.Dataset) -> Variable:
    if "MATLAB_sparse" in node.attrs:
        return Variable(name, (), "sparse matrix")
    if "MATLAB_object_decode" in node.attrs:
        return Variable(name, (), "MATLAB object")
    if isinstance(node, h5py.Group):
        return Variable(name, (), STRUCT, lambda: matlab73_variables(node, f"{name}."))
    if node.attrs.get("MATLAB_empty") or node.shape is None:
        return Variable(name, (0, 0), "empty")
    shape = node.shape[::-1]
    if node.external or node.is_virtual:
        return Variable(name, shape, "stored in another file")

    def stored() -> np.ndarray:
        # A chunk is unpacked whole, and may be declared larger than its array.
        for block in (shape, node.chunks or ()):
            check_bytes(name, math.prod(block) * node.dtype.itemsize)
        return np.asarray(node[()]).T

    def cells() -> list[Variable]:
        return [
            _variable(f"{name}{{{place}}}", node.file[reference])
            for place, reference in enumerate(stored().ravel(order="F"), 1)
        ]

    def complex_numbers() -> np.ndarray:
        parts = stored()
        array = parts["real"].astype(complex)
        array.imag = parts["imag"]
        return array

    def text() -> np.ndarray:
        return np.array(stored().astype("<u2").tobytes().decode("utf-16-le"))

    if h5py.check_ref_dtype(node.dtype):
        return Variable(name, shape, CELL, cells)
    if node.attrs.get("MATLAB_class") in (b"char", "char"):
        return Variable(name, shape, TEXT, text)
    if set(node.dtype.names or ()) == {"real", "imag"}:
        return Variable(name, shape, NUMBERS, complex_numbers)
    return Variable(name, shape, NUMBERS if node.dtype.kind in "biufc" else node.dtype.name, stored)
