"""The quick ways for long and wide text give what the plain way gives, byte for byte."""

import csv
import gzip
import io
import os
import pty
import random
import subprocess
import sys
import zlib

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import signwise as sw
from signwise.io import inference
from signwise.io.decoding import Text
from signwise.io.dialect import sniff
from signwise.io.lines import Lines
from tests.common import DATA, command, study

WORDS = ["a", "", "NA", "007", "é", "x^2", " b ", "1,5", "a b", "#d", "long " * 5]
FLAWS = {
    "blank line": lambda line, _: "",
    "empty cells": lambda line, separator: separator * 3,
    "spaces": lambda line, separator: f" {separator}\xa0{separator}{separator} ",
    "short": lambda line, separator: line.rpartition(separator)[0],
    "long": lambda line, separator: line + separator + "e",
    "long, then short": lambda line, separator: f"{line}{separator}e\ne{separator}1{separator}e",
    "256 too many": lambda line, separator: line + separator * 256,
    "quoted": lambda line, separator: f'"q{separator}q"{separator}' + line.partition(separator)[2],
    "stray return": lambda line, _: "r\r" + line,
    "other ending": lambda line, _: line + "\r",
    "byte-order mark": lambda line, _: "\ufeff" + line,
    "none": lambda line, _: line,
}


def table(seed, separator, flaw="none"):
    rng = random.Random(seed)
    words = [word for word in WORDS if separator not in word]
    rows = [
        [rng.choice(words), rng.choice([f"{rng.gauss(0, 3):.3f}"] * 9 + ["", "NA"])]
        for _ in range(300)
    ]
    lines = [separator.join([*row, rng.choice(words), f"g{i % 3}"]) for i, row in enumerate(rows)]
    lines[250] = FLAWS[flaw](lines[250], separator)
    end = rng.choice(["\n", "\r\n"])
    header = ["# a note"] * (seed % 2) + [separator.join(["name", "z", "name", "group"])]
    return (end.join(header + lines) + end * (seed % 3)).encode()


@pytest.fixture
def as_lines(monkeypatch):
    def switch():
        monkeypatch.setattr("signwise.io.lines.LEAST_BYTES", 0)
        monkeypatch.setattr("signwise.io.decoding._CHUNK", 100)
        monkeypatch.setattr("signwise.io.writing._CELLS", 1)

    return switch


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("separator", ["\t", ",", " "])
def test_lines_and_cells_agree(tmp_path, as_lines, separator, flaw):
    def outcomes():
        found = []
        for seed, verb, ending, more in [
            (0, "adjust", "tsv", ["--by", "group", "--log10"]),
            (1, "adjust", "csv", ["--labels", "down, by far", 'up "much"']),
            (2, "adjust", "csv", []),
            (3, "discoveries", "tsv", ["--by", "group"]),
        ]:
            (source := tmp_path / "in").write_bytes(table(seed, separator, flaw))
            (out := tmp_path / f"out.{ending}").write_bytes(b"")
            result = command(verb, source, "--statistic", "z", "-o", out, *more)
            found.append((result.exit_code, result.stderr, out.read_bytes()))
        return found

    expected = outcomes()
    as_lines()
    assert outcomes() == expected


@pytest.mark.parametrize("seed", range(6))
def test_plain_text_stays_in_lines(as_lines, seed):
    as_lines()
    text = Text("in", data := table(seed, "\t"))
    lines = Lines.of(text, sniff(text))
    rows = [row for row in csv.reader(io.StringIO(data.decode()), delimiter="\t") if row][-300:]
    assert lines[slice(None)].fill_null("").rows() == [*map(tuple, rows)]
    assert lines.to_series(0).fill_null("").to_list() == [row[0] for row in rows]


@pytest.mark.parametrize("hits", [0, 1])
def test_pieces_with_no_row_of_interest(tmp_path, as_lines, monkeypatch, hits):
    as_lines()
    monkeypatch.setattr("signwise.large.parts.PIECE_BYTES", 500)
    monkeypatch.setattr("signwise.io.source._STEP", 500)
    rows = [f"v{i}\t{(i % 19 - 9) / 10}\tg{i % 2}" for i in range(400)] + ["hit\t-9\tg1"] * hits
    (path := tmp_path / "in.tsv").write_text("\n".join(["name\tz\tg", *rows]))
    found = sw.discoveries(path, statistic="z", by="g")
    assert found.select("name", "direction").rows() == [("hit", -1)] * hits


def test_a_header_that_starts_like_compressed_data(tmp_path):
    (path := tmp_path / "in.csv").write_text("x^2,z\n16,4\n1,-1\n")
    assert sw.read(path).rows() == [(16, 4), (1, -1)]
    assert command("adjust", path, "--statistic", "z").stdout.startswith("x^2,z,p_adjusted")


@pytest.mark.parametrize("decimal", ".,")
def test_columns_are_typed_together_as_they_are_alone(decimal):
    rng, usual = random.Random(1), [["1.5", "2", "NA", None], ["1", "-2", "."], ["3.0"], [None]]
    rare = [
        ["007", "1"],
        ["1e-400", "0.5"],
        ["9" * 20, "1"],
        ["a", "1"],
        ["nan", "1"],
        [" 1", "2,5"],
    ]
    kinds = [rng.choice(usual * 30 + rare) for _ in range(300)] + [usual[1]] * 40 + [[None]]
    cells = pl.DataFrame(
        [pl.Series(str(i), rng.choices(kind, k=4), pl.String) for i, kind in enumerate(kinds)]
    )
    dialect = sniff(Text("in", b"a;b\n1;2\n"), decimal)
    alone = pl.DataFrame([inference.typed(column, dialect) for column in cells])
    assert_frame_equal(inference.all_typed(cells, dialect), alone, check_exact=True)


def test_gzip_is_one_member(tmp_path, monkeypatch):
    monkeypatch.setattr("signwise.io.writing._CELLS", 1)
    sw.write(frame := study(5000), path := tmp_path / "out.csv.gz")
    reader = zlib.decompressobj(31)
    assert reader.decompress(path.read_bytes()).decode() == frame.write_csv()
    assert reader.eof and not reader.unused_data


@pytest.mark.slow
def test_gzip_without_isal(tmp_path):
    (source := tmp_path / "in.gz").write_bytes(gzip.compress(text := b"a,b\n1,2\n"))
    code = "import sys; sys.modules['isal'] = None; import signwise as s; "
    code += "s.write(s.read(sys.argv[1]), sys.argv[2])"
    subprocess.run([sys.executable, "-c", code, source, out := tmp_path / "a.csv.gz"], check=True)
    assert gzip.decompress(out.read_bytes()) == text


@pytest.mark.slow
@pytest.mark.parametrize(("patience", "labels"), [(0, "Unpacking Reading Writing"), (60, "")])
def test_a_terminal_shows_the_progress_of_long_steps(tmp_path, patience, labels):
    (source := tmp_path / "in.gz").write_bytes(gzip.compress((DATA / "qtl.csv").read_bytes()))
    code = "import signwise.process.progress as p, signwise.cli.main as m; "
    code += f"p._SHORT = {patience}; m.main()"
    ours, theirs = pty.openpty()
    arguments = ["adjust", source, "-o", tmp_path / "out.csv"]
    with subprocess.Popen([sys.executable, "-c", code, *arguments], stderr=theirs):
        shown = b""
        while b"procedure6" not in shown and b"Error" not in shown:
            shown += os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    assert [w for w in ("Unpacking", "Reading", "Writing") if w.encode() in shown] == labels.split()
