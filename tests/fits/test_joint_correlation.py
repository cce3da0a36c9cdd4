"""For each class that can be joined, the estimated correlation against that across data sets."""

import json
import re
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.fits import joinable
from tests.fits.common import heard

pytestmark = pytest.mark.slow

N_SETS, ROWS_IN_SET, ROWS_IN_LARGE_SET = 250, 250, 20_000
#: On Fisher's scale, the correlation across the sets has an error of 1 / sqrt(250), or 0.063.
TOLERANCE = 0.2
SOURCE = Path(__file__).with_name("joinable.R").read_text()
IN_R = re.findall(r'(?m)^(independent|clustered)\("(.*?)",', SOURCE)


@cache
def studies(is_clustered):
    """Many small data sets, and one large one."""
    rng = np.random.default_rng(2)
    sizes = [ROWS_IN_SET] * N_SETS + [ROWS_IN_LARGE_SET]
    *small, large = (joinable.paired_study(rng, n, is_clustered=is_clustered) for n in sizes)
    return small, large


def check(slopes, notices):
    """The notice on independence states the correlation."""
    (estimated,) = re.findall(r"correlations up to (-?\d\.\d+)", " ".join(notices))
    seen = np.corrcoef(slopes)[0, 1]
    assert np.arctanh(float(estimated)) == pytest.approx(np.arctanh(seen), abs=TOLERANCE)


@pytest.mark.parametrize("name", [*joinable.INDEPENDENT, *joinable.CLUSTERED])
def test_in_python(name):
    make = (joinable.INDEPENDENT | joinable.CLUSTERED)[name]
    small, large = studies(name in joinable.CLUSTERED)

    term = "x1" if name == "HurdleCountModel" else "x"  # it forgets the names of its columns

    def slope(fit):
        if hasattr(fit, "coef"):
            return fit.coef()["x"]
        return np.asarray(fit.params)[fit.model.exog_names.index(term)]

    with warnings.catch_warnings(action="ignore"):
        slopes = [[slope(make(data, number)) for data in small] for number in "12"]
        fits = [make(large, number) for number in "12"]
    check(slopes, heard(fits, terms=term)["notices"])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studies")

    @cache
    def paths(is_clustered):
        small, large = studies(is_clustered)
        simulated, one = folder / f"small-{is_clustered}.csv", folder / f"large-{is_clustered}.csv"
        pd.concat(small, keys=range(N_SETS), names=["set", "row"]).to_csv(simulated)
        large.to_csv(one, index=False)
        return str(simulated), str(one)

    return paths


@pytest.mark.r
@pytest.mark.parametrize(("kind", "name"), IN_R)
def test_in_r(kind, name, ask_r, files):
    arguments = ", ".join(map(json.dumps, [name, *files(kind == "clustered")]))
    answer = ask_r(f"join_case({arguments})")
    check(answer["slopes"], answer["notices"])
