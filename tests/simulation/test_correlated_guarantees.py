"""The methods for a known correlation keep their signs where that is hardest."""

import numpy as np
import pytest

import signwise as sw
from scripts import correlated_evidence as evidence


@pytest.mark.parametrize("design", evidence.DESIGNS)
@pytest.mark.parametrize("pattern", ["tiny", "one zero left"])
def test_the_bounds_hold(design, pattern):
    for method, found in evidence.known(design, pattern, 250, 0.2).items():
        assert found.rate <= 0.2 + 3.5 * found.se, method


def test_wrong_signs_alone_reach_the_bound_under_negative_correlation():
    """So the simulation would notice a method that is too liberal."""
    methods = ["max_t", "max_t_2n", "dby"]
    result = sw.simulate(
        [0.001, 0.001],
        dependence=evidence.equal(2, -1),
        methods=methods,
        alpha=0.2,
        replicates=1500,
    )
    assert result["assumptions_met"].all()
    *maxima, dby = result.rows(named=True)
    assert all(0.16 < row["sign_fwer"] < 0.2 + 3.5 * row["sign_fwer_se"] for row in maxima)
    assert 0 < dby["sign_fdr"] < 0.2 + 3.5 * dby["sign_fdr_se"]


def test_an_estimated_correlation_keeps_the_level_with_fifty_subjects():
    for method, found in evidence.estimated(50, np.zeros(10), "sample", 600).items():
        assert found.rate <= 0.05 + 3.5 * found.se, method
