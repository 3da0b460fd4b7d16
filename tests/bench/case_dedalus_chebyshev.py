"""Nonlinear diffusion between walls against Dedalus, with the same a1, tableau and step."""

import dedalus_peer
from harness import HERE

DEGREE, DT, STEPS, PROBE = 128, 1e-4, 1000, 0.3


def run(bench):
    python = dedalus_peer.python(bench)
    ours = bench.solver(HERE / "chebyshev_problem.lua")
    timings = bench.alternate(
        lambda: bench.run(ours, "--cells", DEGREE, "--dt", DT, "--t-end", STEPS * DT,
                          "--probe", PROBE),
        lambda: bench.run(python, HERE / "dedalus_chebyshev.py", DEGREE, DT, STEPS, PROBE),
        rounds=min(bench.rounds, 5))
    bench.agree(timings[0].row["fields"]["u"]["probes"][0], timings[1].row["probe"], 1e-11)
    bench.report("Chebyshev nonlinear diffusion, degree 128", "Dedalus", timings, at_least=10)
