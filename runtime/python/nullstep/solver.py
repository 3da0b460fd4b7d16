"""`solve` and `Solver`."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import data
from .errors import SpecError
from .library import INTERRUPTED, Array, Instance
from .problem import Problem
from .progress import Choice, Progress
from .spec import Source, numbers_of


def _times_of(times: ArrayLike | None) -> list[float] | None:
    if times is None:
        return None
    try:
        array = np.atleast_1d(np.asarray(times, dtype=float))
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 1 or not array.size or np.isnan(array).any() \
            or not (np.all(array[1:] > array[:-1]) or np.all(array[1:] < array[:-1])):
        raise SpecError("times must be numbers, in the order of the run, with none twice")
    return [float(t) for t in array]


def _time_name(instance: Instance) -> str:
    """As in NetCDF, the unknowns keep their names, and any other that clashes gains underscores."""
    name = "time"
    while name in instance.fields + instance.scalars:
        name += "_"
    return name


def _dataset(instance: Instance, times: list[float], along: list[Array],
             records: list[list[Array]]) -> xr.Dataset:
    time = _time_name(instance)
    variables: dict[str, Any] = {}
    for (name, long_name), values in zip(instance.series, zip(*records)):
        while name == time or name in variables:
            name += "_"
        dimensions = (time, *reversed(instance.axes))[:1 + np.ndim(values[0])]
        variables[name] = dimensions, np.array(values), {"long_name": long_name}
    coordinates: dict[str, Any] = {axis: (axis, places, {"long_name": axis})
                                   for axis, places in zip(instance.axes, along)}
    coordinates[time] = time, times, {"long_name": "time", "axis": "T"}
    return xr.Dataset(variables, coordinates, instance.attributes())


class Solver:
    """A solver that is built once, then advanced, read, set and run again.

    It takes the arguments of `solve`. A copy or a pickle of it starts from the initial data.
    """

    def __init__(self, spec: Source = None, *, params: Mapping[str, float] | None = None,
                 times: ArrayLike | None = None, initial: Any = None, points: int = 0,
                 threads: int = 0, progress: Choice = None, **keys: Any) -> None:
        self._times, self._params = _times_of(times), numbers_of(params)
        self._points, self._threads, self._progress = points, threads, progress
        if spec is None and self._times and keys.get("t_end") is None:
            keys["t_end"] = self._times[-1]
        self._problem = Problem(spec, initial, keys)
        self._open()

    def _open(self) -> None:
        self._lock = threading.RLock()  # the library takes one thread at a time
        self._instance = self._problem.start(self._params, self._threads, self._points)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items()
                if name not in ("_lock", "_instance")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._open()

    @property
    def time(self) -> float:
        with self._lock:
            return float(self._instance.call("time"))

    @property
    def params(self) -> Mapping[str, float]:
        """A copy; `set` changes them."""
        return dict(self._instance.params)

    def advance(self, t: float | None = None) -> xr.Dataset:
        """Steps to time t, or to t_end, and reads the state. After Ctrl-C it can go on."""
        with self._lock:
            return self._march(_times_of(t), review=False).squeeze(_time_name(self._instance))

    def read(self) -> xr.Dataset:
        """The present state, with its time as a scalar coordinate."""
        with self._lock:
            along, values = self._instance.record(self._points)
            state = _dataset(self._instance, [self.time], along, [values])
            return state.squeeze(_time_name(self._instance))

    def evaluate(self, *x: float) -> dict[str, float]:
        """Each field at one point."""
        with self._lock:
            instance = self._instance
            if len(x) != len(instance.axes):
                raise SpecError(f"give the point as {', '.join(instance.axes)}")
            values = np.empty(len(instance.fields))
            instance.check(instance.call("evaluate", np.array(x, dtype=float), values))
            return dict(zip(instance.fields, map(float, values)))

    def set(self, state: Any = None, *, params: Mapping[str, float] | None = None,
            time: float | None = None) -> None:
        """Changes parameters, the time, or unknowns, given as functions, arrays or numbers."""
        with self._lock:
            instance, values = self._instance, numbers_of(params)
            instance.model.check_names(values)
            for name, value in values.items():
                instance.check(instance.call("set_parameter", name.encode(), value))
                instance.params[name] = self._params[name] = value
            if state is not None or time is not None:
                data.project(instance, data.by_name(state), self.time if time is None else time,
                             self._points)
            instance.pass_on_warnings()

    def reset(self, *, params: Mapping[str, float] | None = None, initial: Any = None) -> None:
        """Goes back to the start. The parameters and initial data that it is given stay."""
        with self._lock:
            values = {**self._params, **numbers_of(params)}
            problem = self._problem if initial is None else self._problem.with_initial(initial)
            model = self._instance.model if initial is None else None
            self._instance = problem.start(values, self._threads, self._points, model)
            self._problem, self._params = problem, values

    def run(self, *, params: Mapping[str, float] | None = None, times: ArrayLike | None = None,
            initial: Any = None) -> xr.Dataset:
        """Resets, and returns what `solve` would."""
        with self._lock:
            wanted = _times_of(times) or self._times
            self.reset(params=params, initial=initial)
            return self._march(wanted, review=True)

    def _march(self, times: list[float] | None, review: bool) -> xr.Dataset:
        instance = self._instance
        times = times or [instance.call("end_time")]
        progress = Progress(self._progress, self.time, times[-1])
        reached: list[float] = []
        records, coarse = [], False
        try:
            for t in times:
                status = INTERRUPTED
                while status == INTERRUPTED:
                    status = instance.call("advance", t)
                    instance.check(status)
                    progress.show(self.time)
                if self.time not in reached[-1:]:
                    along, values = instance.record(self._points)
                    reached.append(self.time)
                    records.append(values)
                    coarse |= bool(instance.call("record_is_coarse", self._points))
                if self.time != t:  # it is steady
                    break
            if review and self.time == times[-1] != instance.call("end_time"):
                instance.call("review_result")
        finally:
            progress.clear()
            instance.pass_on_warnings()
        result = _dataset(instance, reached, along, records)
        if coarse:
            result.attrs["note"] = "the mesh is finer than these points; give more `points`"
        return result


def solve(spec: Source = None, *, params: Mapping[str, float] | None = None,
          times: ArrayLike | None = None, initial: Any = None, points: int = 0, threads: int = 0,
          progress: Choice = None, **keys: Any) -> xr.Dataset:
    """Solves a problem, and returns it laid out as the NetCDF output.

    spec: a path, or Lua text. The keys replace its own, or stand for it.
    params: values by name. Strings may use these names.
    times: those to record; by default, only the end.
    initial: a key like any other; or a function of arrays, an array, or a dict or Dataset of such.
    points, threads: as --points and --threads.
    progress: True or False for the line on standard error, or a function that gets the time.
    """
    solver = Solver(spec, params=params, times=times, initial=initial, points=points,
                    threads=threads, progress=progress, **keys)
    return solver._march(solver._times, review=True)
