"""The commands. Each sorts its flags, calls the library and prints.

What only one of them needs, it imports for itself, so that the others start sooner.
"""

import platform
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

import signwise
from signwise.analysis.result import analysis_of, description_of
from signwise.cli import console, flags
from signwise.cli.inputs import Request, spare_inputs, spooled, typed_flags, what_to_keep
from signwise.cli.pictures import KINDS, Picture
from signwise.common.arguments import one_of
from signwise.common.messages import arg, keeping_messages
from signwise.engine.outputs import split_options
from signwise.engine.validation import make_plan
from signwise.errors import ArgumentError
from signwise.io.load import with_types
from signwise.io.matrix import read_matrix
from signwise.io.writing import check_room
from signwise.process import startup
from signwise.tables.adapters import as_table
from signwise.verbs.summary import summary_of, summary_plan
from signwise.verbs.write import tally


class _Command(click.Command):
    def invoke(self, context: click.Context) -> Any:
        with console.reporting(self.name or ""):
            spare_inputs(
                context.params, in_place=self.name == "adjust" and not context.params["stack"]
            )
            return super().invoke(context)


class _Commands(click.Group):
    command_class = _Command

    def parse_args(self, context: click.Context, arguments: list[str]) -> list[str]:
        startup.command_started()
        return super().parse_args(context, arguments)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(signwise.__version__, prog_name="signwise")
def main() -> None:
    """Multiple testing that gets the sign right.

    Start with `signwise adjust FILE`. Its help explains how to choose a method.
    """


def _on_a_file(
    *more: flags.Decorator, several: bool = False, without: tuple[str, ...] = ()
) -> flags.Decorator:
    return flags.stack(
        [
            main.command(epilog=None if without else flags.choosing()),
            click.argument("file", nargs=-1 if several else 1, required=True),
            flags.output,
            flags.shared(*(name for name in flags.SHARED if name not in without)),
            *more,
            click.option("--correlation", hidden=True),  # so that it gets a pointer to --covariance
            flags.reading,
        ]
    )


@_on_a_file(
    flags.new_columns,
    flags.plot,
    click.option(
        "--plot-kind",
        metavar="|".join(KINDS),
        help="The figure. auto chooses it as the report does. The default is steps.",
    ),
)
def adjust(
    file: str, output: str | None, plot: str | None, plot_kind: str | None, **given: Any
) -> None:
    """Call each row of FILE up (1), down (-1) or neither (0).

    The table comes back with p_adjusted and direction. Name the columns of estimates, statistics
    or p-values with flags, or let signwise recognise them. Use - for standard input.
    """
    request = Request.of(given)
    plan, outputs = split_options(request.options)
    as_text, picture = console.is_text(output), Picture(plot)
    if plot_kind and not plot:
        raise ArgumentError("--plot-kind needs --plot FILE.")
    kind = one_of("plot_kind", plot_kind or "steps", KINDS)
    table = request.table(file, needs_all=not as_text)
    if not console.to_stdout(output):
        check_room(str(output), table.height, len(table.names) + len(outputs.schema([], plan)))
    analysis = analysis_of(table, plan, outputs)
    result = analysis.table if as_text else with_types(table, analysis._new_columns)
    picture.save(kind, analysis)
    console.emit(
        result,
        output,
        outputs.settings(analysis._calls.study.plan),
        lambda: analysis.summary,
        what_to_keep(file, output, table),
    )
    console.tell_summary(analysis._calls)


@_on_a_file(
    click.option(
        "--per",
        default="family",
        metavar="family|block",
        help="Give a row for each family (default) or for each block.",
    ),
    flags.plot,
)
def summary(file: str, output: str | None, plot: str | None, per: str, **given: Any) -> None:
    """Count the tests and calls in each family of FILE."""
    request, picture = Request.of(given), Picture(plot)
    plan = summary_plan(request.options, per)
    analysis = description_of(request.table(file), plan)
    picture.save("families", analysis)
    console.emit_report(summary_of(analysis, per), output, analysis._calls.study.plan.settings())


@_on_a_file(without=("check",))
def inspect(file: str, output: str | None, **given: Any) -> None:
    """Show how FILE is read, and the result of each check."""
    request = Request.of(given)
    table = signwise.inspect(request.table(file), **request.options)
    console.emit_report(table, output, request.options, console.as_list)


@main.command(epilog=flags.choosing())
@click.argument("file")
@click.option("-o", "--output", metavar="OUT.html", required=True, help="The page to write.")
@click.option("--title", metavar="TEXT", help="The page's heading.")
@flags.stack([flags.shared(*flags.SHARED), flags.reading])
def report(file: str, output: str, title: str | None, **given: Any) -> None:
    """Write an HTML report on FILE, with a methods paragraph."""
    from signwise.reporting import page

    request = Request.of(given)
    plan = request.noted_in(make_plan(request.options))
    page.check_name(output)
    with keeping_messages() as told:
        table = request.table(file)
    analysis = description_of(table, plan, told)
    analysis._report(output, title, "" if file == "-" else Path(file).name)
    console.tell_summary(analysis._calls)


@_on_a_file(flags.methods, without=("method", "control", "dependence"))
def compare(file: str, output: str | None, **given: Any) -> None:
    """Count the calls that several methods make on FILE."""
    request = Request.of(given)
    table = signwise.compare(request.table(file), **request.options)
    console.emit_report(table, output, request.options)


@_on_a_file(
    flags.new_columns,
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
    several=True,
)
def discoveries(
    file: tuple[str, ...], output: str | None, scheduler: str | None, **given: Any
) -> None:
    """Return just the called rows of files too large for memory.

    Each FILE may be a pattern, such as 'chr*.tsv'. Together they form one table, which may be
    read twice.
    """
    from signwise.large.cluster import connected
    from signwise.large.discoveries import find

    request, as_text = Request.of(given), console.is_text(output)
    if request.stack:
        raise ArgumentError(f"{arg('stack')} needs the whole table in memory. Use adjust.")
    with spooled(file) as files, connected(scheduler) if scheduler else nullcontext():
        found = find(
            files, request.options, request.hints, request.locator, on_cluster=bool(scheduler)
        )
    calls = found.calls(as_typed=as_text)
    console.emit(
        calls,
        output,
        found.settings,
        lambda: tally(calls, found.settings, is_whole=False),
        what_to_keep(file[0], output),
    )
    direction = found.new.to_series(1)
    console.tell_calls(
        int((direction == 1).sum()), int((direction == -1).sum()), found.n, 0, found.plan
    )


@_on_a_file(click.option("--all", is_flag=True, help="Check every method that the columns allow."))
def crosscheck(file: str, output: str | None, **given: Any) -> None:
    """Repeat the adjustment of FILE in R, and compare. Exits with 1 on a mismatch."""
    from signwise.r import session

    request = Request.of(given)
    report = signwise.crosscheck(request.table(file), **request.options)
    versions = {"r_version": session.version(), "python_version": platform.python_version()}
    console.emit_report(report, output, {**request.options, **versions})
    if not console.to_stdout(output):
        console.tell(console.aligned(report))
    console.tell(
        f"{report['passed'].sum()} of {report.height} checks passed, with signwise "
        f"{signwise.__version__}, R {session.version()} and Python {platform.python_version()}."
    )
    sys.exit(0 if report["passed"].all() else 1)


@main.command()
@flags.stack(
    [
        flags.output,
        flags.design,
        flags.methods,
        flags.shared("min_effect", "errors", "alpha"),
        flags.plot,
    ]
)
def simulate(output: str | None, plot: str | None, correlation: str | None, **flagged: Any) -> None:
    """Estimate each method's error rates and power for a design.

    The columns mdfwer and mdfdr count wrong signs and calls on a true zero. Those that start with
    f1_ count the errors of --errors sign, type1_ only calls on a true zero, and sign_ only wrong
    signs. Columns that end in _se are Monte Carlo standard errors.
    """
    options, picture = typed_flags(flagged), Picture(plot)
    console.is_text(output)
    if correlation is not None:
        if "dependence" in options:
            raise ArgumentError("--correlation and --dependence do the same job. Give one of them.")
        options["dependence"] = read_matrix(correlation).values.tolist()
    result = signwise.simulate(**options)
    picture.save("simulation", as_table(result))
    console.emit_report(result, output, options)


@main.command(hidden=True)
def interpreter() -> None:
    """Print the Python that runs this command. The R package asks for it."""
    click.echo(sys.executable)


@main.command(epilog=flags.choosing())
@flags.output
def methods(output: str | None) -> None:
    """List the methods, with their error rates and assumptions.

    The column named family says which errors the method's theorem covers: F those of --errors
    mixed, and F1 those of --errors sign. An F1 method covers mixed errors at half the level.
    """
    console.emit_report(signwise.methods(), output)
