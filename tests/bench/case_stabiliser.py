"""What a smooth a1 costs: its step against one with a pointwise a1."""

import statistics

from case_baseline import EQUATIONS, build

FORMS = {"mollified": "mollified { c0 = 1.2, delta = 0.5 }", "envelope": "envelope"}
STEPS = {128: 4000, 1024: 500, 8192: 60}  # by cells
PLANE = {"u_t": "div((1 + u^2) * grad(u))", "initial": "sin(x) * cos(y)",
         "domain": "{ { 0, 2 * pi }, { 0, 2 * pi } }"}
DT = 1e-5


def compare(bench, work, solvers, cells, steps):
    options = ("--cells", cells, "--dt", DT, "--t-end", steps * DT)
    plain, *smooth = bench.alternate(
        *(lambda solver=solver: bench.run(solver, *options) for solver in solvers))
    for name, timing in zip(FORMS, smooth):
        bench.agree(timing.row["fields"]["u"]["rms"], plain.row["fields"]["u"]["rms"], 1e-6)
        ratio = statistics.median(a / b for a, b in zip(timing.seconds, plain.seconds))
        bench.figure(f"A step with {name} a1, {work}, {cells} cells", ratio,
                     "times a pointwise one", at_most=2)


def each_form(bench, order, **settings):
    return [build(bench, order, "pointwise", a1=a1, **settings)
            for a1 in ("pointwise", *FORMS.values())]


def run(bench):
    for order in EQUATIONS:
        solvers = each_form(bench, order)
        for cells, steps in STEPS.items():
            compare(bench, f"order {order}", solvers, cells, steps)
    solvers = each_form(bench, 2, **PLANE)
    for cells, steps in (("64x64", 10), ("128x128", 3)):
        compare(bench, "order 2", solvers, cells, steps)
