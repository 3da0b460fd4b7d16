"""What each feature of the 1D solver costs, and how the cost grows with the mesh."""

import re
import statistics

from case_baseline import EQUATIONS, build

CELLS = 1024
STEPS = ("--cells", CELLS, "--dt", 1e-5, "--t-end", 5e-3)
WALLS = {
    2: "{ left = { u = 0.25 + t }, right = { u_x = 1 } }",
    3: "{ left = { u = 0.25 }, right = { u = 0.25, u_x = 1 } }",
    4: "{ left = { u = 0.25, u_x = 1 }, right = { u = 0.25, u_x = 1 } }",
}
PAIR = """local v = field("v")
return { u_t = dx((1 + u^2) * dx(u)) + v, %s, domain = { 0, 2 * pi }, a1 = "pointwise", a0 = 1,
         initial = { u = sin(x), v = cos(x) }, dt = 1e-5, t_end = 1 }"""


def cost(bench, work, changed, plain, fields=1):
    timings = bench.alternate(lambda: bench.run(changed, *STEPS), lambda: bench.run(plain, *STEPS))
    ratio = statistics.median(a / b for a, b in zip(timings[0].seconds, timings[1].seconds))
    bench.figure(work, ratio / fields, "times the periodic cost", "per cell and field", at_most=1.5)


def features(bench):
    for order in EQUATIONS:
        walled = build(bench, order, "pointwise", boundary=WALLS[order])
        cost(bench, f"Walls, order {order}", walled, build(bench, order, "pointwise"))
    plain = build(bench, 2, "pointwise")
    cost(bench, "Graded mesh", build(bench, 2, "pointwise", mesh="{ 0.9, 1.1 }"), plain)
    porous = {"u_t": "dx(3 * u^2 * dx(u))", "initial": "1 + sin(x)"}
    cost(bench, "Square-root form, a power of u",
         build(bench, 2, "pointwise", diffusion="sqrt", **porous), plain)
    cost(bench, "Square-root form, by quadrature", build(bench, 2, "pointwise", diffusion="sqrt"),
         plain)
    cost(bench, "Limiter", build(bench, 2, "pointwise", limiter="positive",
                                 initial="max(sin(x), 0)"), plain)
    cost(bench, "Two fields", bench.solver(PAIR % "v_t = dx((1 + v^2) * dx(v)) - u"), plain, 2)
    cost(bench, "A constraint", bench.solver(PAIR % "constraints = { v = dxx(v) - v + u }"),
         plain, 2)


def operations_in_step(solver):
    """Four rates and four solves, as gen counts them, and ars443's sums of 3 modes."""
    folder = solver.path.parent
    rate = re.search(r"right-hand side F; (\d+)", (folder / "kernels.c").read_text())
    solve = re.search(r"each solve then takes (\d+)", (folder / "solve_0.c").read_text())
    return 4 * (int(rate[1]) + int(solve[1])) + 3 * 2 * (6 + 6 + 4 + 4)


def share_of_peak(bench):
    peak = bench.compile("peak.c", "-I", "runtime/include")
    for order in EQUATIONS:
        ours = build(bench, order, "fixed")
        mine, best = bench.alternate(lambda ours=ours: bench.run(ours, *STEPS),
                                     lambda: bench.run(peak))
        speed = operations_in_step(ours) * CELLS * mine.row["steps"] / mine.median
        top = best.row["operations"] / best.median
        bench.figure(f"Share of the multiply-add peak, order {order}", 100 * speed / top, "%",
                     f"{speed / 1e9:.1f} of {top / 1e9:.1f} Gflop/s", at_least=40)


def scaling(bench):
    for form in ("fixed", "pointwise"):
        ours = build(bench, 2, form)

        def march(cells, steps, threads=1, ours=ours):
            return bench.run(ours, "--cells", cells, "--dt", 1e-5, "--t-end", steps * 1e-5,
                             threads=threads)

        small, large, shared = bench.alternate(
            lambda: march(1000, 1000), lambda: march(10**6, 30), lambda: march(10**6, 30, 2),
            rounds=3)
        bench.figure(f"Time per cell, 10^6 against 10^3 cells, {form} a1",
                     large.median / 30 / small.median, "times",
                     f"{1e3 * large.median / 30:.0f} ns a cell and step", at_most=3)
        bench.figure(f"Memory at 10^6 cells, {form} a1", large.row["peak_bytes"] / 10**6,
                     "bytes a cell", at_most=600)
        bench.figure(f"Two threads at 10^6 cells, {form} a1", large.median / shared.median,
                     "times faster",
                     f"{shared.median / 30 / small.median:.2f} times the time per cell at 10^3")


def high_field(bench):
    implicit = bench.solver("specs/high_field.lua")
    explicit = bench.solver("specs/high_field.lua", tableau="ssprk3", dt=1.151e-6, steady=1e-8)
    fast, = bench.alternate(lambda: bench.run(implicit, "--probe", 0.3), rounds=3)
    slow = bench.run(explicit, "--probe", 0.3, "--t-end", fast.row["t"])
    bench.agree(*(row["fields"]["n"]["probes"][0] for row in (fast.row, slow)), 1e-3)
    bench.figure("High-field steady state, ars443", fast.median, "s", "the paper has 72 s",
                 at_most=1)
    bench.figure("High-field steady state, ssprk3", slow["seconds"], "s", "the paper has 5,434 s")


def run(bench):
    features(bench)
    share_of_peak(bench)
    scaling(bench)
    high_field(bench)
