"""Dedalus on the problems of case_dedalus_race.py.

    dedalus_race.py PROBLEM CELLS DEALIAS TIMESTEPPER STEPS X,Y...

Each problem is in the fastest form that was found. All modes share one matrix, and all linear terms
that gain by it are implicit.
"""

import sys

import numpy as np
from dedalus_peer import load, march

d3 = load()
np.seterr(all="ignore")  # the search tries steps that are too long

# A multistep method starts at first order, so its first step is split in lengths that grow.
STARTING_STEPS, GROWTH = 16, 1.3


def convection(cells, dealias):
    """By the stream function, which takes fewer transforms than velocity and pressure."""
    coordinates = d3.CartesianCoordinates("x", "y")
    space = d3.Distributor(coordinates, dtype=np.float64)
    # On so small a grid, products with matrices are faster than FFTW.
    options = {"dealias": dealias, "library": "matrix"}
    along = d3.RealFourier(coordinates["x"], size=cells[0], bounds=(0, 2), **options)
    across = d3.Chebyshev(coordinates["y"], size=cells[1], bounds=(0, 1), **options)
    psi, heat = (space.Field(name=name, bases=(along, across)) for name in ("psi", "T"))
    tau = [space.Field(name=f"tau{n}", bases=along) for n in range(6)]
    x, y = space.local_grids(along, across)
    heat["g"] = 1 - y + 0.1 * np.cos(np.pi * x) * np.sin(np.pi * y)

    def dx(e):
        return d3.Differentiate(e, coordinates["x"])

    def dy(e):
        return d3.Differentiate(e, coordinates["y"])

    def lifted(taus):
        basis = across.derivative_basis(len(taus))
        return sum(d3.Lift(one, basis, -1 - n) for n, one in enumerate(taus))

    u, minus_v, omega = dy(psi), dx(psi), d3.lap(psi)
    problem = d3.IVP([psi, heat, *tau])
    problem.add_equation((d3.dt(omega) - d3.lap(omega) + 1e5 * dx(heat) + lifted(tau[:4]),
                          minus_v * dy(omega) - u * dx(omega)))
    problem.add_equation((d3.dt(heat) - d3.lap(heat) + lifted(tau[4:]),
                          minus_v * dy(heat) - u * dx(heat)))
    for wall in (0, 1):
        problem.add_equation((psi(y=wall), 0))
        problem.add_equation((u(y=wall), 0))
        problem.add_equation((heat(y=wall), 1 - wall))
    return problem, heat, 0.1


def cahn_hilliard(cells, dealias):
    """For u = c - 1/2. An implicit 3 lap(u), added on both sides, allows the longest steps."""
    coordinates = d3.CartesianCoordinates("x", "y")
    space = d3.Distributor(coordinates, dtype=np.float64)
    bases = [d3.RealFourier(coordinates[axis], size=size, bounds=(0, 200), dealias=dealias)
             for axis, size in zip("xy", cells)]
    u = space.Field(name="u", bases=bases)
    x, y = (grid * np.pi / 100 for grid in space.local_grids(*bases))
    u["g"] = 0.01 * (np.cos(3 * x) * np.cos(4 * y) + (np.cos(4 * x) * np.cos(3 * y)) ** 2
                     + np.cos(x - 5 * y) * np.cos(2 * x - y))
    problem = d3.IVP([u])
    problem.add_equation((d3.dt(u) + 10 * d3.lap(d3.lap(u)) - 3 * d3.lap(u),
                          d3.lap(u * (100 * u * u - 7))))
    return problem, u + 0.5, 50


def main(name, cells, dealias, timestepper, steps, *probes):
    problem, shown, t_end = {"convection": convection, "cahn_hilliard": cahn_hilliard}[name](
        [int(count) for count in cells.split("x")], float(dealias))
    solver = problem.build_solver(getattr(d3, timestepper), matsolver="SuperluNaturalFactorized",
                                  matrix_coupling=[True, True])
    points = [[float(word) for word in probe.split(",")] for probe in probes]
    lengths = GROWTH ** np.arange(STARTING_STEPS)
    start = [] if timestepper.startswith("RK") else lengths / lengths.sum() * 4
    dt = t_end / int(steps)
    for length in start:
        solver.step(length * dt)
    march(solver, dt, int(steps) - round(sum(start)),
          lambda: {"probes": [shown(x=x, y=y).evaluate()["g"].item() for x, y in points]})


if __name__ == "__main__":
    main(*sys.argv[1:])
