"""What a two-sided flux costs beside the one-sided flux of the same problem."""

from harness import HERE

PENALTY = "{ '0', function(l, r) return (l[2] + r[2]) / 2 + 4 * (r[1] - l[1]) / h end }"
DIFFUSION, DISPERSION = "dx((1 + u^2) * dx(u))", "-dxx(dx(u) + dx(u)^3 / 3)"
FOURTH = "-dxx((1 + dx(u)^2) * dxx(u))"
# The title, the two fluxes, and the rest of the problem.
CASES = [
    ("Order 2, central with a penalty", "-+", PENALTY, {"u_t": DIFFUSION}),
    ("Order 3, LDG2", "++-", "ldg2", {"u_t": DISPERSION, "space": "sv"}),
    ("Order 4, weighted", "+-+-", "{ 0.2, 0.8, 0.2, 0.8 }", {"u_t": FOURTH}),
]
STABILISERS = {"fixed": {"a1": 2}, "pointwise": {"a1": "pointwise", "a0": 1}}


def compare(bench, title, fluxes, settings, most=4):
    one, two = (bench.solver(HERE / "baseline_problem.lua", flux=flux, dt=1e-3, **settings)
                for flux in fluxes)
    options = ("--cells", 1024, "--t-end", 0.2)
    fast, slow = bench.alternate(lambda: bench.run(one, *options), lambda: bench.run(two, *options),
                                 rounds=3 * bench.rounds)
    bench.agree(slow.row["fields"]["u"]["rms"], fast.row["fields"]["u"]["rms"], 1e-6)
    bench.figure(title, slow.median / fast.median, "times the cost",
                 f"{slow.median:.3g} s against {fast.median:.3g} s for one-sided fluxes",
                 at_most=most)


def run(bench):
    for title, one_sided, two_sided, problem in CASES:
        for form, stabiliser in STABILISERS.items():
            compare(bench, f"{title}, 1,024 cells, {form} a1", (one_sided, two_sided),
                    {**problem, **stabiliser})
    for family in ("ip", "br2", "ddg", "recovery"):
        for form, stabiliser in {**STABILISERS, "Jacobian": {"tableau": "rodas5p"}}.items():
            compare(bench, f"Order 2, {family}, 1,024 cells, {form} a1", ("-+", family),
                    {"u_t": DIFFUSION, **stabiliser}, most=2)
