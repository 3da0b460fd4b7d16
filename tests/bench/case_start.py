"""How long a solver takes to start and end, when it writes no NetCDF."""

import json
import math
import statistics
import subprocess
import time

from harness import WORK

SPEC = "return { u_t = dxx(u), exact = exp(-t) * sin(x), domain = { 0, 2 * pi }, t_end = 1 }"


def lifetime(bench, solver):
    """The whole process, with the threads that a user gets by default."""
    command = [solver.path, "--json", "--t-end", "0", "--output", WORK / "start.csv"]
    started = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, env={}).stdout
    seconds = time.perf_counter() - started
    bench.agree(json.loads(output)["fields"]["u"]["rms"], math.sqrt(0.5), 1e-6)
    return seconds


def run(bench):
    for space in ("ldg", "fourier", "chebyshev"):
        solver = bench.solver(SPEC, space=space)
        seconds = [lifetime(bench, solver) for _ in range(5 * bench.rounds)]
        bench.figure(f"Start, write CSV and exit, {space}", 1e3 * statistics.median(seconds), "ms",
                     f"at best {1e3 * min(seconds):.3g} ms", at_most=15)
