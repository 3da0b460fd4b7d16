"""The statuses and warnings of gen and its solvers."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class SpecError(ValueError):
    """Bad input: status 2."""


class Diverged(ArithmeticError):
    """The run blew up: status 3."""


class SpecWarning(UserWarning):
    """A warning from gen or from a solver."""


def warn(messages: Iterable[str]) -> None:
    """Blames the caller's line, rather than one of the package."""
    folder = os.path.dirname(__file__)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == folder:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, SpecWarning, stacklevel=level)
