"""What the Dedalus peers share. A case calls `python(bench)`, and runs its peer with the result.

A peer builds its problem with `load()` and hands the solver to `march`, which prints the row that
the harness reads. Dedalus is built from source against libopenmpi-dev and libfftw3-mpi-dev,
unless DEDALUS_PYTHON names an interpreter that has it, such as one from conda-forge.
"""

import json
import logging
import os
import subprocess
import time

VERSION = "3.0.5"


def python(bench):
    """An interpreter that has Dedalus. The first call compiles it, which takes some minutes."""
    if given := os.environ.get("DEDALUS_PYTHON"):
        return given
    interpreter = bench.python()
    subprocess.run(["env", "CC=mpicc", interpreter, "-m", "pip", "install", "--quiet",
                    f"dedalus=={VERSION}"], check=True)
    return interpreter


def python_if_any(bench):
    """Likewise, or None if Dedalus cannot be had."""
    try:
        return python(bench)
    except subprocess.CalledProcessError:
        return None


def load():
    """Dedalus, quiet."""
    import dedalus.public as d3

    logging.disable(logging.WARNING)
    return d3


def march(solver, dt, steps, measure):
    """Takes the steps, and prints their time with the members of `measure()`.

    The first step plans transforms and factorises, so its time is replaced by the others' mean.
    """
    solver.step(dt)
    start = time.perf_counter()
    for _ in range(steps - 1):
        solver.step(dt)
    seconds = (time.perf_counter() - start) * steps / (steps - 1)
    print(json.dumps({"seconds": seconds, **measure()}))
