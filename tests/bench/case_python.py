"""What a second `solve` of a cached spec costs beyond its stepping."""

import math

from harness import HERE, ROOT, WORK


def run(bench):
    row = bench.run(bench.python("numpy", "xarray"), HERE / "python_solve.py",
                    environment={"PYTHONPATH": str(ROOT / "runtime" / "python"),
                                 "NULLSTEP_CACHE": str(WORK / "cache")})
    bench.agree(row["rms"], math.exp(-1) * math.sqrt(0.5), 1e-4)
    bench.figure("A second solve from Python, beyond its stepping", 1e3 * row["second"], "ms",
                 f"later ones {1e3 * row['median']:.3g} ms; stepping {1e3 * row['seconds']:.3g} ms",
                 at_most=20)
