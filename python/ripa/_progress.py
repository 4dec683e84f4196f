"""A bar in a notebook or on a terminal, and an occasional line in a log."""

import contextlib
import functools
import sys
import threading
import warnings
from collections.abc import Iterator
from typing import Any

from ._waiting import ShowProgress

FORM = "{percentage:3.0f}%|{bar}| t = {n:.5g} of {total:.5g}, {remaining} left"


@functools.cache
def bar_class() -> Any:
    """One that leaves no thread or semaphore behind, which would trouble multiprocessing."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that without ipywidgets the bar is text
        from tqdm.auto import tqdm

    return type("Bar", (tqdm,), {"monitor_interval": 0, "_lock": threading.RLock()})


def open_bar(time: float, end: float) -> Any:
    in_notebook = "ipykernel" in sys.modules
    interval = 0.2 if in_notebook or sys.stderr.isatty() else 30
    return bar_class()(
        initial=time,
        total=end,
        bar_format=FORM,
        leave=False,
        miniters=0,
        mininterval=interval,
        delay=0 if in_notebook else interval,
    )


@contextlib.contextmanager
def progress_bar() -> Iterator[ShowProgress]:
    bars: list[Any] = []

    def show(time: float, end: float) -> None:
        if bars:
            bars[0].update(time - bars[0].n)
        elif time < end and sys.stderr:
            bars.append(open_bar(time, end))

    try:
        yield show
    finally:
        for bar in bars:
            bar.close()
