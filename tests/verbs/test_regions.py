import numpy as np
import polars as pl
import pytest

import signwise as sw
from tests.common import command, printed

BED = "chr1\t100\t200\nchr1\t200\t300\nchr1\t400\t500\nchrX\t0\t50\n"
AT = {"chromosome": "chr", "position": "bp"}


@pytest.mark.parametrize(
    "bed",
    [
        BED,
        "chr \t start \t stop\n" + BED.replace("\t", " \t "),
        'track name="a b"\n#c\ts\te\n' + BED,
    ],
)
def test_intervals_are_half_open_and_count_from_zero(tmp_path, bed):
    (path := tmp_path / "r.bed").write_text(bed)
    snps = pl.LazyFrame({"chr": ["1", "chr1", "01", "Chr1", "x"], "bp": [101, 200, 201, 500, 1]})
    blocks = sw.assign_blocks(snps, path, **AT).collect()["block"].to_list()
    assert blocks == ["1:100-200", "1:100-200", "1:200-300", "1:400-500", "X:0-50"]


def test_rows_outside_are_reported_and_kept(tmp_path):
    (path := tmp_path / "r.bed").write_text(BED)
    snps = {"chr": [1, 1, 1, 1, 2, None, 1], "bp": [150, 100, 301, 501, 5, 5, None]}
    with pytest.warns(sw.SignwiseWarning, match="No region holds 6 rows; the first is row 1"):
        assert sw.assign_blocks(snps, path, **AT)["block"].to_list() == ["1:100-200"] + [None] * 6
    with pytest.warns(sw.SignwiseWarning, match="block of its own"):
        blocks = sw.assign_blocks(snps, path, **AT, outside="gap")["block"].to_list()
    gaps = ["1:gap-after-0", "1:gap-after-300", "1:gap-after-500", "2:gap-after-0"]
    assert blocks == ["1:100-200", *gaps, None, None]


@pytest.mark.filterwarnings("ignore:No region")
def test_against_a_plain_search():
    rng = np.random.default_rng(0)
    edges = np.sort(rng.choice(300, (3, 20), replace=False)).reshape(3, 10, 2)
    bed = [(c, int(s), int(e)) for c in (2, 0, 1) for s, e in edges[c]]
    snps = pl.DataFrame({"chr": rng.integers(4, size=2000), "bp": rng.integers(310, size=2000)})
    expected = [
        next((f"{c}:{s}-{e}" for c, s, e in bed if c == k and s <= bp - 1 < e), None)
        for k, bp in snps.rows()
    ]
    regions = pl.DataFrame(bed, orient="row")
    assert sw.assign_blocks(snps, regions, **AT)["block"].to_list() == expected


@pytest.mark.parametrize(
    ("starts", "ends", "message"),
    [
        ([0, 9], [10, 20], r"1:0-10 \(row 0\) and 1:9-20 \(row 1\) overlap"),
        ([0, 30], [10, 20], "row 1"),
    ],
)
def test_bad_regions(starts, ends, message):
    with pytest.raises(sw.DataError, match=message):
        sw.assign_blocks({"chr": [1], "bp": [1]}, {"c": [1, 1], "s": starts, "e": ends}, **AT)


def test_the_command_line(tmp_path):
    (path := tmp_path / "r.bed").write_text(BED)
    table = "chr,bp,p,beta\n1,150,0.01,1\n1,160,0.02,-1\n1,350,0.9,1\n"
    flags = ["--regions", path, "--chromosome=chr", "--position=bp", "--method=procedure8"]
    refused = command("adjust", "-", *flags, stdin=table)
    assert (
        refused.exit_code == 2 and "row 3" in refused.stderr and "--outside gap" in refused.stderr
    )
    calls = printed(command("adjust", "-", *flags, "--outside=gap", stdin=table))
    assert calls["block"].to_list() == ["1:100-200", "1:100-200", "1:gap-after-300"]
    assert calls["p_adjusted"].to_list() == pytest.approx([0.03, 0.06, 1])


@pytest.mark.parametrize(
    "bed",
    [
        "X 0 100\n1 0 50\n2 0 50\n3 0 50\n",
        "track name=a\n1\t0\t50\n# a note, with 1 2\n\nX  0\t 100\r\n2 7 7\n",
        "X 0 100 a 0 + 0 100 255,0,0 2 10,20, 0,80,\r1 0 50 b 0 - 0 50 0 1 50, 0,\r",
        "X\t0\t100\ta name with spaces\n1\t0\t50\t\n",
        '"chr","start","end"\n"X",0,1e+02\n"1",0,50\n',
    ],
)
def test_bed_files_as_the_specification_allows(tmp_path, bed):
    (path := tmp_path / "r.bed").write_bytes(bed.encode())
    blocks = sw.assign_blocks({"chr": ["X", "1"], "bp": [100, 1]}, path, **AT)["block"]
    assert blocks.to_list() == ["X:0-100", "1:0-50"]


def with_regions(tmp_path, verb, text, *flags):
    (tmp_path / "ld.bed").write_text("chr1\t0\t100\nchr1\t100\t200\n")
    (tmp_path / "scan.csv").write_text(text)
    options = ["--statistic=z", "--method=block_bh", "--regions", tmp_path / "ld.bed", *flags]
    return command(verb, tmp_path / "scan.csv", *options)


@pytest.mark.parametrize("verb", ["adjust", "discoveries"])
@pytest.mark.parametrize(
    "header", ["CHR,BP,GENPOS", "#CHROM,POS,A1_FREQ", "CHROM,GENPOS,INFO", "chr,ps,af"]
)
def test_the_command_finds_the_chromosome_and_the_position(tmp_path, verb, header):
    done = with_regions(tmp_path, verb, f"{header},z\n1,50,0.25,6\n1,150,0.5,-7\n1,9,0.1,0.2\n")
    assert printed(done)["block"].to_list()[:2] == ["1:0-100", "1:100-200"]
    assert f"--position {header.split(',')[1]}." in done.stderr


def test_two_positions_that_differ_are_a_question(tmp_path):
    text = "chromosome,base_pair_location,hm_pos,z\n1,50,150,6\n1,60,160,0.1\n"
    assert (
        "Name the one on the regions' genome build as --position"
        in with_regions(tmp_path, "adjust", text).stderr
    )
    done = with_regions(tmp_path, "adjust", text, "--position=hm_pos")
    assert printed(done)["block"].to_list() == ["1:100-200"] * 2
    assert "Name it as --position" in with_regions(tmp_path, "adjust", "chr,at,z\n1,5,6\n").stderr
