"""LDG in 2D and 3D: against sparse factors, and how it scales with cells and threads."""

import os
import shutil
import time

from harness import call

SPEC = """return {
  u_t = div((1 + u^2) * grad(u)), initial = sin(x) * cos(y), flux = "-+",
  domain = { { 0, 2 * pi }, { 0, 2 * pi } }, dt = 0.02, t_end = 1 }"""
CUBE = {"domain": "{ { 0, 2 * pi }, { 0, 2 * pi }, { 0, 2 * pi } }",
        "initial": "sin(x) * cos(y) * cos(z)"}
FORMS = {"fixed": {"a1": 2}, "pointwise": {"a1": "pointwise", "a0": 1}}
DT = 0.02
SERIAL = {"OMP_THREAD_LIMIT": "1"}  # CHOLMOD asks for four threads, even on one core


def march(bench, solver, cells, steps, threads=1):
    return bench.run(solver, "--cells", cells, "--t-end", steps * DT, threads=threads)


def against_factors(bench, peer, ours, form, steps):
    timings = bench.alternate(lambda: march(bench, ours, 256, steps),
                              lambda: bench.run(peer, 256, steps, DT, form, environment=SERIAL),
                              rounds=3)
    bench.agree(timings[0].row["fields"]["u"]["rms"], timings[1].row["rms"], 1e-9)
    bench.report(f"2D, degree 2, 256 by 256 cells, {form} a1", "CHOLMOD", timings, 5)


def with_cells(bench, ours):
    """The meshes take equal numbers of steps, so their start-up counts alike."""
    small, large = bench.alternate(lambda: march(bench, ours, 128, 8),
                                   lambda: march(bench, ours, 512, 8), rounds=2)
    each = [1e9 * timing.median / 8 / cells**2 for timing, cells in ((small, 128), (large, 512))]
    bench.figure("2D time per cell, 512^2 over 128^2 cells", each[1] / each[0], "times",
                 f"{each[1]:.0f} ns a step against {each[0]:.0f} ns", at_most=2)
    each = [timing.row["peak_bytes"] / cells**2 for timing, cells in ((small, 128), (large, 512))]
    bench.figure("2D memory per cell, 512^2 over 128^2 cells", each[1] / each[0], "times",
                 f"{each[1]:.0f} bytes against {each[0]:.0f}, the program included", at_most=1.1)


def with_threads(bench, ours, form, steps):
    if len(os.sched_getaffinity(0)) < 2:
        return
    two, one = bench.alternate(lambda: march(bench, ours, 256, steps, threads=2),
                               lambda: march(bench, ours, 256, steps))
    bench.agree(two.row["fields"]["u"]["rms"], one.row["fields"]["u"]["rms"], 0)
    bench.figure(f"2D, 256 by 256 cells, {form} a1, two threads", one.median / two.median,
                 "times faster", f"{two.median:.3g} s against {one.median:.3g} s", at_least=1.6)


def in_three_dimensions(bench):
    row = march(bench, bench.solver(SPEC, **CUBE, a1="constant"), 64, 1)
    bench.figure("3D, degree 2, 64^3 cells: memory", row["peak_bytes"] / 1e9, "GB",
                 f"{row['seconds']:.3g} s a step", at_most=2)
    folder = bench.solver(SPEC, **CUBE, degree=3, a1="envelope").path.parent
    shutil.rmtree(folder / ".objects")
    start = time.perf_counter()
    call("env", "CCACHE_DISABLE=1", "make", "-s", "-C", folder)
    bench.figure("3D, degree 3: build on one core", time.perf_counter() - start, "s", at_most=60)


def run(bench):
    peer = bench.compile("box_cholmod.c", "-lcholmod")
    ours = {form: bench.solver(SPEC, **settings) for form, settings in FORMS.items()}
    for form, steps in (("fixed", 4), ("pointwise", 1)):
        against_factors(bench, peer, ours[form], form, steps)
        with_threads(bench, ours[form], form, 12 if form == "fixed" else 1)
    with_cells(bench, ours["fixed"])
    in_three_dimensions(bench)
