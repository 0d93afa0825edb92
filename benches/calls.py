"""What a call from Python costs, for docs/performance.md. Needs an installed wheel, and numpy."""

import statistics
import time
from collections.abc import Callable

import bellcert
import numpy as np

MODEL = "use trapdoor\ngraph markov(1)\n"
TEST = "test = [[2/3, 1/3], [1/3, 2/3]]\n"
ARRAY = np.array([[2, 1], [1, 2]]) / 3
CALLS: dict[str, Callable[[], object]] = {
    "an empty text, which is an error at once": lambda: bellcert.verify_text("").data,
    "the trapdoor certificate": lambda: (
        bellcert.verify_text(f"{MODEL}{TEST}rho = log2(3/2)\nh(z) = max(z[0,1], z[1,0])").data
    ),
    "solve, with the test in the model": lambda: bellcert.solve(MODEL + TEST).upper,
    "solve, with the test as an array": lambda: bellcert.solve(MODEL, tables={"test": ARRAY}).upper,
}

times: dict[str, list[float]] = {name: [] for name in CALLS}
for _ in range(201):
    for name, call in CALLS.items():
        start = time.perf_counter()
        call()
        times[name].append(time.perf_counter() - start)
for name, all_times in times.items():
    print(f"| {name} | {1000 * statistics.median(all_times):.2f} ms |")
