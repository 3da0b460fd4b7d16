"""How far a run has come."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable
from typing import Union

Choice = Union[bool, Callable[[float], object], None]
PATIENCE = 1  # seconds before a line appears unasked


class Progress:
    def __init__(self, choice: Choice, start: float, end: float) -> None:
        self.choice, self.start, self.end = choice, start, end
        self.due = time.monotonic() + (PATIENCE if choice is None else 0)
        self.width = 0
        if choice is None:
            self.choice = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())

    def show(self, t: float) -> None:
        if callable(self.choice):
            self.choice(t)
        elif self.choice and time.monotonic() >= self.due:
            self.due = time.monotonic() + 0.1
            span = self.end - self.start
            share = f" ({(t - self.start) / span:.0%})" if span and math.isfinite(span) else ""
            line = f"t = {t:.6g}{share}".ljust(self.width)
            self.width = len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print(f"\r{' ' * self.width}\r", end="", file=sys.stderr, flush=True)
