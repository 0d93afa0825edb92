#!/usr/bin/env python3
"""Write a valid table certificate for another channel or program to standard output. Needs numpy.

channels.py NAME K      NAME is one of CHANNELS; K is the order of the Markov graph

As in workloads.py the test is random, and one action at each state is nearly tight. Entries are fractions
of powers of 2, and the last of each row is written as 1 less the others.
"""

import sys
from collections.abc import Callable

import numpy as np

THREE = "inputs {0, 1, 2}\noutputs {0, 1, 2}\nstates {0, 1, 2}\n"
RUN_LENGTH = "inputs {0, 1}\noutputs {0, 1, 2}\nstates {0, 1}\nallowed(x | s) = x + s <= 1\n"
COPIES = "next_state(x, _, _) = x"


def mixes(s: int, x: int, y: int, t: int) -> float:
    return ((y == x) + (y == s)) / 2 * (t == x)


def dicode(s: int, x: int, y: int, t: int) -> float:
    return (y in (x - s + 1, 3)) / 2 * (t == x)


def erases(s: int, x: int, y: int, t: int) -> float:
    return (y in (x, 2)) / 2 * (t == x) * (x + s <= 1)


# The text; the states, inputs and outputs; P(y, t | s, x); and whether the program is `dp feedback`.
CHANNELS: dict[str, tuple[str, tuple[int, int, int], Callable[[int, int, int, int], float], bool]] = {
    "ising": ("use ising", (2, 2, 2), mixes, False),
    "dicode": ("use dicode_erasure(1/2)", (2, 2, 4), dicode, False),
    "ternary": (f"{THREE}channel(y | x, s) = ([y == x] + [y == s])/2\n{COPIES}", (3, 3, 3), mixes, False),
    "runlength": (f"{RUN_LENGTH}channel(y | x, _) = [y == x or y == 2]/2\n{COPIES}", (2, 2, 3), erases, False),
    "feedback": ("use ising", (2, 2, 2), mixes, True),
}


def certificate(name: str, k: int) -> str:
    text, (states, inputs, outputs), probability, feedback = CHANNELS[name]
    shape = (states, inputs, outputs, states)
    law = np.array([probability(*index) for index in np.ndindex(shape)]).reshape(shape)
    weights = np.random.default_rng(k).uniform(0.8, 1.2, (outputs**k, outputs))
    counts = (weights / weights.sum(axis=1, keepdims=True) * 2**40).astype(np.int64)
    counts[:, -1] = 2**40 - counts[:, :-1].sum(axis=1)
    emitted = law.sum(axis=3)
    entropy = -(emitted * np.log2(np.where(emitted > 0, emitted, 1))).sum(axis=2)
    reward = np.einsum("sxy,qy->qsx", emitted, 40 - np.log2(counts)) - entropy
    allowed = emitted.sum(axis=2)
    for _ in range(0 if feedback else k):
        reward = np.einsum("sxyt,qytw->qsxw", law, reward.reshape(len(reward) // outputs, outputs, states, -1))
        allowed = np.einsum("sxyt,tw->sxw", law, allowed.reshape(states, -1))
    reward = np.where(allowed > 0.5, reward, -np.inf).reshape(-1, inputs)
    inside, moves = np.isfinite(reward).any(axis=1), law.sum(axis=2)

    def gains(h: np.ndarray) -> np.ndarray:
        if feedback:
            after = np.tile(np.tensordot(h.reshape(-1, outputs, states), law, ([1, 2], [2, 3])), (outputs, 1, 1))
        else:
            after = moves @ h.reshape(states, -1)
        return np.where(inside, (reward + after.reshape(-1, inputs)).max(axis=1) - h, np.nan)

    h = np.zeros(len(reward))
    for _ in range(5000):
        gain = gains(h)
        h += 0.7 * np.nan_to_num(gain - gain[0])
        if np.nanmax(gain) - np.nanmin(gain) < 1e-12:
            break
    rows = (", ".join(f"{c}/2^40" for c in row[:-1]) for row in counts.tolist())
    test = ",\n".join(f"  [{row}, 1 - {row.replace(', ', ' - ')}]" for row in rows)
    values = ",\n".join(f"  {round(value * 2**52)}/2^52" for value in h.tolist())
    program = "feedback" if feedback else f"window({k})"
    head = f"{text}\ngraph markov({k})\ndp {program}\nbellman inequality\nrho = {np.nanmax(gains(h)) + 1e-12:.12f}\n"
    return f"{head}test = [\n{test}]\nh = [\n{values}]\n"


if __name__ == "__main__":
    print(certificate(sys.argv[1], int(sys.argv[2])), end="")
