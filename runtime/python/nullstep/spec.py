"""A spec with its keys, and how gen is run on it."""

from __future__ import annotations

import errno
import math
import os
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Union

from . import lua
from .errors import SpecError
from .system import failure

Source = Union[str, "os.PathLike[str]", None]

HERE = Path(__file__).resolve().parent
if (HERE / "prefix").is_dir():
    GEN, PREFIX = HERE / "prefix/bin/gen", HERE / "prefix"
else:  # in a checkout
    GEN, PREFIX = HERE.parents[2] / "gen", HERE.parents[2] / ".build"

READS = re.compile(r"""\b(?:require|tabulated)\b(?:\s*(?:\(\s*)?(?:\{|["']([^"'\\\n]*)["']"""
                   r"""(?!\s*\.\.))|(.))""", re.DOTALL)
SUFFIXES = (".lua", ".csv", ".tsv", ".txt", ".dat")


def numbers_of(params: Mapping[str, float] | None) -> dict[str, float]:
    found = {}
    for name, value in (params or {}).items():
        try:
            found[name] = float(value)
        except (TypeError, ValueError):
            found[name] = math.nan
        if not isinstance(name, str) or not math.isfinite(found[name]):
            raise SpecError(f"the parameter {name!r} is {value!r}; give a name and a finite number")
    return found


def _words(content: bytes) -> str:
    """Enough of a file's text to search it, in UTF-16 and UTF-32 too."""
    return content.replace(b"\0", b"").decode(errors="replace")


class Spec:
    """Read once, so that a solver outlasts a change of folder."""

    def __init__(self, source: Source, keys: Mapping[str, Any]) -> None:
        self.keys = {key: value for key, value in keys.items() if value is not None}
        self.content: bytes | None = None
        self.name, self.folder = "spec.lua", Path.cwd()
        self.path: Path | None = None
        if isinstance(source, str) and re.search(r"\n|\breturn\b", source) \
                and not os.path.isfile(source):
            self.content = source.encode()
        elif source is not None:
            self.path = Path(source).absolute()
            self.name, self.folder = self.path.name, self.path.parent
            try:
                self.content = self.path.read_bytes()
            except OSError as error:
                raise SpecError(f"{source}: cannot read the spec: {error.strerror}; check the "
                                "path, or give Lua text that returns a table") from None

    def has_initial_data(self) -> bool:
        text = re.sub(r"--.*", "", _words(self.content or b""))
        return "exact" in self.keys or re.search(r"\b(initial|exact)\s*=", text) is not None

    def _unknowns(self) -> dict[str, str]:
        """Without a spec, each that has an equation is a field, unless a string says otherwise."""
        names = [key.rpartition("_")[0] for key in self.keys if key.endswith(("_t", "_tt"))]
        for key in ("equations", "constraints"):
            names += self.keys[key] if isinstance(self.keys.get(key), Mapping) else []
        kinds = {name: kind for kind, name in
                 re.findall(r"""\b(scalar|complex)[\s(\\]*["'](\w+)""", repr(self.keys))}
        return {name: f"{kinds.get(name, 'field')}({lua.quoted(str(name))})"
                for name in names if name != "u"}

    def inputs(self, params: Mapping[str, float], initial: object) -> Inputs:
        """`params` are the defaults of those that the spec does not declare."""
        known = {name: f"param({lua.quoted(name)})" for name in sorted(params)}
        new = {name: f"param({lua.quoted(name)}, {params[name]!r})" for name in known}
        if self.content is None:
            unknowns = self._unknowns()
            names = {**unknowns, **known}
            content = "\n".join([*unknowns.values(), *new.values(), "return {}"]).encode()
        else:
            names = {name: f"pcall(param, {lua.quoted(name)}) and {known[name]} or {new[name]}"
                     for name in known}
            content = self.content
        keys = self.keys if initial is None else {**self.keys, "initial": initial}
        settings = {key: lua.setting(key, value, names) for key, value in keys.items()}
        return Inputs(self, content, settings)


class Inputs:
    """All that gen reads."""

    def __init__(self, spec: Spec, content: bytes, settings: dict[str, str]) -> None:
        self.spec, self.settings = spec, settings
        self.files = {spec.name: content}
        self._add_files("\n".join([_words(content), *settings.values()]))

    def _add_files(self, text: str) -> None:
        folder = self.spec.folder
        for name, computed in READS.findall(text):
            # A name that the spec computes could be any.
            for file in ([path.name for path in sorted(folder.iterdir()) if path.suffix in SUFFIXES]
                         if computed else [name, name + ".lua"]):
                if file not in self.files and "/" not in file and os.path.isfile(folder / file):
                    self.files[file] = (folder / file).read_bytes()
                    if file.endswith(".lua"):
                        self._add_files(_words(self.files[file]))

    def run(self, scratch: Path, command: list[str], options: list[str]) -> tuple[str, list[str]]:
        """Runs gen in an empty folder. Returns its output and its warnings."""
        if not self.spec.path:
            for name, content in self.files.items():
                (scratch / name).write_bytes(content)
        words = [str(GEN), *command, str(self.spec.path or self.spec.name), *options]
        for setting in self.settings.values():
            words += ["--set", setting]
        try:
            done = subprocess.run(words, cwd=scratch, stdin=subprocess.DEVNULL, capture_output=True)
        except OSError as error:
            if error.errno != errno.E2BIG:
                raise
            raise SpecError("a key is too long; put it in the spec's text or in a file") from None
        messages = done.stderr.decode(errors="replace")
        for key, setting in self.settings.items():
            messages = messages.replace(f"--set {setting}:", f"{key}:")
        if done.returncode == 2:
            raise SpecError(messages.strip())
        if done.returncode:
            raise failure(messages or f"gen ended with status {done.returncode}")
        lines = [line for line in messages.splitlines() if not line.startswith("gen: wrote ")]
        sys.stderr.writelines(f"{line}\n" for line in lines if ": warning: " not in line)
        return done.stdout.decode(errors="replace"), [
            line.replace(": warning: ", ": ", 1) for line in lines if ": warning: " in line]
