"""Proves or refutes Bellman certificates, which bound the capacity of channels with memory.

>>> import bellcert
>>> found = bellcert.solve("use trapdoor\\ngraph markov(1)", tables={"test": [[2 / 3, 1 / 3], [1 / 3, 2 / 3]]})
>>> float(found.upper)
0.5849625008
>>> bellcert.verify_text(found.text, claims=["capacity <= 0.585"]).verdict
'pass'

Whatever is wrong with a file, a text or a table is told by a report whose verdict is "error". An exception is for an
argument of the wrong type or range. A call releases the interpreter's lock, and Ctrl-C ends it.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from types import SimpleNamespace

from . import _core, _tables
from ._results import Report, Solution

__all__ = ["Report", "Solution", "solve", "verify", "verify_text"]
__version__: str = _core.VERSION


def verify(
    path: str | os.PathLike[str],
    *,
    claims: Iterable[str] = (),
    set: Mapping[str, object] | None = None,
    timeout: float = 60,
) -> Report:
    """Proves or refutes the certificate in a file, as `bellcert verify` does.

    Args:
        path: The `.bell` file.
        claims: Statements to prove too, such as "capacity <= 0.585".
        set: Values for parameters: texts such as "1/2", or numbers. The float 0.1 is taken as 1/10.
        timeout: Seconds after which what is left is undecided.
    """
    return _verify(SimpleNamespace(path=os.fsdecode(path)), claims, set, timeout)


def verify_text(
    text: str,
    *,
    claims: Iterable[str] = (),
    set: Mapping[str, object] | None = None,
    timeout: float = 60,
) -> Report:
    """Proves or refutes a certificate that is given as text. The other arguments are those of `verify`."""
    if not isinstance(text, str):
        raise TypeError(f"the certificate must be a str, not {type(text).__name__}")
    return _verify(_text(text), claims, set, timeout)


def solve(
    model: str | os.PathLike[str],
    *,
    seconds: float = 10,
    tables: Mapping[str, object] | None = None,
    set: Mapping[str, object] | None = None,
    timeout: float = 60,
) -> Solution:
    """Finds what a model lacks and verifies the result, as `bellcert solve` does. It writes no file.

    Args:
        model: A channel, with any part of a certificate. A str is its text, and a `pathlib.Path` its file.
        seconds: The time for the search, which ends sooner if nothing is left to gain.
        tables: Any of "test", "h", "source", "encoder", "channel", "transition", "next_state" and "next_node", to be
            used as given. Each is an array, nested lists of numbers or labels, a pandas table, or the path of a file.
            Axes are in the order of the table's arguments, with the outcome last.
        set: A value for each parameter, as for `verify`.
        timeout: The time for the last verification.
    """
    source = _text(model) if isinstance(model, str) else SimpleNamespace(path=os.fsdecode(model))
    given = [(name, _tables.given(name, table)) for name, table in _items("tables", tables)]
    text, checked = _core.solve(source, given, _settings(set), _time("seconds", seconds), _time("timeout", timeout))
    return Solution(text, Report(checked))


def _verify(source: object, claims: Iterable[str], set: Mapping[str, object] | None, timeout: float) -> Report:
    listed = [claims] if isinstance(claims, str) else list(claims)
    if not all(isinstance(claim, str) for claim in listed):
        raise TypeError('each claim must be a str, such as "capacity <= 0.585"')
    return Report(_core.verify(source, listed, _settings(set), _time("timeout", timeout)))


def _text(text: str) -> object:
    # Half of a surrogate pair has no UTF-8, and would be taken for an argument of the wrong type.
    return SimpleNamespace(text=text if text.isascii() else text.encode(errors="replace").decode())


def _items(argument: str, mapping: Mapping[str, object] | None) -> list[tuple[str, object]]:
    if mapping is None:
        return []
    if not isinstance(mapping, Mapping) or not all(isinstance(name, str) for name in mapping):
        raise TypeError(f"`{argument}` must be a dict from names to values")
    return list(mapping.items())


def _settings(values: Mapping[str, object] | None) -> list[str]:
    return [f"{name}={value!s}" for name, value in _items("set", values)]


def _time(argument: str, seconds: float) -> float:
    if not hasattr(seconds, "__float__"):
        raise TypeError(f"`{argument}` must be a number of seconds, not {type(seconds).__name__}")
    if not float(seconds) >= 0:
        raise ValueError(f"`{argument}` must be at least 0, not {seconds}")
    return float(seconds)
