"""Signs of progress, on standard error and only when it is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TimeElapsedColumn,
)


@contextmanager
def working(doing: str, steps: int = 1) -> Iterator[Callable[[], None]]:
    """A spinner, with a bar if there are several steps. Yields what to call after each."""
    bar = [BarColumn(), MofNCompleteColumn()] if steps > 1 else []
    with Progress(
        SpinnerColumn(),
        doing,
        *bar,
        TimeElapsedColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not sys.stderr.isatty(),
    ) as progress:
        task = progress.add_task(doing, total=steps)
        yield lambda: progress.advance(task)
