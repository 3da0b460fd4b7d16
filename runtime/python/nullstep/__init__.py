"""Solves partial differential equations, by solvers that it generates and builds once.

    data = nullstep.solve(u_t="dxx(u)", initial=np.sin, domain=(0, 2 * np.pi), t_end=1)
"""

from .analysis import analyze
from .errors import Diverged, SpecError, SpecWarning
from .solver import Solver, solve
from .system import BuildError

__all__ = ["BuildError", "Diverged", "Solver", "SpecError", "SpecWarning", "analyze", "solve"]
