"""A Fourier step at 1,024 points against its transforms alone."""

import re
import statistics

POINTS = 1024
STAGES = 4  # of ars443

KURAMOTO_SIVASHINSKY = """return {
  u_t = -dx(u^2 / 2) - dxx(u) - dxxxx(u), initial = cos(x / 16) * (1 + sin(x / 16)),
  domain = { 0, 32 * pi }, space = "fourier", tableau = "ars443", dt = 1e-3, t_end = 10 }"""
NONLINEAR_DIFFUSION = """return {
  u_t = dx((1 + u^2) * dx(u)), initial = sin(x), a1 = "constant",
  domain = { 0, 2 * pi }, space = "fourier", tableau = "ars443", dt = 1e-4, t_end = 1 }"""


def transforms_in_step(solver):
    """As gen counts them."""
    kernels = (solver.path.parent / "kernels.c").read_text()
    return STAGES * int(re.search(r"right-hand side F: (\d+) transforms", kernels)[1])


def against_transforms(bench, work, spec, peer):
    ours = bench.solver(spec)
    steps, count = bench.run(ours, "--cells", POINTS)["steps"], transforms_in_step(ours)
    whole, alone = bench.alternate(lambda: bench.run(ours, "--cells", POINTS),
                                   lambda: bench.run(peer, POINTS, steps * count))
    bench.agree(alone.row["round_trip"], 1, 1e-13)
    ratio = statistics.median(a / b for a, b in zip(whole.seconds, alone.seconds))
    detail = (f"{1e6 * whole.median / steps:.1f} us against {1e6 * alone.median / steps:.1f} us "
              f"for {count} transforms")
    bench.figure(f"Fourier step, {work}", ratio, "times its transforms", detail, at_most=1.5)


def run(bench):
    peer = bench.compile("transforms.c", "-lfftw3")
    against_transforms(bench, "Kuramoto-Sivashinsky", KURAMOTO_SIVASHINSKY, peer)
    against_transforms(bench, "nonlinear diffusion", NONLINEAR_DIFFUSION, peer)
