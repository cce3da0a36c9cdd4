"""Random tables in random dialects and archives, then damaged, are read exactly or refused."""

import bz2
import csv
import gzip
import io
import lzma
import random
import warnings

import pytest

import signwise as sw
from tests.io.test_edges import bgzf, zstd

LABELS = ["TP53", "a b", "5'-UTR", 'the "long" form', "x,y", "a;b", "é", "基因", "HLA-DRB1", "c#1"]
PACKERS = {
    "gzip": lambda data: gzip.compress(data, mtime=0),
    "bgzip": bgzf,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": zstd,
}


def draw(rng, sizes=(3, 30, 400)):
    """A table's rows, and its lines in some dialect."""
    rows = [
        (f"{rng.choice(LABELS)}_{i}", round(rng.gauss(0, 3), 4), rng.randrange(1000))
        for i in range(rng.choice(sizes))
    ]
    separator, ending = rng.choice(",;\t|"), rng.choice(["\n", "\r\n"])
    mark = rng.choice(".,") if separator in ";\t" else "."
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(
        text := io.StringIO(), delimiter=separator, lineterminator=ending, quoting=quoting
    )
    writer.writerow(["gene", "z", "n"])
    writer.writerows((name, f"{z:.4f}".replace(".", mark), n) for name, z, n in rows)
    return rows, text.getvalue().splitlines(keepends=True), separator


def read(path, data):
    """The rows, or None if the file is refused or draws a warning."""
    path.write_bytes(data)
    with warnings.catch_warnings(action="ignore", category=sw.SignwiseNotice):
        try:
            return sw.read(path).rows()
        except (sw.SignwiseError, sw.SignwiseWarning):
            return None


@pytest.mark.parametrize("seed", range(100))
def test_an_archive_of_several_streams(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "table"
    rows, lines, _ = draw(rng)
    data = "".join(lines).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    cut, packing = rng.randrange(1, len(data)), rng.choice(sorted(PACKERS))
    first, second = (PACKERS[packing](part) for part in (data[:cut], data[cut:]))
    whole = first + second + bgzf(b"") * (packing == "bgzip")
    assert read(path, whole) == rows

    # Nothing can show a cut between two whole streams, except in bgzip.
    ends = [end for end in range(12, len(whole)) if end != len(first) or packing == "bgzip"]
    assert read(path, whole[: rng.choice(ends)]) is None
    assert read(path, whole + b"more,1,2\n") is None
    # These zstd frames have no checksum, so only their structure can be checked.
    at = len(first) + rng.randrange(4) if packing == "zstd" else rng.randrange(12, len(whole))
    flipped = whole[:at] + bytes([whole[at] ^ 1 << rng.randrange(8)]) + whole[at + 1 :]
    assert read(path, flipped) in (None, rows)


@pytest.mark.parametrize("seed", range(150))
def test_damaged_lines_never_shift_a_number_to_another_row(tmp_path, seed):
    rng = random.Random(seed)
    rows, lines, separator = draw(rng, (30, 400))
    damaged = rng.sample(range(1, len(lines)), 2)
    for at in damaged:
        line = lines[at]
        lines[at] = rng.choice(
            [
                '"' + line,
                line.replace("_", '_"', 1),
                line.rstrip() + f"{separator}7{separator}8\n",
                line[: line.index("_")] + "\n",
                "\n" + line,
                "\0" * 9 + line,
            ]
        )
    found = read(tmp_path / "table", "".join(lines).encode())
    if found is not None:
        assert len(found) == len(rows)
        for at, (got, row) in enumerate(zip(found, rows, strict=True), 1):
            assert at in damaged or got == row
