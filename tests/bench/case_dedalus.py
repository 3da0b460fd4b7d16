"""Two Fourier problems against Dedalus, with the same grid, implicit terms, tableau and step."""

import dedalus_peer
from case_fourier import KURAMOTO_SIVASHINSKY
from harness import HERE

CAHN_HILLIARD = """return {
  u_t = lap(u^3) - lap(u) - lap(lap(u)), domain = { { 0, 32 * pi }, { 0, 32 * pi } },
  initial = 0.1 + 0.3 * cos(x / 2) * sin(5 * y / 8) + 0.2 * sin(3 * x / 8 + y / 4),
  space = "fourier", tableau = "ars443", dt = 0.01, t_end = 1 }"""


def race(bench, python, work, spec, name, points, dt, steps, at_least):
    ours = bench.solver(spec)
    timings = bench.alternate(
        lambda: bench.run(ours, "--cells", points, "--dt", dt, "--t-end", steps * dt),
        lambda: bench.run(python, HERE / "dedalus_fourier.py", name, points, dt, steps),
        rounds=min(bench.rounds, 5))
    bench.agree(timings[0].row["fields"]["u"]["rms"], timings[1].row["rms"], 1e-11)
    bench.report(work, "Dedalus", timings, at_least)


def run(bench):
    python = dedalus_peer.python(bench)
    race(bench, python, "Fourier Kuramoto-Sivashinsky, 1,024 points", KURAMOTO_SIVASHINSKY,
         "kuramoto_sivashinsky", points=1024, dt=0.01, steps=1000, at_least=10)
    race(bench, python, "Fourier Cahn-Hilliard, 256 by 256", CAHN_HILLIARD,
         "cahn_hilliard", points=256, dt=0.01, steps=30, at_least=4)
