"""Initial data that are functions or arrays."""

from __future__ import annotations

from collections.abc import Mapping
from ctypes import c_size_t
from typing import Any

import numpy as np
import xarray as xr

from .errors import SpecError
from .library import INTERRUPTED, Array, ArraySource, Instance

# By the name of an unknown; None stands for the only one that needs data.
Data = dict[Any, Any]


def _is_data(value: object) -> bool:
    if isinstance(value, (list, tuple)):
        return not any(isinstance(item, str) for item in value)
    return callable(value) or np.ndim(value) > 0  # type: ignore[arg-type]


def by_name(given: Any) -> Data:
    if isinstance(given, xr.Dataset):
        return {array.attrs.get("long_name", name): array for name, array in given.items()}
    return dict(given) if isinstance(given, Mapping) else {} if given is None else {None: given}


def split(initial: Any) -> tuple[Data, Data]:
    """What Lua reads, and what crosses as arrays."""
    parts: tuple[Data, Data] = {}, {}
    for name, value in by_name(initial).items():
        parts[isinstance(value, xr.DataArray) or _is_data(value)][name] = value
    return parts


def _numbers(name: str | None, value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype.kind not in "biufc":
        raise SpecError(f"the data for {name or 'the field'} are not numbers; give an array, or a "
                        "function that returns one")
    return array.astype(complex if array.dtype.kind == "c" else float)


def _called(data: Data, x: Array) -> Data:
    """Calls the functions at the points, which are rows. One may return a dict."""
    found: Data = {}
    for name, value in data.items():
        if not callable(value):
            continue
        result = value(*x.T.copy())
        for part, array in (result if isinstance(result, Mapping) else {name: result}).items():
            found[part] = _numbers(part, array)
            if found[part].shape not in ((), (len(x),)):
                raise SpecError(f"the function for {part or 'the field'} returns the shape "
                                f"{found[part].shape}; return that of x, or a dict of such arrays")
    return found


def _last(value: Any) -> Any:
    return value.isel(time=-1) if "time" in getattr(value, "dims", ()) else value


def extremes(data: Data, domain: Array) -> dict[Any, tuple[complex, complex]]:
    """The least and the largest of each, as far as a grid shows them."""
    count = (1024, 64, 16)[len(domain) - 1]
    grid = np.meshgrid(*(low + (high - low) * (np.arange(count) + 0.5) / count
                         for low, high in domain))
    arrays = {name: _numbers(name, _last(value)) for name, value in data.items()
              if not callable(value)}
    found = {}
    for name, array in {**arrays, **_called(data, np.reshape(grid, (len(domain), -1)).T)}.items():
        finite = array[np.isfinite(array)]
        if not finite.size:
            raise SpecError(f"the data for {name or 'the field'} are not finite; correct them")
        found[name] = (complex(finite.real.min(), finite.imag.min()),
                       complex(finite.real.max(), finite.imag.max()))
    return found


def _columns(instance: Instance, name: str | None, array: Any) -> list[tuple[int, Array]]:
    """The places of an unknown among the fields and scalars, each with its part of the array."""
    names = instance.fields + instance.scalars
    if name is None:
        required = [field for f, field in enumerate(instance.fields)
                    if instance.call("field_is_required", f)]
        stem = required[0].removesuffix("_re") if required else ""
        if len(required) != 1 and required != [f"{stem}_re", f"{stem}_im"]:
            raise SpecError(f"there are several fields; give a dict, with {', '.join(required)}")
        name = required[0] if len(required) == 1 else stem
    if name in names:
        if np.any(array.imag):
            raise SpecError(f"{name} is real, but its data are complex; give their real part")
        return [(names.index(name), array.real)]
    if f"{name}_re" in names and f"{name}_im" in names:
        return [(names.index(f"{name}_re"), array.real), (names.index(f"{name}_im"), array.imag)]
    raise SpecError(f"the spec has no unknown {name!r}; it has {', '.join(names)}")


def _samples(instance: Instance, name: str | None, value: Any, points: int) -> tuple[Any, Any]:
    """The coordinates along each axis, and the values."""
    axes = instance.axes
    if np.ndim(value) == 0:
        return None, _numbers(name, value)
    if isinstance(value, xr.DataArray):
        if set(value.dims) != set(axes) or not set(axes) <= set(value.coords):
            raise SpecError(f"the array for {name or 'the field'} needs the dimensions and "
                            f"coordinates {', '.join(axes)}, and no others but time")
        value = value.sortby(list(axes)).transpose(*reversed(axes))
        return [value[axis].values for axis in axes], _numbers(name, value)
    along, array = instance.record(points)[0], _numbers(name, value)
    shape = tuple(len(axis) for axis in reversed(along))
    if array.shape != shape:
        raise SpecError(f"the array for {name or 'the field'} has the shape {array.shape}, but "
                        f"the output's points have {shape}; for others, give an "
                        'xarray.DataArray(values, coords={"x": x})')
    return along, array


def project(instance: Instance, data: Data, t: float, points: int) -> None:
    """Makes the data the state at time t. The other unknowns stay as they are."""
    integrals = {name for _, name in instance.series} - {*instance.fields, *instance.scalars}
    sampled = {name: _samples(instance, name, _last(value), points)
               for name, value in data.items() if not callable(value) and name not in integrals}
    errors: list[BaseException] = []

    def fill(x: Array, values: Array) -> None:
        called = {name: (None, array) for name, array in _called(data, x).items()}
        for name, (along, array) in {**sampled, **called}.items():
            for column, part in _columns(instance, name, array):
                if column >= len(instance.fields) and part.ndim:
                    raise SpecError(f"the scalar {name} cannot vary in space; give it a number")
                if along is not None:
                    samples, part = np.ascontiguousarray(part), np.empty(len(x))
                    instance.check(instance.call(
                        "interpolate", column, (c_size_t * len(along))(*map(len, along)),
                        np.concatenate(along, dtype=float), samples, len(x), x, part))
                values[:, column] = part

    def source(_: object, count: int, x: Any, values: Any, done: Any) -> None:
        try:
            fill(np.ctypeslib.as_array(x, (count, len(instance.axes))),
                 np.ctypeslib.as_array(values, (count, len(instance.fields + instance.scalars))))
            done[0] = 1
        except BaseException as error:  # it cannot pass through C
            errors.append(error)

    most = max((max(array.shape, default=0) for _, array in sampled.values()), default=0)
    status = instance.call("set_arrays", t, ArraySource(source), None, most)
    if status == INTERRUPTED:
        raise errors[0] if errors else KeyboardInterrupt
    instance.check(status)
