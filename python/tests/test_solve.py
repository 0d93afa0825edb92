"""solve, with tables as Python holds them."""

import math
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import MARKOV, ROOT, command

import bellcert

TEST = np.array([[0.75, 0.25], [0.375, 0.625]])


def with_test(table):
    return bellcert.solve(MARKOV + "dp feedback", seconds=0, tables={"test": table})


@pytest.mark.parametrize(
    "table",
    [
        TEST,
        np.asfortranarray(TEST),
        np.repeat(TEST, 3, axis=1)[:, ::3],
        TEST[::-1, ::-1].copy()[::-1, ::-1],
        TEST.astype(">f4"),
        TEST.astype(np.float16),
        TEST.astype(np.longdouble),
        TEST.astype(object),
        TEST.ravel(),
        np.ma.array(TEST),
        TEST.tolist(),
        list(TEST),
        memoryview(TEST),
        ((Fraction(3, 4), "1/4"), [Decimal("0.375"), np.float32(0.625)]),
        pd.DataFrame(TEST),
        pd.DataFrame(TEST).iloc[::-1, ::-1],
        Path("test.txt"),
        "test.txt",
    ],
)
def test_any_array_gives_the_same_table(table):
    np.savetxt("test.txt", TEST)
    found = with_test(table)
    assert "\ntest = [[0.75, 0.25], [0.375, 0.625]]\n" in (found.text or ""), found.report
    assert found.report.data["tables"][0]["rows_moved"] == 0


def test_fractions_stay_exact_and_floats_are_made_so():
    tiny = Fraction(1, 3**100)
    assert f"[{tiny}, {1 - tiny}]" in with_test([[tiny, 1 - tiny], [0.5, 0.5]]).text
    rows = np.random.default_rng(7).dirichlet(np.ones(3), size=9).astype(np.float32)
    found = bellcert.solve("use ising(3)\ndp feedback", seconds=0, tables={"test": rows})
    written = [
        [Fraction(it) for it in row.split(",")] for row in re.findall(r"\[([-\d./e, ]+)\]", found.text.split("rho")[0])
    ]
    moved = max(abs(a - Fraction(str(b))) for row, given in zip(written, rows) for a, b in zip(row, given))
    assert [sum(row) for row in written] == [1] * 9
    assert 0 < moved <= Fraction(found.report.data["tables"][0]["moved_by"]) < moved * Fraction(11, 10)


def test_labels_are_names_or_positions():
    for table in [[["a", "b"], ["a", "b"]], np.array([["a", "b"]] * 2), np.broadcast_to([0, 1], (2, 2))]:
        found = bellcert.solve("use trapdoor\nnodes {a, b}\ndp feedback", seconds=0, tables={"next_node": table})
        assert "next_node = [[a, b], [a, b]]" in found.text


def endless_list():
    table = []
    table.append(table)
    return table


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (lambda: np.full((3, 2), 0.5), "expected the shape 2 x 2, for the axes (y1, y), and found 3 x 2"),
        (lambda: TEST.T, "likely transposed"),
        (lambda: TEST * [1, np.nan], "at [0, 1], is NaN"),
        (lambda: np.ma.masked_greater(TEST, 0.7), "at [0, 0], is `None`"),
        (lambda: [[1.5, -0.5], [1, 0]], "at [0, 1], is -0.5, which is negative"),
        (lambda: [[0.5, 0.5], [1]], "[0] is a list of 2, and [1] is a list of 1"),
        (lambda: [[0.5, 0.5], [1, "x\nrho = 0"]], "which is not a number"),
        (lambda: TEST + 0j, "complex"),
        (lambda: [], "found 0"),
        (lambda: np.empty((0, 2)), "found 0 x 2"),
        (lambda: np.broadcast_to(0.5, (10**6, 10**6)), "past the limit"),
        (lambda: [[0] * 10**5] * 10**5, "past the limit"),
        (lambda: range(10**12), "past the limit"),
        (endless_list, "nested more than"),
        (lambda: "absent.npy", "cannot read the file"),
    ],
)
def test_a_bad_table_gets_its_cause(table, cause):
    found = with_test(table())
    assert (bool(found), found.text, found.lower, found.upper, found.report.verdict) == (
        False,
        None,
        None,
        None,
        "error",
    )
    assert cause in str(found.report)


def test_bounds_are_fractions_on_the_safe_side_and_of_one_capacity():
    Path("model.bell").write_text("param p in (0, 1)\nuse post(p)\ngraph markov(1)\n")
    encoder = [[0.6, 0.4], [0.4, 0.6]] * 2
    found = bellcert.solve(Path("model.bell"), set={"p": 0.5}, tables={"encoder": encoder}, seconds=100)
    assert isinstance(found.lower, Fraction) and found.lower < math.log2(5 / 4) < found.upper < found.lower + 1e-9
    assert repr(found) == "<bellcert.Solution: pass, 0.3219280948 <= feedback_capacity <= 0.3219280949>"

    # Its rho says nothing of the channel with feedback.
    mixed = bellcert.solve(MARKOV + "dp window(1)", tables={"encoder": encoder}, seconds=100)
    assert mixed.lower > 0 and mixed.upper is None

    both = bellcert.solve(MARKOV + "depth 4", tables={"source": [0.5, 0.5], "test": TEST}, seconds=100)
    assert bellcert.verify_text(both.text, claims=[f"{both.lower} <= capacity <= {both.upper}"])
    failed = bellcert.solve(MARKOV + "claim capacity <= 0.5", seconds=100)
    assert (failed.report.verdict, failed.text, failed.upper) == ("fail", None, None)


def test_the_worked_example_gives_a_line_that_a_manuscript_passes_with():
    example = ROOT / "examples" / "python" / "value_iteration.py"
    printed = subprocess.run([sys.executable, example], capture_output=True, text=True, check=True).stdout
    estimate, proved, line = printed.splitlines()
    assert 0 <= float(proved.split()[1]) - float(estimate.split()[1]) < 1e-8
    assert line in (ROOT / "docs" / "python.md").read_text()
    Path("main.tex").write_text(line)
    assert command("paper", "main.tex").returncode == 0
    Path("main.tex").write_text(re.sub(r"0\.\d+", lambda it: f"{float(it[0]) - 1e-4:.4f}", line))
    assert command("paper", "main.tex").returncode == 1
