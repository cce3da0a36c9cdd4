"""Every class of fit, in Python and in R, against what its own library prints."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import signwise as sw
from tests.fits import catalogue
from tests.fits.common import heard
from tests.fits.study import AWKWARD, PLAIN, study

IN_R = re.findall(r'(?m)^case\("(.*?)",', Path(__file__).with_name("catalogue.R").read_text())
CASES = [pytest.param("Python", name, id=name) for name in catalogue.CASES]
CASES += [pytest.param("R", name, id=f"R's {name}", marks=pytest.mark.r) for name in IN_R]
NUMBER = re.compile(r"(?<!\S)(<\s*)?(-?\d*\.?(\d*)(?:e([-+]\d+))?)(?<=\d)(?!\S)")
#: What the columns are called in the libraries' own tables.
ESTIMATES = ("estimate", "Estimate", "ratio", "emmean", "prob", "odds.ratio", "logFC")
ESTIMATES += ("log2FoldChange", "scores", "slope", "correlation")
P_VALUES = re.compile(r"p|p[._]?val(ue|s)|Pr\(.*", re.I)


def read_in_python(name, data):
    case = catalogue.CASES[name]
    with warnings.catch_warnings(action="ignore"):
        made = case.make(catalogue.Study(data, *data.columns[:2]))
        fit, printed = made if isinstance(made, tuple) else (made, made.summary())
        formatted = sw.analyze(fit, by=[]).formatted().to_dict(as_series=False)
    return {
        "formatted": formatted,
        "rows": [case.rows],
        "left_out": [case.left_out],
        "printed": str(printed).splitlines(),
        "alone": heard(fit),
        "in_list": heard([fit, fit], by=[]) if case.in_list else None,
        "joint": heard(fit, method="max_t") if case.joint else None,
    }


def read_in_r(name, data, ask_r, folder):
    data.to_csv(path := folder / "study.csv", index=False)
    levels = ", ".join(map(json.dumps, data.arm.cat.categories))
    return ask_r(f"read_case({json.dumps(name)}, {json.dumps(str(path))}, c({levels}))")


def printed_numbers(line):
    """Each number in a line, as the range of what would be printed so."""
    for is_bound, number, decimals, exponent in NUMBER.findall(line):
        half_unit = 0.5001 * 10.0 ** (int(exponent or 0) - len(decimals))
        yield (0 if is_bound else float(number) - half_unit), float(number) + half_unit


def is_printed(line, estimate, p, direction):
    """Whether a line has the estimate, then a statistic with the call's sign, and then the p."""
    ranges = list(printed_numbers(line))
    has = [[low <= value <= high for low, high in ranges] for value in (estimate, p)]
    if not (any(has[0]) and any(has[1][has[0].index(True) + 1 :])):
        return False
    start = has[0].index(True) + 1
    has_negative_statistic = any(high < 0 for _, high in ranges[start : has[1].index(True, start)])
    return direction == 0 or has_negative_statistic == (direction < 0)


def rows_of(calls):
    estimates = next(calls[name] for name in ESTIMATES if name in calls)
    p = next(values for name, values in calls.items() if P_VALUES.fullmatch(name))
    return list(zip(estimates, p, calls["direction"], strict=True))


def left_out(result):
    return "".join(text for text in result["notices"] if text.startswith("Left out"))


def check_formatted(formatted, calls):
    """The table for a paper has each estimate, or its exponential where it names a ratio."""
    headings = list(formatted)
    before_p = headings[: headings.index("Unadjusted p")]
    heading = [name for name in before_p if name not in ("Adjusted 95% CI", "Null value")][-1]
    if "scores" in calls:  # scanpy's are rank statistics, which give its fold changes no interval
        assert heading == "logfoldchanges"
        return
    is_ratio = re.match("(Odds|Hazard|Rate|Risk) ratio", heading)
    for cell, (estimate, *_) in zip(formatted[heading], rows_of(calls), strict=True):
        low, high = next(printed_numbers(cell))
        assert low <= (np.exp(estimate) if is_ratio else estimate) <= high, (heading, cell)


def check_against_print(result):
    """Return the calls."""
    alone, in_list, joint = result["alone"], result["in_list"], result["joint"]
    rows = rows_of(alone["calls"])
    assert [len(rows)] == result["rows"] and alone["warnings"] == []
    for row in rows:
        assert any(is_printed(line, *row) for line in result["printed"]), (row, result["printed"])
    assert [len(re.findall('"[^"]+"', left_out(alone)))] == result["left_out"], left_out(alone)
    check_formatted(result["formatted"], alone["calls"])

    if in_list:  # BH gives two copies of a family the calls of one
        np.testing.assert_allclose(rows_of(in_list["calls"]), rows * 2)
        assert left_out(in_list) == left_out(alone) and in_list["warnings"] == []
    if joint:  # its own correlation puts each value between the raw one and Bonferroni's
        adjusted, raw = np.array(joint["calls"]["p_adjusted"]), np.array(rows)[:, 1]
        assert (adjusted >= raw * 0.99).all() and (adjusted <= raw * len(rows) * 1.01 + 1e-14).all()
    return np.array([direction for *_, direction in rows])


@pytest.mark.slow
@pytest.mark.parametrize(("language", "name"), CASES)
def test_a_fit_has_the_rows_signs_and_p_values_that_its_library_prints(
    language, name, ask_r, tmp_path
):
    def calls(data):
        if language == "Python":
            return check_against_print(read_in_python(name, data))
        return check_against_print(read_in_r(name, data, ask_r, tmp_path))

    plain, negated, awkward = calls(study()), calls(study(sign=-1)), calls(study(AWKWARD))
    assert plain.any() or negated.any()
    assert (plain != negated).any()
    assert sorted(np.abs(awkward)) == sorted(np.abs(plain))


def test_the_comparison_can_fail():
    line = f"{PLAIN[0]}  0.3012  0.061  4.938  <2e-16"
    assert is_printed(line, 0.30118, 1e-20, 1)
    assert not is_printed(line, 0.30118, 1e-20, -1)
    assert not is_printed(line, -0.30118, 1e-20, 1)
    assert not is_printed(line, 0.30118, 1e-6, 1)
