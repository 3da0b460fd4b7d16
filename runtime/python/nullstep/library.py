"""nullstep.h, through ctypes, which releases the GIL in every call."""

from __future__ import annotations

import ctypes
import functools
import math
import weakref
from collections.abc import Mapping
from ctypes import CFUNCTYPE, POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p
from operator import setitem
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import Diverged, SpecError, warn
from .system import failure

Array = NDArray[np.float64]

INTERRUPTED = 4
ERRORS: dict[int, type[Exception]] = {1: MemoryError, 2: SpecError, 3: Diverged}
PAUSE = 0.1  # seconds between returns to Python, which then sees signals

Doubles = np.ctypeslib.ndpointer(np.float64, flags="C_CONTIGUOUS")
# ctypes drops a KeyboardInterrupt in a callback written in Python, so these three get built-ins.
Warn = CFUNCTYPE(None, ctypes.c_ssize_t, c_char_p)
Text = CFUNCTYPE(None, ctypes.py_object, c_char_p, c_char_p)
Number = CFUNCTYPE(None, ctypes.py_object, c_char_p, c_double)
ArraySource = CFUNCTYPE(None, c_void_p, c_size_t, POINTER(c_double), POINTER(c_double),
                        POINTER(c_int))


class Options(ctypes.Structure):
    _fields_ = [("cells", c_int * 3), ("dt", c_double), ("tolerance", c_double),
                ("parameters", POINTER(c_double)), ("threads", c_int), ("warn", Warn),
                ("monitor", c_void_p), ("context", c_void_p)]


# The result, then the arguments after the first, which is a model or a solver.
CALLS: dict[str, tuple[Any, ...]] = {
    "default_parameter": (c_char_p, c_int, POINTER(c_double)),
    "last_mesh": (None, c_void_p),
    "create": (c_int, POINTER(Options), POINTER(c_void_p)),
    "destroy": (None,),
    "message": (c_char_p,),
    "set_parameter": (c_int, c_char_p, c_double),
    "set_arrays": (c_int, c_double, ArraySource, c_void_p, c_int),
    "interpolate": (c_int, c_int, c_void_p, Doubles, Doubles, c_size_t, Doubles, Doubles),
    "advance": (c_int, c_double),
    "review_result": (None,),
    "evaluate": (c_int, Doubles, Doubles),
    "time": (c_double,),
    "end_time": (c_double,),
    "dimension": (c_int,),
    "domain": (None, Doubles, Doubles),
    "field_name": (c_char_p, c_int),
    "field_is_required": (c_int, c_int),
    "scalar_name": (c_char_p, c_int),
    "record_shape": (c_int, c_int, c_void_p),
    "record": (c_int, c_int, Doubles, Doubles),
    "record_is_coarse": (c_int, c_int),
    "record_name": (c_char_p, c_int, c_char_p, c_size_t),
    "record_attributes": (c_int, Text, Number, ctypes.py_object),
}


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace")


class Model:
    """A solver's library."""

    def __init__(self, path: Path, symbol: str) -> None:
        try:
            self.library = ctypes.CDLL(str(path))
        except OSError as error:
            raise failure(f"{error}\nIf the solver is damaged, remove {path.parent}") from None
        self.calls = {name: CFUNCTYPE(result, c_void_p, *rest)((f"ns_{name}", self.library))
                      for name, (result, *rest) in CALLS.items()}
        self.address = CFUNCTYPE(c_void_p)((symbol, self.library))()
        self.defaults: dict[str, float] = {}
        value = c_double()
        while name := self.calls["default_parameter"](self.address, len(self.defaults), value):
            self.defaults[_text(name)] = value.value

    def check_names(self, params: Mapping[str, float]) -> None:
        for name in params:
            if name not in self.defaults:
                raise SpecError(f"the spec has no parameter {name!r}; it has "
                                f"{', '.join(self.defaults) or 'none'}")


load = functools.cache(Model)


class Instance:
    """An ns_solver."""

    def __init__(self, model: Model, params: Mapping[str, float], threads: int) -> None:
        model.check_names(params)
        self.model, self.params = model, {**model.defaults, **params}
        self.heard: list[bytes] = []
        self.clock = (c_double * 2)(PAUSE)
        # `insert` takes the address of the context for a place past the end.
        self.options = Options(
            parameters=(c_double * len(self.params))(*self.params.values()), threads=threads,
            warn=Warn(self.heard.insert), context=ctypes.addressof(self.clock),
            monitor=ctypes.cast(model.library.ns_pause_at_intervals, c_void_p))
        model.calls["last_mesh"](model.address, self.options.cells)
        self.address = c_void_p()
        weakref.finalize(self, model.calls["destroy"], self.address).atexit = False
        self.check(model.calls["create"](model.address, self.options, byref(self.address)))
        self.axes = ("x", "y", "z")[:self.call("dimension")]
        self.fields, self.scalars = self._names("field_name"), self._names("scalar_name")
        self.series: list[tuple[str, str]] = []  # the names in NetCDF and in the spec
        name = ctypes.create_string_buffer(256)
        while own := self.call("record_name", len(self.series), name, len(name)):
            self.series.append((_text(name.value), _text(own)))

    def call(self, name: str, *arguments: object) -> Any:
        return self.model.calls[name](self.address, *arguments)

    def check(self, status: int) -> None:
        if status in ERRORS:
            raise ERRORS[status](_text(self.call("message")))

    def pass_on_warnings(self) -> None:
        messages = [_text(message) for message in self.heard]
        self.heard.clear()
        warn(messages)

    def _names(self, call: str) -> list[str]:
        names: list[str] = []
        while name := self.call(call, len(names)):
            names.append(_text(name))
        return names

    def attributes(self) -> dict[str, str | float]:
        found: dict[bytes, bytes | float] = {}
        self.check(self.call("record_attributes", Text(setitem), Number(setitem), found))
        return {_text(name): _text(value) if isinstance(value, bytes) else value
                for name, value in found.items()}

    def domain(self) -> Array:
        """A row for each axis."""
        ends = np.empty((2, len(self.axes)))
        self.call("domain", *ends)
        return ends.T

    def record(self, points: int) -> tuple[list[Array], list[Array]]:
        """The coordinates along each axis; and the fields, the scalars and the integrals."""
        shape = (c_size_t * len(self.axes))()
        self.check(self.call("record_shape", points, shape))
        shown = len(self.fields) * math.prod(shape)
        totals = len(self.series) - len(self.fields)
        along, values = np.empty(sum(shape)), np.empty(shown + totals)
        self.check(self.call("record", points, along, values))
        return (np.split(along, np.cumsum(shape[:-1], dtype=int)),
                [*values[:shown].reshape(-1, *reversed(shape)), *values[shown:]])
