import numpy as np
import pytest

import signwise as sw
from signwise.simulation.design import make_design, true_effects
from tests.common import command, printed

ROW, COLUMN = np.indices((7, 7))
BLOCK, PLACE = np.array([0, 0, 0, 0, 1, 1, 1]), np.array([0, 1, 2, 3, 0, 1, 2])
EYE = ROW == COLUMN
CORRELATIONS = {
    ("independent", None): EYE * 1.0,
    ("equicorrelated", -0.15): np.where(EYE, 1, -0.15),
    ("ar1", -0.6): (-0.6) ** abs(ROW - COLUMN),
    ("within_blocks", 0.6): np.where(EYE, 1, 0.6 * (BLOCK[ROW] == BLOCK[COLUMN])),
    ("between_blocks", 0.6): np.where(EYE, 1, 0.6 * (PLACE[ROW] == PLACE[COLUMN])),
}


@pytest.mark.parametrize(("dependence", "rho"), CORRELATIONS)
def test_draws_have_the_stated_correlation(dependence, rho):
    matrix = CORRELATIONS[dependence, rho]
    for given in [(dependence, rho), (matrix, None)]:
        draws = make_design(np.ones(7), *given, 2, "normal", None).draw(
            np.random.default_rng(0), 50_000
        )
        np.testing.assert_allclose(np.cov(draws.T), matrix, atol=0.025)


@pytest.mark.parametrize(
    ("key", "met"),
    list(zip(CORRELATIONS, ["6 7 8 9", "", "", "8 9", "7 9"], strict=True)),
)
def test_which_assumptions_a_design_meets(key, met):
    methods = ["by", *(f"procedure{i}" for i in "6789")]
    for dependence, rho in [key, (CORRELATIONS[key], None)]:
        result = sw.simulate(
            n_tests=7, n_blocks=2, dependence=dependence, rho=rho, methods=methods, replicates=2
        )
        assert result.filter("assumptions_met")["method"].to_list() == [
            "by",
            *(f"procedure{i}" for i in met.split()),
        ]


def test_shifted_heavy_tails_break_condition_a2():
    result = sw.simulate(
        [1, 0], noise="cauchy", methods=["procedure3", "holm", "procedure6"], replicates=2
    )
    assert result["assumptions_met"].to_list() == [False, False, True]


def test_effects_from_a_share_and_a_size():
    assert true_effects(None, 8, 0.5, 3).tolist() == [3, 0, -3, 0, 3, 0, -3, 0]


def test_the_seed_alone_decides_the_draws():
    def run(**more):
        return sw.simulate(n_tests=10, share=0.5, size=2, replicates=200, **more).filter(
            method="by"
        )

    assert run().equals(run(methods=["by"])) and not run().equals(run(seed=1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"effects": [1]}, "either"),
        ({"share": 0.5}, "together"),
        ({"share": 5, "size": 1}, "from 0 to 1"),
        ({"rho": 0.5}, "no use for `rho`"),
        ({"dependence": "within_blocks"}, "needs `n_blocks`"),
        ({"dependence": "equicorrelated", "rho": -0.9}, "above -1/2"),
        ({"dependence": np.full((3, 3), 2.0)}, "correlation matrix"),
        ({"dependence": "positive"}, "Choose from"),
        ({"noise": "t"}, "`dof`"),
        ({"methods": ["procedure8"]}, "needs `n_blocks`"),
        ({"methods": []}, "empty"),
        ({"replicates": 1}, "whole number"),
    ],
)
def test_bad_designs(options, message):
    with pytest.raises(sw.ArgumentError, match=message):
        sw.simulate(n_tests=3, **options)


@pytest.mark.parametrize("text", ["1,0.5\n0.5,1\n", '"","a","b"\n"a",1,0.5\n"b",0.5,1\n'])
def test_the_command(tmp_path, text):
    (tmp_path / "c.csv").write_text(text)
    flags = [
        "--effects=-2,0",
        "--correlation",
        tmp_path / "c.csv",
        "--methods=bh,by",
        "--replicates=1e3",
    ]
    expected = sw.simulate(
        [-2, 0], dependence=[[1, 0.5], [0.5, 1]], methods=["bh", "by"], replicates=1000
    )
    assert printed(command("simulate", *flags)).equals(expected)
    assert command("simulate").exit_code == 2
