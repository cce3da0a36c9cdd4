import subprocess
import sys

import pytest

import signwise as sw
from tests.common import DATA, METHODS, command, printed, up_and_down

QTL = [DATA / "qtl.csv", "--by", "trait", "--block", "chromosome", "--dependence", "within_blocks"]


def test_adjust_prints_the_table_and_tells_the_rest():
    result = command("adjust", *QTL)
    assert up_and_down(printed(result)) == (277, 94)
    assert "--estimate estimate --std-error std_error --dof dof" in result.stderr
    assert "277 up and 94 down among 2,808 tests in 24 families" in result.stderr


def test_summary_and_methods():
    counts = printed(command("summary", *QTL))
    assert (counts.height, counts["n_up"].sum(), counts["n_blocks"].max()) == (24, 277, 5)
    assert printed(command("methods")).equals(sw.methods())


def test_numbers_or_columns():
    table = "t,n\n2.228138851986,10\n"
    for flags in (["--dof=10", "--n-tests=1e1"], ["--dof=n", "--n-tests=n"]):
        calls = printed(command("adjust", "-", "--statistic=t", *flags, stdin=table))
        assert calls["p_adjusted"][0] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([DATA / "qtls.csv"], 'Did you mean "qtl.csv"'),
        ([DATA], "directory"),
        ([*QTL, "--alpha=0"], "--alpha must be"),
        ([*QTL, "--n-tests=0"], "--n-tests must be"),
        (
            [*QTL, "--p-value=cm", "--estimate=estimate"],
            "in row 2.\nIf it holds -log10(p), pass it as --neg-log10-p",
        ),
        ([*QTL[:5]], "--dependence between_blocks"),
        ([*QTL, "--position=cm"], "needs --regions"),
        ([*QTL, "-o", "out.doc"], "no format"),
        ([*QTL, "-o", DATA / "absent" / "out.csv"], "Cannot write"),
    ],
)
def test_bad_input_exits_2_with_one_message(arguments, message):
    result = command("adjust", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr and result.stderr.count("Error:") == 1


def test_help_teaches_the_choice():
    text = command("adjust", "--help").stdout
    assert all(word in text for word in [*METHODS, "opposites", "before you look"])


def test_a_reader_that_stops_early_causes_no_traceback():
    arguments = [sys.executable, "-m", "signwise", "adjust", *map(str, QTL)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        errors = process.stderr.read().decode()
    assert "277 up" in errors and "Error" not in errors


def test_import_is_light():
    heavy = "{'rpy2', 'matplotlib', 'dask', 'scipy', 'pandas', 'pyarrow', 'jinja2'}"
    heavy += " | {'signwise.' + name for name in ('plot', 'simulation', 'r', 'large')}"
    code = f"import signwise, sys; print(({heavy}) & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
