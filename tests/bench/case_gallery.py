"""The table of docs/benchmarks.md: each spec as it stands, beside its converged value."""

from functools import partial, reduce
from operator import getitem

# The problem, its spec, the path of its value in the results, and the converged value.
PROBLEMS = (
    ("1a", "spinodal", "integrals.energy", 136.98),
    ("1b", "spinodal_no_flux", "integrals.energy", 129.886),
    ("2a", "ostwald_ripening", "integrals.energy", 1267.0),
    ("3", "dendrite", "integrals.solid", 258.14),
    ("6a", "charged_mixture", "integrals.energy", 138.457),
    ("7a", "wavy_interface", "fields.u.L2", 0),
    ("8a", "nucleation", "integrals.fraction", 0.0962327),
    ("Shear", "shear_layer", "integrals.enstrophy", 3.1973374),
)


def run(bench):
    for problem, spec, path, converged in PROBLEMS:
        solver = bench.solver(f"specs/{spec}.lua")
        (timing,) = bench.alternate(partial(bench.run, solver), rounds=min(bench.rounds, 3))
        value = reduce(getitem, path.split("."), timing.row)
        detail = f"{path} at t = {timing.row['t']:g} is {value:.8g}, against {converged}"
        bench.figure(f"{problem}, {spec}.lua", timing.median, "s", detail)
        if not abs(value - converged) <= (5e-3 * converged or 1e-3):
            raise AssertionError(f"{spec}: {detail}")
