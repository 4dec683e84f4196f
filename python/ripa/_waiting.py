"""Long calls. They run on a thread of their own, while the caller's stays in Python, where it shows
progress, issues warnings and takes Ctrl-C."""

import contextlib
import inspect
import queue
import signal
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from . import _native
from ._errors import CaseWarning

ShowProgress = Callable[[float, float], None]
Event = str | tuple[float, float] | None  # a warning, a time and the end, or the call's return


def warn(message: str) -> None:
    """From the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CaseWarning, stacklevel=level)


class Listener:
    def __init__(self) -> None:
        events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        stop = threading.Event()
        self._events, self._stop = events, stop
        self.callbacks = _native.Callbacks(
            None,
            _native.OnProgress(lambda _, now: events.put((now[0].time, now[0].end))),
            _native.OnWarning(lambda _, message: events.put(_native.text_of(message))),
            _native.ShouldStop(lambda _: stop.is_set()),
        )

    def call(self, name: str, *arguments: Any, show: ShowProgress | None = None) -> None:
        """Any exception here stops the call, and is raised once the library has let go."""
        outcome: Future[None] = Future()
        self._stop.clear()
        while not self._events.empty():
            self._events.get()
        try:
            threading.Thread(target=self._work, args=(outcome, name, arguments)).start()
            self._relay(outcome, show)
        except BaseException as interruption:
            while not outcome.done():
                with contextlib.suppress(BaseException):
                    self._stop.set()
                    _ = outcome.cancel() or outcome.exception()
            if not outcome.cancelled() and (error := outcome.exception()):
                interruption.add_note(f"ripa: {error}")
            raise
        try:
            outcome.result()
        finally:
            del outcome  # or it would keep its exception's frames, and they it

    def _work(self, outcome: Future[None], name: str, arguments: tuple[Any, ...]) -> None:
        # The driver's threads and its linker inherit this. Ctrl-C reaches the whole process group,
        # and PoCL aborts if its linker dies.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        if outcome.set_running_or_notify_cancel():
            try:
                _native.call(name, *arguments)
            except BaseException as error:
                outcome.set_exception(error.with_traceback(None))
            else:
                outcome.set_result(None)
            self._events.put(None)

    def _relay(self, outcome: Future[None], show: ShowProgress | None) -> None:
        while not (outcome.done() and self._events.empty()):
            try:
                event = self._events.get(timeout=0.1)
            except queue.Empty:
                continue
            if isinstance(event, str):
                warn(event)
            elif event and show:
                show(*event)
