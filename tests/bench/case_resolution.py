"""Meshes that follow the solution: against the release and the best fixed mesh, and by degree."""

import math
from functools import partial

from case_release import released_gen

WALLS = "boundary = { left = { u = 'exact' }, right = { u = 'exact' } }"
RING = "domain = { 0, 2 * pi }"


def front(width):
    return (f"local e = {width} return {{ u_t = e * dxx(u) - dx(u^2 / 2), domain = {{ 0, 1 }},"
            f"t_end = 1, exact = (1 - tanh((x - t / 2 - 0.25) / (4 * e))) / 2, {WALLS} }}")


SMOOTH = {
    "nonlinear diffusion": "return { u_t = dx((1 + u^2) * dx(u)), exact = sin(x + t),"
                           f"source = 'manufactured', {RING}, t_end = 20 }}",
    "Burgers": "local phi = 1.2 + exp(-t / 20) * cos(x) return { u_t = -u * dx(u) + dxx(u) / 20,"
               f"exact = -dx(phi) / phi / 10, {RING}, t_end = 20 }}",
    "a dispersive wave": "return { u_t = -dxxx(u), exact = sin(x + t) + cos(2 * x + 8 * t),"
                         f"{RING}, t_end = 5 }}",
    "fourth order": "return { u_t = -dxx((1 + dx(u)^2) * dxx(u)), exact = sin(x + t),"
                    f"source = 'manufactured', {RING}, t_end = 10 }}",
}
PEERS = {"mesh": (1e-6, 3e-7),
         "mesh and tolerance": (1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7)}
SOLITON = ("return { u_t = -6 * u * dx(u) - dxxx(u), exact = 2 * sech(x + 10 - 4 * t)^2,"
           "domain = { -30, 30 }, t_end = 5 }")


def error_of(row):
    return row["fields"]["u"]["L2"]


def least_seconds(bench, solver, *options):
    return min(bench.run(solver, *options)["seconds"] for _ in range(3))


def against_the_release(bench):
    ours, theirs = bench.solver(front(1e-4)), bench.solver(front(1e-4), gen=released_gen())
    timings = bench.alternate(lambda: bench.run(ours), lambda: bench.run(theirs, "--cells", 8192))
    if error_of(timings[0].row) > error_of(timings[1].row):
        raise AssertionError("the release is the more accurate")
    bench.report("A thin front, with no tuning", "the release on 8,192 cells", timings, at_least=25)


def best_fixed(bench, solver, error, tolerances):
    """The options of the fastest even mesh and tolerance that reach this error."""
    found = []
    for cells in (4, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64):
        for tolerance in tolerances:
            options = ("--cells", cells, "--tolerance", tolerance)
            row = bench.run(solver, *options)
            if error_of(row) <= error:
                found.append((least_seconds(bench, solver, *options), options))
                break
    return min(found)[1]


def against_the_best_mesh(bench, name, spec):
    auto = bench.solver(spec)
    row = bench.run(auto)
    fixed = bench.solver(spec, cells=8, degree=row["degree"])
    for peer, tolerances in PEERS.items():
        options = best_fixed(bench, fixed, 1.05 * error_of(row), tolerances)
        ours, best = bench.alternate(lambda: bench.run(auto), partial(bench.run, fixed, *options),
                                     rounds=5 * bench.rounds)
        detail = f"{row['cells']} cells against {options[1]} at a tolerance of {options[3]:g}"
        bench.figure(f"Auto over the best fixed {peer}, {name}", ours.median / best.median,
                     "times as long", detail, at_most=2)


def by_degree(bench):
    specs = (front(2e-3), SOLITON, SMOOTH["Burgers"], SMOOTH["fourth order"])
    solvers = {degree: [bench.solver(spec, degree=degree) for spec in specs]
               for degree in range(2, 8)}
    for tolerance in (1e-3, 1e-4, 1e-6, 1e-8):
        seconds = {
            degree: math.prod(least_seconds(bench, solver, "--tolerance", tolerance)
                              for solver in group) ** (1 / len(specs))
            for degree, group in solvers.items()}
        best = min(seconds, key=seconds.get)
        ratios = (f"{degree}: {time / seconds[best]:.2f}" for degree, time in seconds.items())
        bench.figure(f"The fastest degree at {tolerance:g}", best, "", ", ".join(ratios))


def run(bench):
    against_the_release(bench)
    for name, spec in SMOOTH.items():
        against_the_best_mesh(bench, name, spec)
    by_degree(bench)
