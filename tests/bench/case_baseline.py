"""1D LDG against the hand-written LAPACK solver: the same scheme, steps and answers."""

from harness import HERE

EQUATIONS = {
    2: {"u_t": "dx((1 + u^2) * dx(u))", "flux": "-+"},
    3: {"u_t": "-dxx(dx(u) + dx(u)^3 / 3)", "flux": "-++"},
    4: {"u_t": "-dxx((1 + dx(u)^2) * dxx(u))", "flux": "+-+-"},
}
STABILISERS = {"fixed": {"a1": 2}, "pointwise": {"a1": "pointwise", "a0": 1}}
T_END = 0.1


def build(bench, order, form, **settings):
    """The baseline's problem of that order, with its fixed or its pointwise a1."""
    settings = {"dt": 1e-3, **EQUATIONS[order], **STABILISERS[form], **settings}
    return bench.solver(HERE / "baseline_problem.lua", **settings)


def compare(bench, ours, order, form, degree, cells, steps, target):
    baseline = bench.baseline(order, degree)
    # The baseline forms I - dt L, which costs it digits as the mesh is refined.
    digits = {2: 1e-8, 3: 1e-7, 4: 1e-5}[order]
    timings = bench.alternate(
        lambda: bench.run(ours, "--cells", cells, "--dt", T_END / steps),
        lambda: bench.run(baseline, order, degree, cells, T_END, form, steps),
        rounds=3 if cells > 10_000 else None)
    bench.agree(timings[0].row["fields"]["u"]["rms"], timings[1].row["rms"], digits)
    bench.report(f"Order {order}, degree {degree}, {cells:,} cells, {form} a1",
                 "the LAPACK baseline", timings, target)


def run(bench):
    for form, target in (("fixed", 30), ("pointwise", 55)):
        for order in EQUATIONS:
            ours = build(bench, order, form)
            compare(bench, ours, order, form, 2, 1024, 100, target)
            compare(bench, ours, order, form, 2, 64, 500, 12)
            if order == 2:
                compare(bench, ours, order, form, 2, 100_000, 10, 12)
            for degree, steps in ((1, 60), (4, 20)):
                compare(bench, build(bench, order, form, degree=degree), order, form, degree, 1024,
                        steps, 12)
