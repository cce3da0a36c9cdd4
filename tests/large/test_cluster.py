"""A real Dask cluster, with two worker processes on loopback."""

import os
import signal
import socket
import subprocess
import sys
from importlib import import_module

import dask.dataframe as dd
import polars as pl
import pytest
from distributed import Client, LocalCluster
from polars.testing import assert_frame_equal
from scipy import stats

import signwise as sw
from tests.common import DATA, command, study

TABLE = study(20_000, blocks=30, signal=0.05).with_columns(
    pl.format("f{}", "family").alias("family")
)
OPTIONS = {"statistic": "z", "by": "family", "block": "block", "method": "procedure4"}
EXPECTED = sw.adjust(TABLE, **OPTIONS).filter(pl.col("direction") != 0)


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(host="127.0.0.1", processes=True, **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client


def partitions():
    return dd.from_pandas(TABLE.to_pandas(), npartitions=12)


def test_a_dask_frame(client):
    assert EXPECTED.height > 50
    assert_frame_equal(sw.discoveries(partitions(), **OPTIONS), EXPECTED, check_exact=True)
    with pytest.raises(sw.DataError, match="of partition"):
        sw.discoveries(partitions(), p_value="z", estimate="id")


def test_a_named_index_is_kept(client):
    frame = dd.from_pandas(TABLE.to_pandas().set_index("id"), npartitions=3)
    assert_frame_equal(
        sw.discoveries(frame, **OPTIONS).select(EXPECTED.columns), EXPECTED.sort("id")
    )


@pytest.mark.timeout(90)
@pytest.mark.parametrize("visit", [1, 2], ids=["first pass", "second pass"])
def test_a_worker_killed_midway(client, tmp_path, visit):
    def read(partition, partition_info=None):
        if partition_info["number"] == 7:
            with (tmp_path / "visits").open("a") as log:
                log.write(f"{os.getpid()}\n")
            if len((tmp_path / "visits").read_text().split()) == visit:
                os.kill(os.getpid(), signal.SIGKILL)
        return partition

    client.wait_for_workers(2)
    frame = partitions()
    found = sw.discoveries(frame.map_partitions(read, meta=frame), **OPTIONS)
    assert_frame_equal(found, EXPECTED, check_exact=True)
    visits = (tmp_path / "visits").read_text().split()
    assert visits[visit] != visits[visit - 1]  # another process took over


@pytest.mark.parametrize("ending", ["parquet", "csv"])
def test_the_command_with_a_scheduler(client, tmp_path, ending):
    for i, part in enumerate(TABLE.iter_slices(7000)):
        sw.write(part, tmp_path / f"part{i}.{ending}")
    flags = [f"--{name}={value}" for name, value in OPTIONS.items()]
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    arguments = [
        "discoveries",
        f"part*.{ending}",
        "--scheduler",
        client.scheduler.address,
        "-o",
        "out.arrow",
    ]
    subprocess.run([sys.executable, "-m", "signwise", *arguments, *flags], cwd=tmp_path, check=True)
    assert_frame_equal(sw.read(tmp_path / "out.arrow"), EXPECTED, check_exact=True)
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) >= before + 6


def test_no_scheduler_at_the_address(monkeypatch):
    monkeypatch.setattr("signwise.large.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:  # ours, and not listening
        unused.bind(("127.0.0.1", 0))
        result = command("discoveries", "t.csv", f"--scheduler=127.0.0.1:{unused.getsockname()[1]}")
    assert result.exit_code == 2 and "No Dask scheduler answers" in result.stderr


@pytest.mark.timeout(90)
def test_another_polars_on_a_worker(client):
    client.wait_for_workers(2)
    client.run(lambda: setattr(import_module("polars"), "__version__", "0.20.1"))
    try:
        with pytest.raises(sw.DependencyError, match=r"has polars 0\.20\.1, and this process has"):
            sw.discoveries(partitions(), **OPTIONS)
    finally:
        client.run(
            lambda version=pl.__version__: setattr(import_module("polars"), "__version__", version)
        )


@pytest.mark.timeout(90)
def test_a_scheduler_without_workers(monkeypatch):
    monkeypatch.setattr("signwise.large.cluster._WORKER_SECONDS", 1.5)
    with LocalCluster(host="127.0.0.1", n_workers=0, dashboard_address="127.0.0.1:0") as cluster:
        result = command("discoveries", DATA / "qtl.csv", "--scheduler", cluster.scheduler_address)
    assert result.exit_code == 2 and "Waiting for one" in result.stderr
    assert "dask worker tcp://127.0.0.1" in result.stderr


@pytest.mark.filterwarnings("ignore::signwise.SignwiseNotice")
def test_an_empty_first_partition_and_the_added_methods(client):
    table = TABLE.select(
        base_pair_location=pl.int_range(pl.len()),
        beta=pl.lit(None, pl.Float64),
        odds_ratio=(pl.col("z") / 9).exp(),
        p_value=2 * stats.norm.sf(TABLE["z"].abs()),
        block="block",
    )
    frame = dd.from_pandas(table.to_pandas(), npartitions=4).query("base_pair_location >= 5000")
    for options in (
        {"method": "adaptive_bh"},
        {"method": "block_bh", "block": "block", "weights": "block"},
    ):
        expected = sw.adjust(table[5000:], **options).filter(pl.col("direction") != 0)
        assert expected.height > 50
        assert_frame_equal(sw.discoveries(frame, **options), expected)
