"""Times `solve` on a cached spec, and its steps alone; see case_python.py."""

import json
import statistics
import time

import nullstep
import numpy as np
from nullstep.library import Instance

call, stepping = Instance.call, []


def timed(instance, name, *arguments):
    started = time.perf_counter()
    result = call(instance, name, *arguments)
    if name == "advance":
        stepping.append(time.perf_counter() - started)
    return result


def solve():
    stepping.clear()
    started = time.perf_counter()
    data = nullstep.solve(u_t="nu * dxx(u)", initial=lambda x: np.cos(2 * x), t_end=1,
                          domain=(0, 2 * np.pi), params={"nu": 0.25}, times=[0, 0.5, 1])
    return time.perf_counter() - started - sum(stepping), data


Instance.call = timed
solve()
runs = [solve() for _ in range(21)]
print(json.dumps({"second": runs[0][0], "median": statistics.median(run[0] for run in runs),
                  "seconds": sum(stepping), "rms": float(runs[-1][1].u[-1].std())}))
