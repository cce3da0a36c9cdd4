"""Running tasks on Dask, without waiting for ever on a cluster that cannot run them."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from signwise.common.messages import arg, require, warn
from signwise.errors import ArgumentError, DependencyError, SignwiseNotice
from signwise.process.progress import on_terminal, progress

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 20
_WAIT_SETTING = "distributed.scheduler.no-workers-timeout"


@contextmanager
def connected(address: str) -> Iterator[None]:
    """Make the scheduler at this address the current one."""
    distributed = require("distributed", "dask", arg("scheduler"))
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ArgumentError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    with client:
        yield


def load_dask() -> Any:
    """The module, or an error that names its extra."""
    return require("dask", "dask", "A run on a cluster")


def compute(tasks: list[Any]) -> list[Any]:
    """The results of delayed tasks, on the current scheduler."""
    from dask.diagnostics.progress import ProgressBar

    dask = load_dask()
    client = getattr(dask.base.get_scheduler(collections=tasks), "__self__", None)
    if not hasattr(client, "scheduler_info"):
        with ProgressBar(out=sys.stderr) if on_terminal() else nullcontext():
            return list(dask.compute(*tasks))
    return _on_workers(client, tasks)


def _on_workers(client: Any, tasks: list[Any]) -> list[Any]:
    distributed, dask = sys.modules["distributed"], load_dask()
    patience = dask.utils.parse_timedelta(dask.config.get(_WAIT_SETTING, None) or _WORKER_SECONDS)
    checked = _check_versions(client, set())
    futures, seen, done, is_told = client.compute(tasks), time.monotonic(), 0, False
    try:
        with progress("Waiting for Dask", len(futures)) as advance:
            while done < len(futures) and not any(f.status == "error" for f in futures):
                with suppress(TimeoutError):
                    distributed.wait(futures, timeout=1)
                advance(-done + (done := sum(future.done() for future in futures)))
                checked = _check_versions(client, checked)
                # A cluster that has asked for workers may wait in a queue for a long time.
                if checked or getattr(client.cluster, "plan", None):
                    seen = time.monotonic()
                elif time.monotonic() - seen > patience:
                    raise DependencyError(
                        f"The Dask scheduler has had no workers for {patience:g} s. Start some "
                        f"with `dask worker {client.scheduler.address}`, or set Dask's "
                        f"{_WAIT_SETTING}."
                    )
                if not checked and not is_told and done < len(futures):
                    is_told = True
                    warn("The Dask scheduler has no workers. Waiting for one.", SignwiseNotice)
        return list(client.gather(futures))
    except distributed.KilledWorker as error:
        raise DependencyError(
            "A task ended every Dask worker that tried it. Give the workers more memory, or cut "
            "the table into smaller files."
        ) from error
    finally:
        client.cancel(futures)


def _check_versions(client: Any, checked: set[str]) -> set[str]:
    """Look at the workers that are new, and return all that there are."""

    def versions() -> dict[str, str]:  # a nested function is sent whole, so it runs without us
        import importlib.util

        found = filter(importlib.util.find_spec, ("polars", "signwise"))
        return {name: importlib.import_module(name).__version__ for name in found}

    workers, ours = set(client.nthreads()), versions()
    new = sorted(workers - checked)
    answers = client.run(versions, workers=new, on_error="ignore") if new else {}
    for worker, theirs in answers.items():
        for name, version in ours.items():
            if theirs.get(name, "").split(".")[:2] != version.split(".")[:2]:
                raise DependencyError(
                    f"The Dask worker at {worker} has {name} {theirs.get(name, 'missing')}, and "
                    f"this process has {version}. Install the same version on both."
                )
    return workers
