"""Tables that DESeq2, edgeR, limma, broom, emmeans and statsmodels really write."""

import polars as pl
import pytest

from scripts import tool_tables
from scripts.misreadings import outcomes


@pytest.mark.r
def test_sound_tables_pass_and_unsound_ones_do_not(tmp_path):
    found = outcomes(tool_tables.write(tmp_path, 2, [30]))
    assert found["truth"].value_counts()["count"].min() >= 22
    wrong = found.filter((pl.col("truth") == "sound") != (pl.col("outcome") == "passed"))
    assert wrong.rows() == []
