"""The peer of case_pypde.py: u_t = lap(u + u^3 / 3) + s, with u = exp(cos x cos y - t) / 2.

    pypde_peer.py POINTS METHOD SETTING T_END

The domain is [0, pi]^2, with no flux through its walls. METHOD is one of py-pde's solvers, with
SETTING as its step, or one of SciPy's, with SETTING as its tolerance. The time is that of a second
run, as the first compiles.
"""

import json
import sys
import time

import numba
import numpy as np
import pde
from scipy import sparse


class Diffusion(pde.PDEBase):
    """The source's shapes are tabulated, so that a step evaluates no function of x and y."""

    explicit_time_dependence = True

    def __init__(self, grid):
        super().__init__()
        x, y = grid.cell_coords[..., 0], grid.cell_coords[..., 1]
        power = np.cos(x) * np.cos(y)
        slope = (np.sin(x) * np.cos(y)) ** 2 + (np.cos(x) * np.sin(y)) ** 2
        self.shape = np.exp(power) / 2
        self.linear = self.shape * (1 + slope - 2 * power)
        self.cubic = self.shape**3 * (3 * slope - 2 * power)

    def evolution_rate(self, state, t=0):
        raise NotImplementedError("only the compiled rate is used")

    def make_evolution_rate(self, state, backend):
        laplace = state.grid.make_operator("laplace", bc={"derivative": 0}, backend=backend)
        linear, cubic = self.linear, self.cubic

        @numba.njit(fastmath=True)
        def rate(u, t):
            once, thrice = np.exp(-t), np.exp(-3 * t)
            return laplace(u + u * u * u * (1 / 3)) - once * linear - thrice * cubic

        return rate


def make_stepper(equation, state, method, setting):
    if method.islower():
        solver = pde.solvers.SolverBase.from_name(method, pde=equation, backend="numba")
        return solver.make_stepper(state, dt=setting)
    options = {}
    if method in ("BDF", "Radau"):
        size = state.grid.shape[0]
        line = sparse.diags([1.0, 1.0, 1.0], [-1, 0, 1], shape=(size, size))
        options["jac_sparsity"] = sparse.kronsum(line, line)
    solver = pde.solvers.ScipySolver(equation, backend="numba", method=method, rtol=setting,
                                     atol=setting, **options)
    return solver.make_stepper(state)


def main(points, method, setting, t_end):
    t_end = float(t_end)
    pde.config["backend.numba.fastmath"] = True
    grid = pde.CartesianGrid([[0, np.pi]] * 2, int(points))
    equation = Diffusion(grid)
    state = pde.ScalarField(grid, equation.shape)
    stepper = make_stepper(equation, state, method, float(setting))
    stepper(state.copy(), 0.0, t_end / 100)
    start = time.perf_counter()
    reached = stepper(state, 0.0, t_end)
    seconds = time.perf_counter() - start
    error = state.data - np.exp(-reached) * equation.shape
    print(json.dumps({"seconds": seconds, "t": reached, "L2": float(np.sqrt(np.mean(error**2)))}))


if __name__ == "__main__":
    main(*sys.argv[1:])
