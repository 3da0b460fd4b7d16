"""2D nonlinear diffusion between walls, against py-pde: the time to an L2 error of 1e-5.

py-pde gets the Kirchhoff form, the coarsest grid that reaches the error, and explicit Euler steps
at their stability limit, which beat SciPy's BDF here. On a periodic grid it also has a spectral
Laplacian; between walls it has only second-order differences.
"""

import math

from harness import HERE

PACKAGE = "py-pde==0.59.0"
ERROR, T_END = 1e-5, 0.5
POINTS = 153
STIFFEST = 1 + math.e**2 / 4  # the largest diffusivity, at t = 0
SPEC = """local across_x, across_y = { u_x = 0 }, { u_y = 0 }
return {
  u_t = lap(u + u^3 / 3), exact = exp(cos(x) * cos(y) - t) / 2, source = "manufactured",
  domain = { { 0, pi }, { 0, pi } },
  boundary = { left = across_x, right = across_x, bottom = across_y, top = across_y },
  basis = "tensor", degree = 4, cells = 5, tolerance = 1e-4 }"""


def run(bench):
    python = bench.python(PACKAGE)
    ours = bench.solver(SPEC, t_end=T_END)
    steps = math.ceil(T_END * 4 * STIFFEST * (POINTS / math.pi) ** 2)
    peer = (python, "-B", HERE / "pypde_peer.py", POINTS, "euler", T_END / steps, T_END)
    timings = bench.alternate(lambda: bench.run(ours), lambda: bench.run(*peer), rounds=3)
    errors = timings[0].row["fields"]["u"]["L2"], timings[1].row["L2"]
    if not max(errors) <= ERROR:
        raise AssertionError(f"the errors {errors} are not both within {ERROR}")
    bench.report("2D nonlinear diffusion between walls, to an error of 1e-5", "py-pde", timings, 30)
