"""`python -m benchmarks [SECTION ...]` measures the figures of docs/performance.md."""

import os
import platform
import sys
import warnings
from importlib.metadata import version

from benchmarks import commands, correlated, files, in_memory, small
from benchmarks.measure import processor_ticks

SECTIONS = (
    small.small,
    in_memory.speed,
    in_memory.against_r,
    in_memory.beyond,
    in_memory.checks,
    in_memory.hard_inputs,
    in_memory.families,
    in_memory.memory,
    in_memory.scaling,
    in_memory.overheads,
    correlated.covariance,
    correlated.draws,
    commands.commands,
    commands.wide,
    files.reading,
    files.streaming,
)


def main(wanted: list[str]) -> None:
    """Run the named sections, or all."""
    sections = {section.__name__: section for section in SECTIONS}
    if set(wanted) - sections.keys():
        sys.exit(f"The sections are: {' '.join(sections)}")
    warnings.simplefilter("ignore")
    packages = ("polars", "numpy", "scipy", "statsmodels", "pandas")
    print(f"{os.cpu_count()} cores, Python {platform.python_version()},", end=" ")
    print(", ".join(f"{name} {version(name)}" for name in packages), end="\n\n")
    print("| Work | Measured | Result | Goal | Met |\n|---|---|---|---|---|")
    before = processor_ticks()
    for name in wanted or sections:
        for line in sections[name]():
            print(line, flush=True)
    worked, stolen = (now - then for now, then in zip(processor_ticks(), before, strict=True))
    print(f"\nThe host took {stolen / (worked + stolen):.0%} of the processor time.")


if __name__ == "__main__":
    main(sys.argv[1:])
