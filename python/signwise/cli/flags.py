"""The flags that several commands share."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TypeAlias, get_args

import click

from signwise.engine.options import HELP, OnInvalid
from signwise.engine.regions import Outside
from signwise.procedures.methods import ASSUMPTIONS, METHODS, Control, Dependence, Errors, choose
from signwise.simulation.design import Noise, Structure

Decorator: TypeAlias = Callable[[Callable[..., None]], Callable[..., None]]


def number_or_name(text: str) -> float | str:
    """A flag's value as a number, if it is one."""
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number


def _split(context: click.Context, flag: click.Parameter, values: tuple[str, ...]) -> Any:
    return tuple(item.strip() for value in values for item in value.split(","))


def _choices(literal: Any) -> dict[str, Any]:
    """Show the choices, but leave the check, with its better message, to the library."""
    return {"metavar": "|".join(get_args(literal))}


_KINDS: dict[str, dict[str, Any]] = {
    "dof": {"type": number_or_name, "metavar": "N|COLUMN"},
    "null": {"type": number_or_name, "metavar": "N|COLUMN"},
    "n_tests": {"type": number_or_name, "metavar": "N|COLUMN"},
    "by": {"multiple": True, "metavar": "COLUMN"},
    "block": {"multiple": True, "metavar": "COLUMN"},
    "method": {"metavar": "NAME"},
    "control": _choices(Control),
    "dependence": {"metavar": "KIND"},
    "errors": _choices(Errors),
    "on_invalid": _choices(OnInvalid),
    "covariance": {"metavar": "FILE"},
    "draws": {"metavar": "FILE"},
    "split": {"type": float},
    "alpha": {"type": float},
    "intervals": {"is_flag": True},
    "labels": {"nargs": 2, "metavar": "DOWN UP"},
    "min_effect": {"type": float, "metavar": "SIZE"},
}


#: The options of `adjust` that have a flag. A file holds no fit whose terms could be chosen.
SHARED = tuple(name for name in HELP if name != "terms")


def stack(decorators: Iterable[Decorator]) -> Decorator:
    """Several decorators as one, in the order that the help shows."""
    listed = list(decorators)

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for decorator in reversed(listed):
            command = decorator(command)
        return command

    return decorate


def shared(*names: str) -> Decorator:
    """A flag for each of these options of `adjust`."""
    return stack(
        click.option("--no-check", is_flag=True, help="Skip the checks that catch a misread table.")
        if name == "check"
        else click.option(
            "--" + name.replace("_", "-"),
            name,
            help=HELP[name] + (" Repeat it for several." if name in ("by", "block") else ""),
            **_KINDS.get(name, {"metavar": "COLUMN"}),
        )
        for name in names
    )


output = click.option(
    "-o",
    "--output",
    metavar="OUT",
    help="Save as .csv, .tsv, .xlsx, .parquet or .arrow. The default is CSV on standard output.",
)
plot = click.option("--plot", metavar="FILE", help="Draw a figure, as .png, .svg or .pdf.")
methods = click.option(
    "--methods",
    metavar="NAME,...",
    multiple=True,
    callback=_split,
    help="The methods to run. The default is all that apply.",
)
design = stack(
    [
        click.option(
            "--effects",
            metavar="X,...",
            multiple=True,
            callback=_split,
            help="Each test's true effect, in standard errors.",
        ),
        click.option(
            "--n-tests", type=float, metavar="N", help="The number of tests, in place of --effects."
        ),
        click.option("--share", type=float, help="With --n-tests: the share of non-zero effects."),
        click.option(
            "--size", type=float, help="The size of the non-zero effects. Their signs alternate."
        ),
        click.option(
            "--dependence",
            metavar="KIND",
            help=f"How the tests are correlated: {', '.join(get_args(Structure))}.",
        ),
        click.option(
            "--correlation", metavar="FILE", help="A correlation matrix, in place of --dependence."
        ),
        click.option(
            "--rho", type=float, help="The correlation for --dependence. The default is 0.5."
        ),
        click.option("--n-blocks", type=int, help="Cut the tests into this many blocks."),
        click.option(
            "--noise", help="The noise's distribution. The default is normal.", **_choices(Noise)
        ),
        click.option("--dof", type=float, help="Degrees of freedom of t noise."),
        *(
            click.option(f"--{name}", metavar="X,...", multiple=True, callback=_split, help=text)
            for name, text in (
                ("weights", "A weight for each test."),
                ("covariate", "For adaptive_bh: a covariate value for each test."),
            )
        ),
        click.option(
            "--replicates",
            type=float,
            metavar="N",
            help="The number of simulated studies. The default is 10,000.",
        ),
        click.option("--seed", type=int, help="The random seed. The default is 0."),
    ]
)
reading = stack(
    [
        click.option(
            "--stack",
            is_flag=True,
            help="Reshape a table with columns for several contrasts to one row for each test.",
        ),
        click.option("--regions", metavar="BED", help="Use this BED file's regions as the blocks."),
        click.option(
            "--chromosome",
            metavar="COLUMN",
            help="For --regions: the chromosome, if it is not found.",
        ),
        click.option(
            "--position",
            metavar="COLUMN",
            help="For --regions: the position, from 1, if it is not found.",
        ),
        click.option(
            "--outside",
            help="What to do with rows outside every region. null (default): give them no block, "
            "which is an error. gap: make each stretch between regions a block.",
            **_choices(Outside),
        ),
        click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1251."),
        click.option("--decimal", metavar=".|,", help="The file's decimal mark."),
        click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    ]
)
new_columns = stack(
    [
        click.option("--prefix", metavar="TEXT", help="Start the new columns' names with this."),
        click.option(
            "--log10", is_flag=True, help="Add neg_log10_p_adjusted, for p-values that round to 0."
        ),
    ]
)


@cache
def choosing() -> str:
    """The help text on the choice of method."""
    lines = [f"  {'--dependence':<16}{'--control fdr':<15}{'--control fwer':<23}holds if"]
    for kind in get_args(Dependence):
        fdr, fwer = choose("fdr", kind, "mixed"), choose("fwer", kind, "mixed")
        lines.append(f"  {kind:<16}{fdr.name:<15}{fwer.name:<23}{ASSUMPTIONS[kind]}")
    return (
        "Choose the method before you look at its calls. Say which error rate you need, and how "
        "the tests depend on each other:\n\n\b\n" + "\n".join(lines) + "\n\n"
        "The two kinds of block are opposites. Markers on chromosomes are within_blocks. Several "
        "outcomes, each measured at independent sites, are between_blocks, with the outcome as "
        "the block.\n\nThe numbered procedures are Guo and Romano's. The default, procedure6, "
        "makes the calls of Benjamini and Hochberg, with signs. With within_blocks, --method "
        "block_bh makes all the calls of procedure8 and usually more."
        f"\n\n--method takes {', '.join(METHODS)}."
    )
