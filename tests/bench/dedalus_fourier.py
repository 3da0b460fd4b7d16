"""Dedalus on the two Fourier problems: dedalus_fourier.py NAME POINTS DT STEPS.

The implicit terms, the tableau and the grid are those of case_dedalus.py.
"""

import sys

import numpy as np
from dedalus_peer import load, march

d3 = load()


def kuramoto_sivashinsky(points):
    coordinate = d3.Coordinate("x")
    space = d3.Distributor(coordinate, dtype=np.float64)
    basis = d3.RealFourier(coordinate, size=points, bounds=(0, 32 * np.pi))
    u, x = space.Field(name="u", bases=basis), space.local_grid(basis)
    u["g"] = np.cos(x / 16) * (1 + np.sin(x / 16))
    problem = d3.IVP([u], namespace={"u": u, "dx": lambda e: d3.Differentiate(e, coordinate)})
    problem.add_equation("dt(u) + dx(dx(u)) + dx(dx(dx(dx(u)))) = dx(-0.5 * (u * u))")
    return problem, u


def cahn_hilliard(points):
    coordinates = d3.CartesianCoordinates("x", "y")
    space = d3.Distributor(coordinates, dtype=np.float64)
    bases = [d3.RealFourier(coordinates[axis], size=points, bounds=(0, 32 * np.pi))
             for axis in "xy"]
    u, (x, y) = space.Field(name="u", bases=bases), space.local_grids(*bases)
    u["g"] = 0.1 + 0.3 * np.cos(x / 2) * np.sin(5 * y / 8) + 0.2 * np.sin(3 * x / 8 + y / 4)
    problem = d3.IVP([u], namespace={"u": u})
    problem.add_equation("dt(u) + lap(lap(u)) + lap(u) = lap(u * u * u)")
    return problem, u


def main(name, points, dt, steps):
    problem, u = {"kuramoto_sivashinsky": kuramoto_sivashinsky,
                  "cahn_hilliard": cahn_hilliard}[name](int(points))
    # One matrix for all modes, unpermuted, is about twice as fast in 2D as the defaults.
    solver = problem.build_solver(d3.RK443, matsolver="SuperluNaturalFactorized",
                                  matrix_coupling=[True] * problem.dist.dim)
    march(solver, float(dt), int(steps), lambda: {"rms": float(np.sqrt(np.mean(u["g"] ** 2)))})


if __name__ == "__main__":
    main(*sys.argv[1:])
