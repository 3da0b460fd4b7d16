"""Dedalus on chebyshev_problem.lua: dedalus_chebyshev.py DEGREE DT STEPS PROBE.

The implicit term and the tableau are the same. The rest is written as (u^3 / 3 - u)_xx, which
takes Dedalus fewer transforms than the spec's own form, and its size stays a power of two.
"""

import sys

import numpy as np
from dedalus_peer import load, march

d3 = load()


def main(degree, dt, steps, probe):
    coordinate = d3.Coordinate("x")
    space = d3.Distributor(coordinate, dtype=np.float64)
    basis = d3.Chebyshev(coordinate, size=int(degree), bounds=(-1, 1))
    u, x = space.Field(name="u", bases=basis), space.local_grid(basis)
    u["g"] = np.cos(np.pi * x / 2) ** 3 * (1 + np.sin(np.pi * x) / 2)
    taus = [space.Field(name=f"tau{n}") for n in (1, 2)]
    names = {"u": u, "tau1": taus[0], "tau2": taus[1],
             "dx": lambda e: d3.Differentiate(e, coordinate),
             "lift": lambda tau, n: d3.Lift(tau, basis.derivative_basis(2), n)}
    problem = d3.IVP([u, *taus], namespace=names)
    problem.add_equation("dt(u) - 2 * dx(dx(u)) + lift(tau1, -1) + lift(tau2, -2)"
                         " = dx(dx(u * (u * u / 3 - 1)))")
    problem.add_equation("u(x=-1) = 0")
    problem.add_equation("u(x=1) = 0")
    solver = problem.build_solver(d3.RK443, matsolver="SuperluNaturalFactorized")
    march(solver, float(dt), int(steps),
          lambda: {"probe": u(x=float(probe)).evaluate()["g"].item()})


if __name__ == "__main__":
    main(*sys.argv[1:])
