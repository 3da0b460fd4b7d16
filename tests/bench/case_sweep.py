"""What a sweep of 1,000 small runs costs beyond their stepping."""

import json
import statistics
import subprocess
import time

SPEC = """return { u_t = param("nu", 1) * dxx(u) - dx(u^2 / 2), initial = sin(x),
                  domain = { 0, 2 * pi }, t_end = 1 }"""
RUNS = 1000


def overhead(solver):
    """The life of the process, as a multiple of the stepping. Threads would hide some of it."""
    command = [solver.path, "--json", "--threads", "1", "--sweep", f"nu=0.5:1.5:{RUNS}"]
    started = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    seconds = time.perf_counter() - started
    rows = [json.loads(line) for line in output.splitlines()]
    if len(rows) != RUNS:
        raise AssertionError(f"the sweep gave {len(rows)} rows")
    return seconds / sum(row["seconds"] for row in rows), seconds


def run(bench):
    for name, settings in (("32 cells, 100 steps", {"cells": 32, "dt": 0.01}),
                           ("32 modes, 100 steps", {"space": "fourier", "cells": 32, "dt": 0.01}),
                           ("the defaults", {})):
        solver = bench.solver(SPEC, **settings)
        ratios, seconds = zip(*(overhead(solver) for _ in range(bench.rounds)))
        bench.figure(f"A sweep of 1,000 runs, {name}", statistics.median(ratios),
                     "times its stepping", f"{statistics.median(seconds):.3g} s", at_most=2)
