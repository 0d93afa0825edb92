"""verify, and what a report shows."""

import doctest
import json
import pickle
from fractions import Fraction
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from support import ENDLESS, MARKOV, ROOT, TRAPDOOR, command

import bellcert


def test_each_verdict_and_only_a_pass_is_true():
    reports = [
        bellcert.verify_text(TRAPDOOR, claims=["capacity <= 0.585"]),
        bellcert.verify_text(TRAPDOOR, claims="capacity <= 0.5849"),
        bellcert.verify_text(ENDLESS, timeout=0.05),
        bellcert.verify("absent.bell"),
    ]
    assert [(it.verdict, bool(it)) for it in reports] == [
        ("pass", True),
        ("fail", False),
        ("undecided", False),
        ("error", False),
    ]
    assert repr(reports[0]) == "<bellcert.Report '<text>': pass, capacity <= 0.5849625008>"
    assert "fail, it does not follow" in repr(reports[1]) and "error, cannot read the file" in repr(reports[3])


def test_a_report_is_that_of_the_command():
    path = ROOT / "certificates" / "dicode_erasure.bell"
    report = bellcert.verify(path, claims=["capacity <= 0.68"], set={"eps": "1/2"}, timeout=100)
    arguments = ["verify", path, "--claim", "capacity <= 0.68", "--set", "eps=1/2"]
    assert report and report.data == json.loads(command(*arguments, "--format", "json").stdout)["results"][0]
    assert f"{report}\n" == command(*arguments).stdout
    page = Tags(report._repr_html_()).found[0][1]["srcdoc"]
    assert page.replace('<base href="about:srcdoc">', "") == command(*arguments, "--format", "html").stdout


@pytest.mark.parametrize("value", ["1/10", 0.1, Fraction(1, 10), np.float32(0.1), np.float64(0.1)])
def test_a_parameter_takes_any_number(value):
    assert bellcert.verify_text(TRAPDOOR + "param p in (0, 1)\nclaim 10*p == 1", set={"p": value})


class Tags(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.found, self.text = [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_a_notebook_gets_one_frame_in_which_text_stays_text():
    title = "</iframe><script>alert('&amp;')</script>"
    path = Path('"><img src=x>.bell')
    path.write_text(f'title "{title}"\n{TRAPDOOR}')
    report = bellcert.verify(path)
    path.unlink()
    outer = Tags(report._repr_html_())
    [(tag, frame)] = outer.found
    assert (tag, frame["sandbox"], outer.text) == ("iframe", "", "")
    inner = Tags(frame["srcdoc"])
    tags = {tag for tag, _ in inner.found}
    assert title in inner.text and path.name in inner.text and "svg" in tags and not tags & {"script", "img"}


def test_results_can_be_pickled():
    found = bellcert.solve(MARKOV, seconds=100)
    again = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(found))))
    assert (again.text, again.upper, again.report.data, str(again.report)) == (
        found.text,
        found.upper,
        found.report.data,
        str(found.report),
    )
    assert "What is proved" in again._repr_html_()


@pytest.mark.parametrize("text", ["", "\0", "\ud800", "rho = " + "(" * 100_000, "rho = 10^10^10", "%PDF-1.4"])
def test_bad_text_is_an_error(text):
    for report in [bellcert.verify_text(text), bellcert.solve(text).report]:
        assert report.verdict == "error" and report.data["error"]["message"] in str(report) and report._repr_html_()


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (TypeError, lambda: bellcert.verify(3)),
        (TypeError, lambda: bellcert.verify_text(Path("a.bell"))),
        (TypeError, lambda: bellcert.verify_text("", claims=[0.5])),
        (TypeError, lambda: bellcert.verify_text("", set=["eps=1"])),
        (TypeError, lambda: bellcert.verify_text("", timeout="1")),
        (TypeError, lambda: bellcert.solve(None)),
        (TypeError, lambda: bellcert.solve(MARKOV, tables={"test": {0: 1}})),
        (ValueError, lambda: bellcert.verify_text("", timeout=-1)),
        (ValueError, lambda: bellcert.solve(MARKOV, seconds=float("nan"))),
    ],
)
def test_a_wrong_argument_raises(error, call):
    with pytest.raises(error):
        call()


def test_the_examples_in_the_manual_and_the_docstring_hold():
    for results in [
        doctest.testmod(bellcert),
        doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False),
    ]:
        assert results.attempted > 0 and results.failed == 0
