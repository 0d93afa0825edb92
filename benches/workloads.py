#!/usr/bin/env python3
"""Write a valid certificate of a chosen size to standard output. Needs numpy and scipy.

workloads.py table K      the trapdoor, with a window of K: 2^(K+2) inequalities, half of them nearly tight
workloads.py tight K      a table as large for the POST channel, with few distinct values and every residual exactly 0
workloads.py pieces K N   the trapdoor on markov(K), with an h that is a maximum of 2^N linear pieces

The trapdoor's tests are random, so the bounds are poor; the work of checking them is real.
"""

import itertools
import sys
from collections.abc import Callable

import numpy as np
from scipy.optimize import linprog


def random_test(k: int) -> np.ndarray:
    zero = np.where(np.arange(2**k) % 2, 0.36, 0.64) + np.random.default_rng(k).uniform(-0.05, 0.05, 2**k)
    return zero.round(10)


def rewards(zero: np.ndarray) -> np.ndarray:
    """Indexed by channel state, node and input."""
    surprise = -np.log2(np.stack([zero, 1 - zero], axis=1))
    mixed = surprise.mean(axis=1) - 1
    return np.stack([np.stack([surprise[:, 0], mixed], axis=1), np.stack([mixed, surprise[:, 1]], axis=1)])


def header(k: int, zero: np.ndarray, rho: float) -> str:
    rows = ",\n".join(f"  [{p:.10f}, {1 - p:.10f}]" for p in zero)
    return f"use trapdoor\ngraph markov({k})\ntest = [\n{rows}]\nbellman inequality\nrho = {rho:.12f}\n"


def table(k: int) -> str:
    zero = random_test(k)
    reward = rewards(zero)
    for bit in range(1, k + 1):  # turn one output axis into an input axis
        view = reward.reshape(2, -1, 2, 2**bit)
        view[0, :, 1] = view[1, :, 0] = (view[0, :, 1] + view[1, :, 0]) / 2
    reward = reward.reshape(2, 2, -1)

    def gains(h: np.ndarray) -> np.ndarray:
        low, high = h.reshape(2, -1)
        mixed = (low + high) / 2
        return (reward + np.array([[low, mixed], [mixed, high]])).reshape(-1, 2).max(axis=1) - h

    h = np.zeros(2 ** (k + 1))
    for _ in range(5000):
        gain = gains(h)
        h += 0.7 * (gain - gain[0])
        if np.ptp(gain) < 1e-12:
            break
    h = h.round(14)
    values = ",\n".join("  " + ", ".join(f"{v:.14f}" for v in row) for row in h.reshape(-1, 4))
    return header(k, zero, gains(h).max() + 1e-12) + f"dp window({k})\nh = [\n{values}]\n"


def tight(k: int) -> str:
    rows = ",\n".join(["  [0.8000000000, 0.2000000000],\n  [0.2000000000, 0.8000000000]"] * 2 ** (k - 1))
    values = ",\n".join(["  " + ", ".join(["0.12345678901234"] * 4)] * 2 ** (k - 1))
    return f"use post(1/2)\ngraph markov({k})\ntest = [\n{rows}]\nrho = log2(5/4)\ndp window({k})\nh = [\n{values}]\n"


def pieces(k: int, n: int) -> str:
    zero = random_test(k)
    reward, size = rewards(zero), 2**k

    def backed_up(vectors: np.ndarray) -> np.ndarray:
        out = np.zeros((2, len(vectors), size, 2))
        for x, q, s in itertools.product(range(2), range(size), range(2)):
            after = [vectors[:, (2 * q + y) % size, x ^ y ^ s] for y in {x, s}]
            out[x, :, q, s] = reward[s, q, x] + np.mean(after, axis=0)
        return out.reshape(-1, size, 2)

    vectors = np.zeros((1, size, 2))
    for _ in range(n):
        vectors = backed_up(vectors).round(9)
    flat = vectors.reshape(len(vectors), -1)
    rho = max(
        -linprog(
            np.r_[-goal.ravel(), 1], np.c_[flat, -np.ones(len(flat))], np.zeros(len(flat)), [[1] * 2 * size + [0]], [1]
        ).fun
        for goal in backed_up(vectors)
    )
    names = [f"z[{','.join(bits)}]" for bits in itertools.product("01", repeat=k + 1)]
    lines = ",\n".join("  " + " + ".join(f"{c:.9f}*{name}" for c, name in zip(row, names)) for row in flat)
    return header(k, zero, rho + 1e-7) + f"h(z) = max(\n{lines})\n"


if __name__ == "__main__":
    sizes = [int(size) for size in sys.argv[2:]]
    writers: dict[str, Callable[..., str]] = {"table": table, "tight": tight, "pieces": pieces}
    print(writers[sys.argv[1]](*sizes), end="")
