"""From the arguments of `solve` to a running solver, with as few builds as will do."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import cache, data
from .errors import SpecError, warn
from .library import Array, Instance, Model, load
from .spec import Inputs, Source, Spec


def _sign(number: complex) -> complex:
    return complex(np.sign(number.real), np.sign(number.imag))


def _stand_in(low: complex, high: complex, angle: str) -> str:
    """Lua with the range of the initial data, by which gen chooses a scheme."""
    def part(low: float, high: float) -> str:
        return repr(low) if low == high else f"{low!r} + {high - low!r} * sin({angle})^2"

    real = part(low.real, high.real)
    return f"{real} + im * ({part(low.imag, high.imag)})" if low.imag or high.imag else real


class Problem:
    def __init__(self, source: Source, initial: Any, keys: Mapping[str, Any]) -> None:
        self.spec = Spec(source, keys)
        self.written, self.data = data.split(initial)

    def with_initial(self, initial: Any) -> Problem:
        other = copy.copy(self)
        other.written, other.data = data.split(initial)
        return other

    def _given_domain(self) -> Array | None:
        try:
            domain = np.array(self.spec.keys.get("domain"), dtype=float).reshape(-1, 2)
        except (TypeError, ValueError):
            return None
        return domain if 0 < len(domain) <= 3 and np.all(domain[:, 0] < domain[:, 1]) else None

    def inputs(self, params: Mapping[str, float]) -> tuple[Inputs, Inputs]:
        """What gen reads; and the like with signs for numbers, which names the build."""
        signs = {name: float(np.sign(value)) for name, value in params.items()}
        real, rough = dict(self.written), dict(self.written)
        if self.data and (self.written or not self.spec.has_initial_data()):
            domain = self._given_domain()
            if domain is None:  # only a solver can tell it
                guess = {**real, **dict.fromkeys(self.data, 0.5)}
                pair = self._pair(params, signs, guess, guess)
                domain = self._create(pair, params, 1)[0].domain()
            start, length = float(domain[0, 0]), float(domain[0, 1] - domain[0, 0])
            angle = f"pi * (x - {start!r}) / {length!r}"
            integrals = self.spec.keys.get("integrals")  # an earlier result holds them too
            for name, (low, high) in data.extremes(self.data, domain).items():
                if isinstance(integrals, Mapping) and name in integrals:
                    continue
                real[name] = _stand_in(low, high, angle)
                rough[name] = _stand_in(_sign(low), _sign(high), "x")
        return self._pair(params, signs, real, rough)

    def _pair(self, params: Mapping[str, float], signs: Mapping[str, float], real: data.Data,
              rough: data.Data) -> tuple[Inputs, Inputs]:
        return (self.spec.inputs(params, real.get(None, real or None)),
                self.spec.inputs(signs, rough.get(None, rough or None)))

    @staticmethod
    def _create(pair: tuple[Inputs, Inputs], params: Mapping[str, float],
                threads: int) -> tuple[Instance, list[str]]:
        def fetch(key: str) -> tuple[Model, list[str]]:
            path, symbol, warnings = cache.fetch(key, pair[0])
            return load(path, symbol), warnings

        model, warnings = fetch(cache.key_of(pair[1]) + "-signs")
        model.check_names(params)
        try:
            return Instance(model, params, threads), warnings
        except SpecError:
            if all(model.defaults[name] == params[name] for name in params):
                raise
        # The scheme was chosen for other values, and does not suit these.
        model, warnings = fetch(cache.key_of(pair[0]))
        return Instance(model, params, threads), warnings

    def start(self, params: Mapping[str, float], threads: int, points: int,
              model: Model | None = None) -> Instance:
        """With a model at hand, the cache is not asked unless it refuses the parameters."""
        instance = None
        if model:
            model.check_names(params)
            try:
                instance = Instance(model, params, threads)
            except SpecError:
                pass  # another build may take them; if not, it says why
        if not instance:
            instance, warnings = self._create(self.inputs(params), params, threads)
            warn(warnings)
        if self.data:
            instance.heard.clear()  # they were about the data that these replace
            data.project(instance, self.data, instance.call("time"), points)
        instance.pass_on_warnings()
        return instance
