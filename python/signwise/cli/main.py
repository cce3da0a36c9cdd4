"""The commands. Each sorts its flags, calls the library and prints."""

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


@main.command(epilog=flags.choosing())
@flags.output
def methods(output: str | None) -> None:
    """List the methods, with their error rates and assumptions."""
    console.emit_report(signwise.methods(), output)
