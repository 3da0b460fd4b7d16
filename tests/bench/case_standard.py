"""Standard problems in 2D and 3D with no tuning: against the release, and the cost of walls."""

import os
import subprocess
from functools import partial

from case_release import released_gen

SPINODAL = """local c, X, Y = field("c"), { c_x = 0, c_flux = 0 }, { c_y = 0, c_flux = 0 }
return { c_t = 5 * lap(10 * (c - 0.3) * (0.7 - c) * (1 - 2 * c) - 2 * lap(c)),
  initial = 0.5 + 0.01 * (cos(0.105 * x) * cos(0.11 * y) + (cos(0.13 * x) * cos(0.087 * y))^2
    + cos(0.025 * x - 0.15 * y) * cos(0.07 * x - 0.02 * y)),
  domain = { { 0, 200 }, { 0, 200 } }, %s }"""
WALLS = "boundary = { left = X, right = X, bottom = Y, top = Y }"
# Each with how many times faster than the release it should be.
PROBLEMS = {
    "A reaction between walls": (12, f"""local X, Y = {{ u_x = 0 }}, {{ u_y = 0 }}
return {{ u_t = lap(u) + u - u^3, initial = 0.1 + cos(pi * x / 10) * cos(pi * y / 25) / 2,
  domain = {{ {{ 0, 100 }}, {{ 0, 100 }} }}, cells = 64, t_end = 5, {WALLS} }}"""),
    "Spinodal decomposition with no flux": (50, SPINODAL % f"cells = 64, t_end = 100, {WALLS}"),
    "Long coarsening, Fourier": (
        5, SPINODAL % "cells = 200, space = 'fourier', t_end = 1000, tolerance = 1e-3"),
    "A dendrite": (30, f"""local p, U = field("p"), field("U")
local X, Y, angle = {{ p_x = 0, U_x = 0 }}, {{ p_y = 0, U_y = 0 }}, atan(dy(p), dx(p))
local a, turn = 1 + 0.05 * cos(4 * angle), -0.2 * sin(4 * angle)
local growth = ((p - 10 / 0.6267 * U * (1 - p^2)) * (1 - p^2)
  + dx(a^2 * dx(p) - a * turn * dy(p)) + dy(a^2 * dy(p) + a * turn * dx(p))) / a^2
return {{ p_t = growth, U_t = 10 * lap(U) + growth / 2, cells = 64, t_end = 20, {WALLS},
  initial = {{ p = -tanh((sqrt(x^2 + y^2) - 8) / sqrt(2)), U = -0.3 }},
  domain = {{ {{ 0, 64 }}, {{ 0, 64 }} }} }}"""),
    "A porous front": (30, """return { u_t = lap(u^2), t_start = 1, t_end = 4, cells = 64,
  exact = max(0, 1 - (x^2 + y^2) / (16 * sqrt(t))) / sqrt(t),
  domain = { { -8, 8 }, { -8, 8 } } }"""),
}
SQUARE = """local p = field("p")
return { %s, initial = 1 + cos(2 * pi * x) * cos(4 * pi * y) * cos(2 * pi * z) / 2, cells = 64,
  domain = { { 0, 1 }, { 0, 1 }%s } }"""
NO_FLUX = ("{ left = { u_x = 0, flux = 0 }, right = { u_x = 0, flux = 0 },"
           " bottom = { u_y = 0, flux = 0 }, top = { u_y = 0, flux = 0 } }")
WALLED = {
    "second order": ("u_t = lap(u) + u - u^3, t_end = 0.05", "neumann"),
    "second order, nonlinear": ("u_t = div(u^2 * grad(u)), t_end = 0.05", "neumann"),
    "fourth order": ("u_t = lap(u^3 - u - lap(u) / 100), t_end = 0.005", NO_FLUX),
    "a constraint": ("u_t = lap(u) + p, constraints = { p = lap(p) - p + u }, t_end = 0.05",
                     "neumann"),
}


def square(keys):
    return (SQUARE % (keys, "")).replace(" * cos(2 * pi * z)", "")


def per_step(timing):
    return timing.median / (timing.row["steps"] + timing.row["rejected"])


def against_the_release(bench, name, target, spec):
    """The release takes minutes, so it is stopped once the target is well passed."""
    ours, theirs = bench.solver(spec), bench.solver(spec, gen=released_gen())
    before, = bench.alternate(partial(bench.run, ours), rounds=2)
    limit = 1.5 * target * before.median + 1
    try:
        old, bound = bench.run(theirs, timeout=limit)["seconds"], ""
    except subprocess.CalledProcessError:
        old, bound = limit - 1, "over "
    after, = bench.alternate(partial(bench.run, ours), rounds=2)
    seconds = (before.median + after.median) / 2
    bench.figure(name, old / seconds, "times faster",
                 f"{seconds:.3g} s against {bound}{old:.3g} s for the release", at_least=target)


def cost_of_walls(bench, name, keys, walls):
    solvers = bench.solver(square(keys), boundary=walls), bench.solver(square(keys))
    walled, periodic = bench.alternate(*(partial(bench.run, one) for one in solvers), rounds=3)
    bench.figure(f"A step with walls over a periodic one, {name}",
                 per_step(walled) / per_step(periodic), "times",
                 f"the whole run {walled.median / periodic.median:.2g} times", at_most=2)


def with_cells(bench, name, solver, meshes, dimension):
    timings = bench.alternate(*(partial(bench.run, solver, "--cells", n) for n in meshes), rounds=2)
    time = [1e9 * per_step(timing) / n**dimension for timing, n in zip(timings, meshes)]
    memory = [timing.row["peak_bytes"] / n**dimension for timing, n in zip(timings, meshes)]
    sizes = f"{meshes[1]}^{dimension} over {meshes[0]}^{dimension} cells with walls"
    bench.figure(f"{name}: time per cell and step, {sizes}", time[1] / time[0], "times",
                 f"{time[1]:.0f} ns against {time[0]:.0f} ns", at_most=2)
    bench.figure(f"{name}: memory per cell, {sizes}", memory[1] / memory[0], "times",
                 f"{memory[1]:.0f} bytes against {memory[0]:.0f}, with the program", at_most=1.1)


def with_threads(bench, name, solver, *options):
    if len(os.sched_getaffinity(0)) < 2:
        return
    two, one = bench.alternate(*(partial(bench.run, solver, *options, threads=n) for n in (2, 1)),
                               rounds=3)
    bench.agree(two.row["fields"]["u"]["rms"], one.row["fields"]["u"]["rms"], 0)
    bench.figure(f"{name}, 256^2 cells with walls, two threads", one.median / two.median,
                 "times faster", f"{two.median:.3g} s against {one.median:.3g} s", at_least=1.6)


def run(bench):
    diffusion = "u_t = div(u^2 * grad(u)), t_end = 0.002, tolerance = 1e-4, boundary = 'neumann'"
    for name, (keys, walls) in WALLED.items():
        cost_of_walls(bench, name, keys, walls)
    plane = bench.solver(square(diffusion), a1="jacobian")
    with_cells(bench, "The Jacobian", plane, (64, 512), 2)
    cube = bench.solver(SQUARE % (diffusion, ", { 0, 1 }"), a1="jacobian")
    with_cells(bench, "The Jacobian", cube, (16, 64), 3)
    with_threads(bench, "The Jacobian", plane, "--cells", 256)
    with_threads(bench, "rkc2", bench.solver(square(diffusion), tableau="rkc2"), "--cells", 256)
    for name, (target, spec) in PROBLEMS.items():
        against_the_release(bench, name, target, spec)
