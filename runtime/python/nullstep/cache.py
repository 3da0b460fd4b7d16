"""Builds each solver once. An entry appears whole, and never changes."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import platform
import shutil
from pathlib import Path

from .errors import SpecError
from .spec import GEN, PREFIX, Inputs
from .system import BuildError, make

BUILD_VARIABLES = ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS", "ARCH")


def folder() -> Path:
    caches = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(os.environ.get("NULLSTEP_CACHE") or Path(caches, "nullstep")).absolute()


def key_of(inputs: Inputs) -> str:
    tools = [path.stat() for path in (GEN, PREFIX / "lib/libnullstep.a")]
    about = ([(tool.st_size, tool.st_mtime_ns) for tool in tools], platform.machine(),
             [os.environ.get(name) for name in BUILD_VARIABLES], sorted(inputs.settings.values()),
             [(name, hashlib.sha256(text).digest()) for name, text in inputs.files.items()])
    return hashlib.sha256(repr(about).encode()).hexdigest()[:32]


def _build(inputs: Inputs, entry: Path) -> None:
    draft = entry.with_suffix(".draft")
    shutil.rmtree(draft, ignore_errors=True)  # that of a build which was killed
    project, result = draft / "project", draft / "result"
    result.mkdir(parents=True)
    try:
        _, warnings = inputs.run(draft, [], ["-o", project.name])
        if not (project / "solver.h").exists():
            raise SpecError("`each` makes several solvers; set that key to one value, and loop "
                            "in Python")
        make(project, "libraries")
        library = next(project.glob("lib*.so"))
        about = {"model": library.stem[len("lib"):] + "_model", "warnings": warnings}
        (result / "about.json").write_text(json.dumps(about))
        library.rename(result / "solver.so")
        for path in result.iterdir():
            with path.open("rb") as file:
                os.fsync(file.fileno())
        shutil.rmtree(entry, ignore_errors=True)
        result.rename(entry)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _is_whole(entry: Path) -> bool:
    return (entry / "solver.so").exists() and (entry / "about.json").exists()


def fetch(key: str, inputs: Inputs) -> tuple[Path, str, list[str]]:
    """The library, the name of its model, and the warnings that gen gave."""
    entry = folder() / key
    try:
        if not _is_whole(entry):
            entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with entry.with_suffix(".lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                try:
                    if not _is_whole(entry):
                        _build(inputs, entry)
                finally:  # a forked child may share the descriptor, so closing is not enough
                    fcntl.flock(lock, fcntl.LOCK_UN)
        about = json.loads((entry / "about.json").read_text())
    except OSError as error:
        raise BuildError(f"cannot use the cache: {error}; set NULLSTEP_CACHE to a folder that "
                         "you can write") from None
    return entry / "solver.so", about["model"], about["warnings"]
