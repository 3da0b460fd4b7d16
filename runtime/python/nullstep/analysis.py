"""gen analyze."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .errors import warn
from .problem import Problem
from .spec import Source, numbers_of


def analyze(spec: Source = None, *, params: Mapping[str, float] | None = None, initial: Any = None,
            scan: Mapping[str, tuple[float, float]] | None = None, all_fluxes: bool = False,
            **keys: Any) -> dict[str, Any]:
    """The JSON of `gen analyze`. Of several findings it is the first, with all in "findings".

    `scan` gives one or two parameters a range. The other arguments are those of `solve`.
    """
    values = numbers_of(params)
    options = ["--json", *(["--all-fluxes"] if all_fluxes else [])]
    for name, value in values.items():
        options += ["--param", f"{name}={value!r}"]
    for name, (low, high) in (scan or {}).items():
        options += ["--scan", f"{name}={float(low)!r}:{float(high)!r}"]
        values.setdefault(name, (float(low) + float(high)) / 2)
    inputs = Problem(spec, initial, keys).inputs(values)[0]
    with tempfile.TemporaryDirectory() as scratch:
        output, warnings = inputs.run(Path(scratch), ["analyze"], options)
    warn(warnings)
    findings: list[dict[str, Any]] = [json.loads(line) for line in output.split("\n") if line]
    return findings[0] if len(findings) == 1 else {**findings[0], "findings": findings}
