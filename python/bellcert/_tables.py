"""From what Python holds to what the core reads. numpy and pandas are known by their methods, and never imported."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from ._core import TABLE_ENTRIES

# No table has more, and a list that holds itself has no end of them.
MOST_AXES = 200


def given(name: str, table: Any) -> object:  # noqa: ANN401
    """One of the forms that the core takes. It checks the shape and the entries."""
    if isinstance(table, (str, os.PathLike)):
        return SimpleNamespace(path=os.fsdecode(table))
    if hasattr(table, "shape") and math.prod(table.shape) > TABLE_ENTRIES:
        return _past_the_limit(table.shape)
    # The labels of a pandas table may say that its rows or columns are in another order.
    if hasattr(table, "to_csv"):
        return SimpleNamespace(contents=table.to_csv().encode())
    if hasattr(table, "toarray"):
        table = table.toarray()
    if hasattr(table, "__array__") and not hasattr(table, "mask"):
        table = table.__array__()
        if table.dtype.kind not in "OUT":
            return _npy(table)
    if not _is_list(table):
        raise TypeError(f"the table `{name}` must be an array, a list or a path, not {type(table).__name__}")
    return _listed(table)


def _past_the_limit(shape: Sequence[int]) -> object:
    return SimpleNamespace(
        reason=f"the shape {' x '.join(map(str, shape))} is past the limit of {TABLE_ENTRIES} entries"
    )


def _npy(array: Any) -> object:  # noqa: ANN401
    """As `numpy.save` would write it, so that an array and its file give the same certificate."""
    if array.dtype.kind == "f" and array.dtype.itemsize not in (4, 8):
        array = array.astype(float)
    header = repr({"descr": array.dtype.str, "fortran_order": False, "shape": array.shape}).encode()
    return SimpleNamespace(contents=b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header + array.tobytes())


def _is_list(item: object) -> bool:
    return (isinstance(item, Sequence) and not isinstance(item, (str, bytes))) or getattr(item, "ndim", 0) > 0


def _listed(table: object) -> object:
    """A level at a time, so that no depth of nesting can overflow the stack."""
    shape: list[int] = []
    level: list[Any] = [table]
    while any(map(_is_list, level)):
        if len(shape) == MOST_AXES:
            return SimpleNamespace(reason=f"its lists are nested more than {MOST_AXES} deep")
        lengths = [len(item) if _is_list(item) else None for item in level]
        odd = next((index for index, length in enumerate(lengths) if length != lengths[0]), None)
        if odd is not None:
            found = [f"{_place(index, shape)} is {_described(lengths[index])}" for index in (0, odd)]
            return SimpleNamespace(reason=f"its lists are uneven: {found[0]}, and {found[1]}")
        shape.append(len(level[0]))
        if math.prod(shape) > TABLE_ENTRIES:
            return _past_the_limit(shape)
        level = [entry for item in level for entry in (item.tolist() if hasattr(item, "tolist") else item)]
    return SimpleNamespace(shape=shape, entries=[str(entry).encode(errors="replace").decode() for entry in level])


def _described(length: int | None) -> str:
    return "no list" if length is None else f"a list of {length}"


def _place(index: int, shape: list[int]) -> str:
    positions: list[int] = []
    for length in reversed(shape):
        index, position = divmod(index, length)
        positions.insert(0, position)
    return str(positions)
