"""What a smooth a1 costs: its step against one with a pointwise a1."""

import statistics

from case_baseline import EQUATIONS, build

FORMS = {"mollified": "mollified { c0 = 1.2, delta = 0.5 }", "envelope": "envelope"}
STEPS = {128: 4000, 1024: 500, 8192: 60}  # by cells
DT = 1e-6


def run(bench):
    for order in EQUATIONS:
        solvers = [build(bench, order, "pointwise", a1=a1) for a1 in ("pointwise", *FORMS.values())]
        for cells, steps in STEPS.items():
            options = ("--cells", cells, "--dt", DT, "--t-end", steps * DT)
            plain, *smooth = bench.alternate(
                *(lambda solver=solver, options=options: bench.run(solver, *options)
                  for solver in solvers))
            for name, timing in zip(FORMS, smooth):
                bench.agree(timing.row["fields"]["u"]["rms"], plain.row["fields"]["u"]["rms"], 1e-6)
                ratio = statistics.median(a / b for a, b in zip(timing.seconds, plain.seconds))
                bench.figure(f"A step with {name} a1, order {order}, {cells:,} cells", ratio,
                             "times a pointwise one", at_most=2)
