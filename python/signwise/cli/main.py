"""The commands. Each sorts its flags, calls the library and prints."""

import platform
import sys
from typing import Any

import click

import signwise
from signwise.cli import console, flags
from signwise.cli.inputs import Request
from signwise.frames.adjust import split_options
from signwise.frames.options import HELP, make_plan
from signwise.frames.outputs import decide
from signwise.frames.study import prepare
from signwise.frames.summary import count_calls, guarantee, summarise
from signwise.io.reading import Cells
from signwise.io.writing import is_text
from signwise.r import session


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(signwise.__version__, prog_name="signwise")
@click.pass_context
def main(context: click.Context) -> None:
    """Multiple testing that gets the sign right.

    Start with `signwise adjust FILE`. Its help explains how to choose a method.
    """
    context.with_resource(console.reporting())


def _on_a_file(*more: flags.Decorator) -> flags.Decorator:
    return flags.stack(
        [
            main.command(epilog=flags.choosing()),
            click.argument("file"),
            flags.output,
            flags.shared(*HELP),
            *more,
            flags.reading,
        ]
    )


@_on_a_file(flags.new_columns)
def adjust(file: str, output: str | None, **given: Any) -> None:
    """Call each row of FILE up (1), down (-1) or neither (0).

    The table comes back with p_adjusted and direction. Name the evidence with flags, or let
    signwise recognise the tool that wrote FILE. Use - for standard input.
    """
    request = Request.of(file, given)
    plan, outputs = split_options(request.options)
    as_text = output is None or console.to_stdout(output) or is_text(output)
    table = request.table()
    outputs.schema(table.names)
    study = prepare(table, plan)
    adjusted, direction = decide(study)
    new = outputs.columns(study, adjusted, direction)
    result = (
        table.to_polars().hstack(new)
        if isinstance(table, Cells) and not as_text
        else table.attach(new)
    )
    console.emit(result, output, {**study.plan.settings(), **vars(outputs)})
    console.tell_summary(*count_calls(study, direction), f"{plan.method.name}: {guarantee(plan)}")


@_on_a_file()
def summary(file: str, output: str | None, **given: Any) -> None:
    """Count the tests and calls in each family of FILE."""
    request = Request.of(file, given)
    plan = make_plan(request.options)
    study = prepare(request.table(), plan)
    console.emit_report(summarise(study, decide(study)[1]), output, study.plan.settings())


@_on_a_file(click.option("--all", is_flag=True, help="Check every method that the columns allow."))
def crosscheck(file: str, output: str | None, **given: Any) -> None:
    """Repeat the adjustment of FILE in R, and compare. Exits with 1 on a mismatch."""
    request = Request.of(file, given)
    report = signwise.crosscheck(request.table(), **request.options)
    versions = {"r_version": session.version(), "python_version": platform.python_version()}
    console.emit_report(report, output, {**request.options, **versions})
    if not console.to_stdout(output):
        console.tell(console.aligned(report))
    console.tell(
        f"{report['passed'].sum()} of {report.height} checks passed, with signwise "
        f"{signwise.__version__}, R {session.version()} and Python {platform.python_version()}."
    )
    sys.exit(0 if report["passed"].all() else 1)


@main.command(hidden=True)
def interpreter() -> None:
    """Print the Python that runs this command. The R package asks for it."""
    click.echo(sys.executable)


@main.command(epilog=flags.choosing())
@flags.output
def methods(output: str | None) -> None:
    """List the methods, with their error rates and assumptions."""
    console.emit_report(signwise.methods(), output)
