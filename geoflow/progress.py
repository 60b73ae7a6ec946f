"""Long tasks say how far they are; whoever listens decides how to show it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[float], None]
Listener = Callable[[str, float | None, bool], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


def task(
    title: str, total: float | None = None, *, in_bytes: bool = False
) -> AbstractContextManager[Advance]:
    """A block of work. It yields a function to call with each amount done."""
    listener = _listener.get()
    return listener(title, total, in_bytes) if listener else nullcontext(lambda _amount: None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the tasks begun inside the block to ``listener``."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
