"""No row, label or note of a user's file is lost."""

import bz2
import gzip
import lzma
import os
import resource
import struct
import subprocess
import sys
import zlib

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

import signwise as sw
from signwise.io import source
from tests.common import command, printed

ONE, TWO = b"gene,z\n" + b"a,4.5\n" * 900, b"b,-0.5\n" * 700


def zstd(data):
    return bytes(pa.Codec("zstd").compress(data, asbytes=True))


def long_window(data):
    """A frame that declares a window of 2 GiB, with one raw block."""
    return b"\x28\xb5\x2f\xfd\x00\xa8" + (len(data) * 8 + 1).to_bytes(3, "little") + data


def bgzf(data):
    packer = zlib.compressobj(6, zlib.DEFLATED, -15)
    body = packer.compress(data) + packer.flush()
    head = bytes.fromhex("1f8b08040000000000ff060042430200") + struct.pack("<H", len(body) + 25)
    return head + body + struct.pack("<II", zlib.crc32(data), len(data))


def damaged(stream, at=2):
    return stream[:at] + bytes([stream[at] ^ 0xFF]) + stream[at + 1 :]


SKIPPABLE = b"\x5e\x2a\x4d\x18\x03\x00\x00\x00abc"
WHOLE = {
    "bzip2 at level 1": bz2.compress(ONE, 1) + bz2.compress(TWO, 5),
    "an empty first stream": bz2.compress(b"") + bz2.compress(ONE + TWO),
    "xz with padding": lzma.compress(ONE) + bytes(8) + lzma.compress(TWO) + bytes(4),
    "skippable frames": SKIPPABLE + zstd(ONE) + SKIPPABLE + zstd(TWO) + SKIPPABLE,
    "a long window": long_window(ONE) + zstd(TWO),
    "bgzip, then gzip": bgzf(ONE) + bgzf(b"") + gzip.compress(TWO),
}
BROKEN = {
    **{
        f"{pack.__module__} at {at}": pack(ONE) + damaged(pack(TWO), at)
        for pack in (bz2.compress, lzma.compress, zstd)
        for at in (0, 2)
    },
    "gzip": gzip.compress(ONE) + damaged(gzip.compress(TWO), 0),
    "xz with odd padding": lzma.compress(ONE) + bytes(3),
    "a cut frame": zstd(ONE) + zstd(TWO)[:-3],
    "bgzip cut between blocks": bgzf(ONE) + bgzf(b"") + bgzf(TWO),
}


@pytest.mark.parametrize("kind", WHOLE)
def test_an_archive_is_read_whole(tmp_path, kind):
    (path := tmp_path / "t").write_bytes(WHOLE[kind])
    assert sw.read(path)["z"].to_list() == [4.5] * 900 + [-0.5] * 700


@pytest.mark.parametrize("kind", BROKEN)
def test_a_damaged_archive_is_refused(tmp_path, kind):
    (path := tmp_path / "t").write_bytes(BROKEN[kind])
    for route in (sw.read, lambda path: sw.discoveries(path, statistic="z")):
        with pytest.raises(sw.FileError, match="truncated or damaged"):
            route(path)


@pytest.mark.parametrize("separator", "\t,")
@pytest.mark.parametrize("before", [0, 300])
def test_stray_quotes_join_no_rows(tmp_path, separator, before):
    rows = [("x", "plain", 0.1)] * before
    rows += [("a", '"5 prime', 5.1), ("b", "none", 0.2), ("c", 'end"', -6.0), ("d", '5" x', 0.3)]
    lines = [separator.join(map(str, row)) for row in [("gene", "note", "z"), *rows]]
    (path := tmp_path / "t").write_text("\n".join(lines))
    assert sw.read(path).rows() == rows
    found = sw.discoveries(path, statistic="z")
    assert found["gene", "direction"].rows() == [("a", 1), ("c", -1)]


def test_a_cell_that_swallows_rows_draws_a_warning(tmp_path):
    (path := tmp_path / "t").write_text('g,note,z\nx,"p, q",1\na,"open,5\nb,none,0\nc,end",-6\n')
    with pytest.warns(sw.SignwiseWarning, match="quote in line 3"):
        sw.read(path)
    path.write_text('g,note,z\na,"two\nlines",5\nb,one,0\n')
    assert sw.read(path)["note"].to_list() == ["two\nlines", "one"]


@pytest.mark.parametrize("first", [[], ["X"]])
@pytest.mark.parametrize("later", [[], ["X"]])
def test_a_key_has_the_same_missing_values_on_every_route(tmp_path, first, later):
    keys = first + ["1"] * 250 + later + ["NA", "", "NA", ""]
    z = [0.1] * (len(keys) - 4) + [2.2, 0.3, 0.2, 3.5]
    (path := tmp_path / "t.csv").write_text("chr,z\n" + "".join(map("{},{}\n".format, keys, z)))
    options, flags = {"statistic": "z", "by": "chr"}, ["--statistic", "z", "--by", "chr"]
    right = [4 * 0.000465258]
    for calls in (
        sw.adjust(sw.read(path), **options),
        sw.discoveries(path, **options),
        printed(command("adjust", path, *flags), infer_schema_length=None),
    ):
        assert calls.filter(pl.col("direction") != 0)["p_adjusted"].to_list() == pytest.approx(
            right
        )
    for verb in ("adjust", "discoveries"):
        assert (
            "missing in 4" in command(verb, path, "--block", "chr", "--method", "block_bh").stderr
        )


def test_notes_stay_when_a_file_is_replaced(tmp_path):
    above, below = "##source=tool\n## made, with care\n", "#!{Type}T\tN"
    (path := tmp_path / "t.tsv").write_text(f"{above}gene\tz\n{below}\na\t4.5\ngene\tz\nb\t0.1\n")
    result = command("adjust", path, "-o", path)
    assert "1 line of annotations" in result.stderr and "first is line 6" in result.stderr
    lines = path.read_text().removeprefix(above).splitlines()
    assert lines[:2] == ["gene\tz\tp_adjusted\tdirection", below + "\t\t"] and len(lines) == 4
    with pytest.warns(sw.SignwiseNotice):
        assert sw.read(path)["direction"].to_list() == [1, 0]


LEVELS = ["placebo", "unused", "low", "high"]


def with_factors():
    codes = pa.array([3, 0, None, 2], pa.int8())
    ordered, plain = (
        pa.DictionaryArray.from_arrays(codes, LEVELS, ordered=o) for o in (True, False)
    )
    fields = [
        pa.field("dose", ordered.type, metadata={"label": "Dose"}),
        pa.field("arm", plain.type),
    ]
    schema = pa.schema(
        [*fields, pa.field("z", pa.float64(), metadata={"unit": "sd"})], {"by": "me"}
    )
    return pa.table([ordered, plain, [5.0, -4.0, 0.1, 0.2]], schema=schema)


def arrow_table(path):
    return pq.read_table(path) if path.suffix == ".parquet" else pa.ipc.open_file(path).read_all()


def has_levels(table):
    for name, is_ordered in (("dose", True), ("arm", False)):
        assert table[name].chunk(0).dictionary.to_pylist() == LEVELS
        assert table[name].type.ordered == is_ordered and table[name].to_pylist()[:2] == [
            "high",
            "placebo",
        ]


@pytest.mark.parametrize("verb", ["adjust", "discoveries"])
@pytest.mark.parametrize(
    "endings", [("parquet", "parquet"), ("parquet", "arrow"), ("arrow", "parquet")]
)
def test_metadata_and_levels_go_out_as_they_came(tmp_path, verb, endings):
    path, out = tmp_path / f"in.{endings[0]}", tmp_path / f"out.{endings[1]}"
    sw.write(with_factors(), path)
    assert command(verb, path, "-o", out).exit_code == 0
    has_levels(table := arrow_table(out))
    assert table.schema.metadata[b"by"] == b"me" and sw.read_metadata(out)["format_version"] == 1
    assert (
        table.field("dose").metadata[b"label"] == b"Dose"
        and table.field("z").metadata[b"unit"] == b"sd"
    )


def test_parquets_own_keys_stay_in_place(tmp_path):
    with pq.ParquetWriter(path := tmp_path / "t.parquet", with_factors().schema) as writer:
        writer.write_table(with_factors())
        writer.add_key_value_metadata({"late": "key"})
    assert command("adjust", path, "-o", path).exit_code == 0
    assert pq.read_metadata(path).metadata[b"late"] == b"key"


def test_levels_survive_polars_and_pandas(tmp_path):
    pq.write_table(with_factors(), path := tmp_path / "t.parquet")
    for frame in (sw.read(path), pd.read_parquet(path)):
        sw.write(sw.adjust(frame, statistic="z"), out := tmp_path / "out.arrow")
        has_levels(arrow_table(out))


@pytest.mark.parametrize("ending", ["csv", "arrow"])
def test_a_file_that_is_rewritten_leaves_the_table_as_it_was(tmp_path, monkeypatch, ending):
    monkeypatch.setattr("signwise.io.lines.LEAST_BYTES", 0)
    table = pl.DataFrame({"gene": ["a", "b"] * 5000, "z": [4.5, 0.5] * 5000})
    sw.write(table, path := tmp_path / f"t.{ending}")
    run = sw.engine.stages.run

    def overwrite_then_run(*arguments):
        with path.open("r+b") as stream:
            stream.write(b"x" * path.stat().st_size)
        return run(*arguments)

    monkeypatch.setattr("signwise.analysis.result.run", overwrite_then_run)
    assert printed(command("adjust", path))["gene", "z"].equals(table)


def test_a_file_that_changes_between_passes_is_refused(tmp_path, monkeypatch):
    (path := tmp_path / "t.csv").write_bytes(ONE + TWO)
    unpacked = source.Source.unpacked

    def then_touch(self, *arguments, **options):
        yield from unpacked(self, *arguments, **options)
        os.utime(path, ns=(0, path.stat().st_mtime_ns + 10**9))

    monkeypatch.setattr(source.Source, "unpacked", then_touch)
    with pytest.raises(sw.FileError, match="changed while it was read"):
        sw.discoveries(path, statistic="z")


def limited(kind, size, *arguments, **options):
    """The command, under a limit that the shell's ulimit could set."""
    start = (
        f"import os, resource as r, sys; r.setrlimit({kind}, ({size}, {size})); "
        "os.execv(sys.argv[1], sys.argv[1:])"
    )
    words = [sys.executable, "-c", start, sys.executable, "-m", "signwise", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, timeout=120, **options)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_under_a_memory_cap_there_is_a_result_or_a_message(tmp_path):
    z = np.random.default_rng(0).normal(0, 1.2, 300_000)
    pl.DataFrame({"z": z}).write_csv(path := tmp_path / "t.csv")
    codes = set()
    for megabytes in (450, 700, 1000, 4000):
        for verb in ("adjust", "discoveries"):
            done = limited(
                resource.RLIMIT_AS,
                megabytes * 10**6,
                verb,
                path,
                "-o",
                out := tmp_path / "out.parquet",
            )
            codes.add(done.returncode)
            assert out.exists() == (done.returncode == 0) and b"Traceback" not in done.stderr
            assert done.returncode == 0 or b" GB" in done.stderr
            assert verb == "adjust" or b"signwise discoveries" not in done.stderr
            out.unlink(missing_ok=True)
            assert list(tmp_path.iterdir()) == [path]
    assert codes == {0, 2}


def test_standard_input_with_no_room_for_its_copy():
    done = limited(resource.RLIMIT_FSIZE, 2000, "discoveries", "-", input=ONE + TWO)
    assert done.returncode == 2 and b"TMPDIR" in done.stderr


def test_two_tables_side_by_side_on_a_sheet_whose_name_ends_in_spaces(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "t.xlsx") as book:
        for sheet in map(book.add_worksheet, ("Table 1  ", "Table 2")):
            rows = [["Beta", "P", "Beta", "P"], [1.5, 1e-5, -2, 1e-4], [0.1, 0.8, 0.2, 0.6]]
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    table = sw.read(path, sheet="Table 1")
    with pytest.raises(sw.ColumnError, match="Beta_repeated_2"):
        sw.adjust(table)
    for end, calls in (("", [1, 0]), ("_repeated_2", [-1, 0])):
        assert (
            sw.adjust(table, estimate="Beta" + end, p_value="P" + end)["direction"].to_list()
            == calls
        )
