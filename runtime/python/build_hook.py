"""For pip: builds gen and the runtime, and puts them in the package, under prefix/."""

from __future__ import annotations

import os
import runpy
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUILD = ".build/wheel"


class Hook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        # The package itself cannot be imported yet, as it needs numpy.
        system = runpy.run_path(str(root / "runtime/python/nullstep/system.py"))
        system["require"]("pkg-config")
        if version == "editable":
            system["make"](root, "tools")
            return
        os.environ.setdefault("CFLAGS", "-O2")
        system["make"](root, "tools", f"BUILD={BUILD}", "MPI=")
        for folder in ("bin", "include", "lib"):
            build_data["force_include"][str(root / BUILD / folder)] = f"nullstep/prefix/{folder}"
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
