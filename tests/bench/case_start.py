"""How long a solver takes to start and end, when it writes no NetCDF."""

import json
import math
import statistics
import subprocess
import time

SPEC = "return { u_t = dxx(u), exact = exp(-t) * sin(x), domain = { 0, 2 * pi }, t_end = 1 }"
WALLS = "{ left = { u = 0 }, right = { u = 0 } }"


def lifetime(bench, solver):
    """The whole process, with the threads that a user gets by default."""
    command = [solver.path, "--json", "--t-end", "0"]
    started = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, env={}).stdout
    seconds = time.perf_counter() - started
    bench.agree(json.loads(output)["fields"]["u"]["rms"], math.sqrt(0.5), 1e-5)
    return seconds


def run(bench):
    for space, boundary in (("ldg", WALLS), ("fourier", "periodic"), ("chebyshev", WALLS)):
        solver = bench.solver(SPEC, space=space, cells=16, boundary=boundary)
        seconds = [lifetime(bench, solver) for _ in range(5 * bench.rounds)]
        bench.figure(f"Start and exit, {space}", 1e3 * statistics.median(seconds), "ms",
                     f"at best {1e3 * min(seconds):.3g} ms", at_most=15)
