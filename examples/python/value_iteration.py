"""From value iteration in numpy to a proved bound, and the line that cites it in a manuscript.

The channel is a slow line. It flips one bit in 50, but one in 4 just after the input has changed. Its state is the
last input, and a node of the graph is the last output. This writes slow_line.bell.
"""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import bellcert

MODEL = """
inputs {0, 1}
outputs {0, 1}
states {0, 1}
next_state(x, _, _) = x
graph markov(1)
dp feedback
"""

flip = np.array([[0.02, 0.25], [0.25, 0.02]])  # by x, s
channel = np.where(np.eye(2, dtype=bool)[:, None, :], 1 - flip[..., None], flip[..., None])  # by x, s, y


def iterate(stay: float) -> tuple[float, NDArray[np.float64], NDArray[np.float64]]:
    """rho, the test and h, if the test has an output repeat with this probability."""
    test = np.array([[stay, 1 - stay], [1 - stay, stay]])  # by q, y
    reward = (channel * np.log2(channel / test[:, None, None, :])).sum(axis=-1)  # by q, x, s
    h = np.zeros((2, 2))  # by q, s
    for _ in range(200):
        best = (reward + np.einsum("xsy,yx->xs", channel, h)).max(axis=1)
        rho, h = (best - h).max(), (h + best - best[0, 0]) / 2
    return rho, test, h


rho, test, h = min((iterate(stay) for stay in np.linspace(0.5, 0.9, 201)), key=lambda found: found[0])
print(f"numpy:  {rho:.10f}")

found = bellcert.solve(MODEL, tables={"channel": channel, "test": test, "h": h})
assert found.text is not None and found.upper is not None, found.report
Path("slow_line.bell").write_text(found.text)
print(f"proved: {float(found.upper):.10f}")
print(rf"$C \le \certified{{slow_line.bell}}{{capacity <=}}{{{math.ceil(found.upper * 10**4) / 10**4}}}$")
