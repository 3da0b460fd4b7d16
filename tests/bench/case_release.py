"""Specs with a fixed step, beside the first release: the same answers, and no slower."""

import os
import statistics

from harness import WORK, call

RELEASE = "4a2efb4"

LINE = """return { u_t = dx((1 + u^2) * dx(u)), initial = sin(x) / 2, domain = { 0, 2 * pi },
                  cells = 1024, dt = 1e-3, t_end = 2 }"""
PLANE = """return { u_t = div((1 + u^2) * grad(u)), initial = sin(x) * cos(y) / 2,
                   domain = { { 0, 2 * pi }, { 0, 2 * pi } }, cells = 48, dt = 1e-2,
                   t_end = 0.3 }"""
PAIR = """local v = field("v")
return { u_t = lap(u) + u * v, constraints = { v = %s }, initial = { u = sin(x) + cos(2 * x) },
         domain = { 0, 2 * pi }, cells = 64, dt = 1e-3, t_end = 1 }"""
POISSON, VARYING = PAIR % "lap(v) + u", PAIR % "div((2 + u^2) * grad(v)) + u"
SQUARE = "{ { 0, 2 * pi }, { 0, 2 * pi } }"
ENDS = "{ left = { u = sin(t) }, right = { flux = 0.1 } }"
CLAMPED = "{ left = { u = 0, u_x = 0.5 }, right = { u = 0, u_x = 0.5 } }"
SIDES = "{ left = { u = sin(t) }, right = { u_x = 0 }, bottom = { u_y = 0 }, top = { u_y = 0 } }"
SHUT = """{ left = { u_x = 0, flux = 0 }, right = { u_x = 0, flux = 0 },
            bottom = { u_y = 0, flux = 0 }, top = { u_y = 0, flux = 0 } }"""
FOURTH = "-dxx((1 + u^2) * dxx(u))"

CASES = {
    "1D": (LINE, {}),
    "1D, 16 cells": (LINE, {"cells": 16, "dt": 2e-5}),
    "1D, 100,000 cells": (LINE, {"cells": 100000, "t_end": 0.03}),
    "1D, pointwise, order 4": (LINE, {"a1": "pointwise", "a0": 1, "u_t": FOURTH}),
    "1D, walls": (LINE, {"boundary": ENDS, "a1": "constant"}),
    "1D, Jacobian": (LINE, {"boundary": ENDS, "cells": 64, "t_end": 10}),
    "1D, mollified": (LINE, {"a1": "mollified { c0 = 1.5, delta = 0.5 }"}),
    "1D, envelope": (LINE, {"a1": "envelope"}),
    "1D, limiter": (LINE, {"limiter": "positive", "initial": "max(sin(x), 0)"}),
    "1D, refined": (LINE, {"u_t": FOURTH, "flux": "0000", "cells": 1500, "t_end": 0.1}),
    "1D, leapfrog": (LINE, {"tableau": "cnlf", "t_end": 10}),
    "1D, Poisson": (POISSON, {"cells": 1024}),
    "1D, varying constraint": (VARYING, {"cells": 1024}),
    "High field": ("specs/high_field.lua", {}),
    "Spectral volumes": (LINE, {"space": "sv"}),
    "2D": (PLANE, {"t_end": 1}),
    "2D, pointwise": (PLANE, {"a1": "pointwise", "a0": 1}),
    "2D, envelope": (PLANE, {"a1": "envelope"}),
    "2D, walls": (PLANE, {"boundary": SIDES}),
    "2D, walls, tensor": (PLANE, {"boundary": SIDES, "basis": "tensor"}),
    "2D, order 4, walls": (PLANE, {"u_t": "-lap(lap(u))", "boundary": SHUT, "cells": 24}),
    "2D, multigrid": (PLANE, {"u_t": "div(exp(8 * sin(x)) * grad(u))", "a1": "pointwise",
                              "t_end": 0.1}),
    "2D, UMFPACK": (PLANE, {"u_t": "-dxxx(u)", "mesh": "{ 0.9, 1.1 }", "cells": 24}),
    "2D, limiter": (PLANE, {"limiter": "positive", "initial": "max(sin(x) * cos(y), 0)"}),
    "2D, Poisson": (POISSON, {"domain": SQUARE, "cells": 32, "t_end": 0.1}),
    "2D, varying constraint": (VARYING, {"domain": SQUARE, "cells": 24, "t_end": 0.01}),
    "3D": (PLANE, {"domain": "{ { 0, 2 * pi }, { 0, 2 * pi }, { 0, 1 } }", "cells": 16,
                   "t_end": 0.1}),
    "Fourier": (LINE, {"space": "fourier", "t_end": 5}),
    "Fourier, 32 points": (LINE, {"space": "fourier", "cells": 32, "dt": 2e-5}),
    "Fourier, 2D": (PLANE, {"space": "fourier", "cells": 128, "t_end": 2}),
    "Fourier, Poisson": (POISSON, {"space": "fourier", "t_end": 50}),
    "Fourier, varying constraint": (VARYING, {"space": "fourier", "t_end": 3}),
    "Chebyshev": (LINE, {"space": "chebyshev", "cells": 64, "boundary": ENDS, "t_end": 10}),
    "Chebyshev, order 4": (LINE, {"space": "chebyshev", "cells": 32, "boundary": CLAMPED,
                                  "u_t": FOURTH, "t_end": 20}),
    "Chebyshev, 2D": (PLANE, {"space": "chebyshev", "boundary": SIDES, "t_end": 5}),
    "Chebyshev, GMRES": (PLANE, {"space": "chebyshev", "u_t": "-lap(lap(u))", "boundary": SHUT,
                                 "cells": 20, "t_end": 1}),
    "Chebyshev, singular constraint": (VARYING, {
        "space": "chebyshev", "cells": 48,
        "boundary": "{ left = { u_x = 0, v_x = 0 }, right = { u_x = 0, v_x = 0 } }"}),
    "Chebyshev, constraint with data": (VARYING, {
        "space": "chebyshev", "cells": 48,
        "boundary": "{ left = { u = 1, v = 1 }, right = { u = 1, v_x = 0.5 } }"}),
}


def released_gen():
    folder = WORK / RELEASE
    if not (folder / "gen").exists():
        folder.mkdir(exist_ok=True)
        call("git", "archive", "-o", folder / "sources.tar", RELEASE)
        call("tar", "-xf", folder / "sources.tar", "-C", folder)
        call("make", "-s", "-j2", "-C", folder, "tools")
    return folder / "gen"


def difference(ours, theirs):
    """The largest among the fields' measures, relative to the size of each field."""
    return max(abs(ours["fields"][name][key] - field[key]) / field["rms"]
               for name, field in theirs["fields"].items() for key in ("mean", "rms", "min", "max"))


def run(bench):
    gen = released_gen()
    for work, (spec, settings) in CASES.items():
        if os.environ.get("CASE", "") not in work:
            continue
        pair = bench.solver(spec, **settings), bench.solver(spec, gen, **settings)
        ours, theirs = bench.alternate(*(lambda one=one: bench.run(one) for one in pair))
        gap = difference(ours.row, theirs.row)
        bench.figure(f"{work}: difference", gap, "of the rms", at_most=1e-9)
        ratio = statistics.median(a / b for a, b in zip(ours.seconds, theirs.seconds))
        bench.figure(f"{work}: time", ratio, "of the release's",
                     f"{ours.median:.3g} s, by {ours.row['work']['linear_solver']}", at_most=1.1)
