"""What the calls give."""

from __future__ import annotations

import html
import json
from fractions import Fraction
from typing import Any, Literal, NamedTuple, cast

from ._core import Checked

Verdict = Literal["pass", "fail", "undecided", "error"]


class _Pickled(NamedTuple):
    """A report away from the process that made it. Its page has no pictures."""

    outcome: str
    document: str
    words: str
    markup: str

    def verdict(self) -> str:
        return self.outcome

    def json(self) -> str:
        return self.document

    def text(self) -> str:
        return self.words

    def page(self, is_illustrated: bool) -> str:
        return self.markup


class Report:
    """What was found for one certificate. It is true only if the verdict is "pass".

    `print` shows it as the command does, and a notebook as a page.
    """

    __module__ = "bellcert"

    def __init__(self, checked: Checked | _Pickled) -> None:
        self._checked = checked
        self._data: dict[str, Any] | None = None

    @property
    def verdict(self) -> Verdict:
        """One of "pass", "fail", "undecided" and "error". A pass means that every check is proved."""
        return cast(Verdict, self._checked.verdict())

    @property
    def data(self) -> dict[str, Any]:
        """This file's result in the JSON format."""
        if self._data is None:
            self._data = self._result()
        return self._data

    def _result(self) -> dict[str, Any]:
        result: dict[str, Any] = json.loads(self._checked.json())["results"][0]
        return result

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    def __str__(self) -> str:
        return self._checked.text().rstrip("\n")

    def __repr__(self) -> str:
        return f"<bellcert.Report {self._result()['file']!r}: {_summary(self)}>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles from the notebook. Without the base, its links would lead to the notebook.
        page = self._checked.page(True).replace("<head>", '<head><base href="about:srcdoc">', 1)
        style = "width: 100%; height: 32rem; border: 1px solid #8886; resize: vertical"
        return f'<iframe title="bellcert report" sandbox="" style="{style}" srcdoc="{html.escape(page)}"></iframe>'

    def __reduce__(self) -> tuple[type[Report], tuple[_Pickled]]:
        checked = self._checked
        return Report, (_Pickled(checked.verdict(), checked.json(), checked.text(), checked.page(False)),)


class Solution:
    """What `solve` found. It is true only if there is a certificate.

    `lower` and `upper` bound the same capacity: that with feedback if the certificate has an encoder, and otherwise
    that without. A bound that is no fraction is rounded outward.
    """

    __module__ = "bellcert"

    def __init__(self, text: str | None, report: Report) -> None:
        self._text = text
        self._report = report

    @property
    def text(self) -> str | None:
        """The certificate, with exact numbers; None unless it passes."""
        return self._text

    @property
    def report(self) -> Report:
        """The report on the certificate, or on why there is none."""
        return self._report

    @property
    def lower(self) -> Fraction | None:
        """A proved lower bound in bits per channel use, or None."""
        return _bounds(self._report).lower

    @property
    def upper(self) -> Fraction | None:
        """A proved upper bound in bits per channel use, or None."""
        return _bounds(self._report).upper

    def __bool__(self) -> bool:
        return bool(self._report)

    def __repr__(self) -> str:
        return f"<bellcert.Solution: {_summary(self._report)}>"

    def _repr_html_(self) -> str:
        return self._report._repr_html_()


class _Bounds(NamedTuple):
    capacity: str
    lower: Fraction | None
    upper: Fraction | None


def _fraction(number: dict[str, str], end: str) -> Fraction | None:
    """A number of the JSON format if it is rational, and otherwise that end of its enclosure."""
    for text in (number.get("exact"), number.get(end)):
        try:
            return Fraction(text or "")
        except ValueError:
            continue
    return None


def _bounds(report: Report) -> _Bounds:
    # A copy of its own, since a caller may have changed `data`.
    result = report._result() if report else {}
    capacity = "feedback_capacity" if "encoder" in result else "capacity"
    # What can be sent without feedback can be sent with it.
    senders = [("source", "capacity_at_least"), ("encoder", "feedback_capacity_at_least")]
    rates = [_fraction(result.get(sender, {}).get(field, {}), "lower") for sender, field in senders]
    is_bounded = capacity in result.get("proved", {}).get("at_most_rho", [])
    upper = _fraction(result.get("rho", {}), "upper") if is_bounded else None
    return _Bounds(capacity, max((rate for rate in rates if rate is not None), default=None), upper)


def _decimal(units: int) -> str:
    whole, fraction = divmod(abs(units), 10**10)
    return f"{'-' * (units < 0)}{whole}.{fraction:010}".rstrip("0").rstrip(".")


def _summary(report: Report) -> str:
    """The verdict, with what is proved or with the first reason why not."""
    if not report:
        result = report._result()
        notes = (
            [result["error"]]
            if "error" in result
            else [it for it in result["checks"] if it["verdict"] == report.verdict]
        )
        return "".join([report.verdict, *(f", {repr(note['message'])[1:-1]}" for note in notes[:1])])
    capacity, lower, upper = _bounds(report)
    below = [] if lower is None else [_decimal(lower * 10**10 // 1)]
    above = [] if upper is None else [_decimal(-(-upper * 10**10 // 1))]
    return "pass, " + " <= ".join([*below, capacity, *above]) if below or above else "pass"
