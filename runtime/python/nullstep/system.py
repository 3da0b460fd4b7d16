"""Runs make, and names the package that a failed build lacks."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path

# How a failure speaks of what is missing, and its package on Debian and on Fedora.
PACKAGES = (
    (r"^make is missing", "make", "make"),
    (r"^pkg-config is missing", "pkg-config", "pkgconf"),
    (r"Lua 5\.4 was not found|lua\.h|llua|liblua", "liblua5.4-dev", "lua-devel"),
    (r"lapacke", "liblapacke-dev", "lapack-devel"),
    (r"openblas", "libopenblas-dev", "openblas-devel"),
    (r"cjson", "libcjson-dev", "cjson-devel"),
    (r"fftw3", "libfftw3-dev", "fftw-devel"),
    (r"umfpack|suitesparse", "libsuitesparse-dev", "suitesparse-devel"),
    (r"netcdf\.h", "libnetcdf-dev", "netcdf-devel"),
    (r"\b(std\w+|math|string)\.h|crt\w\.o", "libc6-dev", "glibc-devel"),
    (r"\bomp\.h|lomp|libomp", "libomp-dev", "libomp-devel"),
    (r"clang", "clang", "clang"),
    (r"cc\b|gomp|\b(as|ar|ld)\b|Error 127", "gcc", "gcc"),
)
ABSENT = re.compile(r"missing$|not found|No such file|cannot find|unable to find|Error 127")


class BuildError(RuntimeError):
    """The surroundings failed: status 1. A compiler or a library may be missing."""


def failure(output: str) -> BuildError:
    absent = "\n".join(line for line in output.splitlines() if ABSENT.search(line))
    message = output.strip()[-2000:]
    for sign, debian, fedora in PACKAGES:
        if re.search(sign, absent, re.IGNORECASE):
            return BuildError(f"{message}\nInstall the package {debian}: apt-get install {debian}, "
                              f"or on Fedora dnf install {fedora}")
    return BuildError(message)


def require(program: str) -> None:
    if not shutil.which(program):
        raise failure(f"{program} is missing")


def make(folder: Path, *words: str) -> None:
    require("make")
    # A make that started Python has no say here, and `failure` reads English.
    environment = {**os.environ, "MAKEFLAGS": "", "LC_ALL": "C"}
    done = subprocess.run(["make", "-s", f"-j{os.cpu_count() or 1}", *words], cwd=folder,
                          env=environment, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        raise failure(done.stderr.decode(errors="replace"))
