"""The package as users call it, against exact solutions. Tests share builds where they can."""

import contextlib
import io
import multiprocessing
import os
import pickle
import signal
import subprocess
import tempfile
import threading
import time
import unittest
import warnings
from pathlib import Path
from unittest import mock

import nullstep
import numpy as np
import xarray as xr
from nullstep.spec import GEN
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

HEAT = {"u_t": "nu * dxx(u)", "domain": (0, 2 * np.pi), "t_end": 1}
PLANE = """local g = scalar("g")
return { u_t = param("nu", 1) * lap(u), g_t = -g, initial = { u = sin(x) * cos(2 * y), g = 2 },
  domain = { { 0, 2 * pi }, { 0, pi } }, space = "fourier", cells = { "8x4", "16x8" }, t_end = 0.5,
  dt = 0.01, integrals = { time = u^2 } }
"""
LONG = {"u_t": "a * u^2 + dxx(u)", "initial": "1 + sin(x) / 2", "domain": (0, 2 * np.pi),
        "space": "fourier", "cells": 16, "dt": 1e-4, "t_end": 1e6}


def wave(x):
    return np.cos(2 * x)


def heat(nu=0.25, initial=wave, **more):
    return nullstep.solve(**HEAT, initial=initial, params={"nu": nu}, **more)


def assert_decayed(u, exponent):
    assert_allclose(u, np.exp(-exponent) * wave(u.x), atol=2e-5)


def no_programs():
    return mock.patch("subprocess.run", side_effect=AssertionError("a program was started"))


def race(barrier, results):
    with mock.patch("subprocess.run", wraps=subprocess.run) as run:
        barrier.wait()
        results.put((heat(name="race"), run.call_count))


class Solving(unittest.TestCase):
    def test_the_example_of_the_manual(self):
        with warnings.catch_warnings():
            warnings.simplefilter("error", nullstep.SpecWarning)
            data = nullstep.solve(u_t="nu * dxx(u)", initial=lambda x: np.cos(2 * x),
                                  domain=(0, 2 * np.pi), t_end=1, params={"nu": 0.25},
                                  times=[0, 0.5, 1])
        for t in (0, 0.5, 1):
            assert_decayed(data.u.sel(time=t), t)
        with mock.patch.dict(os.environ, MPLBACKEND="agg"):
            (line,) = data.u.sel(time=1).plot()
        assert_allclose(line.get_xdata(), data.x)

    def test_a_fit_finds_the_parameter_with_one_build(self):
        wanted = np.exp(-4 * 0.37) * wave(heat().x.values)
        with no_programs():
            fit = least_squares(lambda p: heat(p[0]).u[-1].values - wanted, [1], bounds=(0.01, 5),
                                diff_step=1e-3)
        self.assertAlmostEqual(fit.x[0], 0.37, delta=1e-4)

    def test_the_dataset_is_the_netcdf_output(self):
        Path("plane.lua").write_text(PLANE)
        subprocess.run([GEN, "run", "plane.lua", "--every", "0.25", "--param", "nu=0.5",
                        "--output", "plane.nc"], check=True, capture_output=True)
        ours = nullstep.solve(Path("plane.lua"), params={"nu": 0.5}, times=[0, 0.25, 0.5])
        xr.testing.assert_identical(ours, xr.load_dataset("plane.nc", engine="scipy"))

    def test_arrays_on_the_outputs_points_and_on_others(self):
        first, x = heat(times=[0, 1]), np.linspace(2 * np.pi, 0, 200)
        assert_decayed(heat(initial=first.u.values[0]).u[-1], 1)
        assert_decayed(heat(initial=first.u).u[-1], 2)
        assert_decayed(heat(initial=xr.DataArray(wave(x), coords={"x": x})).u[-1], 1)

    def test_a_result_with_integrals_serves_as_initial_data(self):
        keys = {"integrals": {"energy": "u^2"}, "space": "fourier", "cells": 8}
        assert_allclose(heat(initial=heat(**keys), **keys).energy, np.pi * np.exp(-4), rtol=1e-4)

    def test_bad_data_are_refused(self):
        x = np.linspace(0, 3, 50)
        for initial, words in ((wave(x), "DataArray"), (lambda x: wave(x)[1:], "shape"),
                               (xr.DataArray(wave(x), coords={"x": x}), "extend them"),
                               (lambda x: np.where(x > 6, np.nan, wave(x)), "not finite"),
                               (lambda x: None, "not numbers")):
            with self.assertRaisesRegex(nullstep.SpecError, words):
                heat(initial=initial)

    def test_a_plane_keeps_its_axes_and_what_is_not_given(self):
        Path("plane.lua").write_text(PLANE)
        data = nullstep.solve("plane.lua", initial=lambda x, y: np.cos(x) * np.sin(2 * y))
        assert_allclose(data.u[-1], np.exp(-2.5) * np.sin(2 * data.y) * np.cos(data.x), atol=1e-5)
        assert_allclose(data.g, 2 * np.exp(-0.5), rtol=1e-5)
        again = nullstep.solve("plane.lua", initial=data.transpose())
        assert_allclose(again.u, np.exp(-2.5) * data.u, atol=1e-6)
        assert_allclose(again.g, 2 * np.exp(-1), rtol=1e-5)

    def test_functions_are_projected_as_lua_is_on_every_space(self):
        for space, axes in (("ldg", 2), ("sv", 1), ("chebyshev", 2)):
            solver = nullstep.Solver(u_t="lap(u)", initial="x * (1 - x) * exp(x)", t_end=1, dt=1,
                                     domain=[(0, 1)] * axes, space=space, cells=12, threads=2,
                                     boundary={"left": "dirichlet", "right": {"u": 0}})
            written = solver.read()
            solver.set(lambda x, *_: 2 * x * (1 - x) * np.exp(x))
            assert_allclose(solver.read().u, 2 * written.u, atol=1e-13)

    def test_complex_data_and_a_domain_that_only_lua_knows(self):
        data = nullstep.solve(psi_t='im * dxx(complex("psi"))', initial=lambda x: np.exp(1j * x),
                              domain="{ 0, 2 * pi }", space="fourier", cells=8, times=[1])
        assert_allclose((data.psi_re + 1j * data.psi_im)[0], np.exp(1j * (data.x - 1)), atol=1e-5)

    def test_a_solver_is_advanced_read_set_and_run_again(self):
        solver = nullstep.Solver(**HEAT, initial=wave, params={"nu": 0.25})
        with no_programs():
            assert_decayed(solver.advance(0.5).u, 0.5)
            solver.set(params={"nu": 0.5})
            solver.advance()
            assert_decayed(solver.read().u, 1.5)
            with self.assertRaises(ZeroDivisionError):
                solver.set(lambda x: 1 / 0)
            self.assertAlmostEqual(solver.evaluate(0)["u"], np.exp(-1.5), delta=2e-5)
            solver.set({"u": wave}, time=0.75)
            assert_decayed(solver.advance().u, 0.5)
            assert_decayed(solver.run(params={"nu": 0.1}).u[-1], 0.4)
            assert_decayed(pickle.loads(pickle.dumps(solver)).advance().u, 0.4)

    def test_analyze(self):
        found = nullstep.analyze(**HEAT, initial=wave, params={"nu": 1}, degree=1, flux="+-")
        self.assertEqual((found["flux"], found["stable"]), ("+-", True))
        ranked = nullstep.analyze(**HEAT, initial=0, params={"nu": 1}, all_fluxes=True)["findings"]
        self.assertEqual({row["flux"] for row in ranked if row["stable"]}, {"+-", "-+"})


class Input(unittest.TestCase):
    def test_keys_and_strings_reach_lua_as_what_they_are(self):
        name, integral = 'a "b" \\ $(c) ]] é', 'end"] = 1 --'
        data = nullstep.solve(u_t="v -- a comment", v_t="-h * u", name=name, space="fourier",
                              initial={"u": np.cos, "v": "u0"}, domain=np.array([0, 2 * np.pi]),
                              params={"h": np.float32(4), "u0": 0}, cells=np.int64(8),
                              integrals={integral: "u^2"}, t_end=np.pi / 2, steady=None)
        self.assertEqual(data.title, name)
        assert_allclose(data.u[0], -np.cos(data.x), atol=1e-4)
        assert_allclose(data[integral], np.pi, rtol=1e-4)

    def test_a_string_names_the_parameters_of_a_spec_and_new_ones(self):
        spec = 'return { u_t = param("nu", 1) * dxx(u), domain = { 0, 2 * pi }, t_end = 1 }'
        data = nullstep.solve(spec, initial="a * nu * cos(2 * x)", params={"nu": 0.5, "a": 2})
        assert_decayed(data.u[0], 2)
        with self.assertRaisesRegex(nullstep.SpecError, "no parameter 'mu'; it has nu"):
            nullstep.Solver(spec, initial="a * nu * cos(2 * x)",
                            params={"nu": 0.5, "a": 2}).set(params={"mu": 1})

    def test_mistakes_are_spec_errors(self):
        for keys, words in (({"cels": 4}, "^cels: .*did you mean 'cells'"),
                            ({"source": np.sin}, "Lua in a string"), ({"dt=1 --": 1}, "no '='"),
                            ({"degree": "each { 1, 2 }"}, "one value"), ({"nu": "a"}, "finite"),
                            ({"times": [0, 1, 0.5]}, "order"), ({"times": [-1]}, "later"),
                            ({"spec": "none.lua"}, "cannot read"), ({"points": -1}, "points")):
            with self.assertRaisesRegex(nullstep.SpecError, words):
                heat(**keys)

    def test_divergence(self):
        with warnings.catch_warnings(), self.assertRaisesRegex(nullstep.Diverged, "t = "):
            warnings.simplefilter("ignore")
            nullstep.solve(**LONG, params={"a": 1})

    def test_warnings_of_gen_and_of_the_solver_come_every_time(self):
        for _ in range(2):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                nullstep.solve(u_t="-dx(u)", exact="exp(4 * sin(x))", domain=(0, 2 * np.pi),
                               space="fourier", cells=8, t_end=1, times=0.5)
            self.assertEqual({(w.category, w.filename) for w in caught},
                             {(nullstep.SpecWarning, __file__)})
            self.assertRegex(str(caught[0].message), "^exact: ")
            self.assertRegex(str(caught[-1].message), "cells|points")


class Surroundings(unittest.TestCase):
    def test_a_changed_file_is_built_again(self):
        for rate in (1, 2):
            Path("rate.csv").write_text(f"0,{rate}\n1,{rate}\n")
            Path("module.lua").write_text('return tabulated "rate.csv"')
            with contextlib.redirect_stderr(io.StringIO()) as shown:
                data = nullstep.solve(u_t='require("module")(t)', initial=0, domain=(0, 1),
                                      t_end=1, space="fourier", cells=4)
            self.assertEqual(shown.getvalue(), "")
            assert_allclose(data.u, rate)

    def test_processes_that_race_build_once(self):
        context = multiprocessing.get_context("fork")
        barrier, results = context.Barrier(3), context.Queue()
        with tempfile.TemporaryDirectory() as cache, \
                mock.patch.dict(os.environ, NULLSTEP_CACHE=cache):
            children = [context.Process(target=race, args=(barrier, results), daemon=True)
                        for _ in range(3)]
            for child in children:
                child.start()
            found = [results.get(timeout=120) for _ in children]
        self.assertEqual(sorted(count for _, count in found), [0, 0, 2])
        for data, _ in found:
            assert_decayed(data.u[0], 1)

    def test_a_pool_returns_results_and_errors(self):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            assert_decayed(pool.apply(heat, (0.5,)).u[0], 2)
            self.assertRaises(nullstep.SpecError, pool.apply, heat, (np.nan,))

    def test_another_thread_runs_and_ctrl_c_leaves_the_state_whole(self):
        solver = nullstep.Solver(**LONG, params={"a": 0})
        timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, handler)
        started = time.monotonic()
        with self.assertRaises(KeyboardInterrupt):
            timer.start()
            solver.advance()
        self.assertLess(time.monotonic() - started, 5)
        self.assertGreater(solver.time, 0)
        u = solver.advance(solver.time + 0.01).u
        assert_allclose(u, 1 + np.exp(-solver.time) * np.sin(u.x) / 2, atol=1e-8)

    def test_progress_is_shown_and_its_pauses_change_no_digit(self):
        seen, whole = [], heat()
        with mock.patch("nullstep.library.PAUSE", 0):
            xr.testing.assert_identical(heat(progress=seen.append), whole)
        self.assertGreater(len(set(seen)), 3)
        self.assertEqual((seen, seen[-1]), (sorted(seen), 1))
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            heat(progress=True, times=[0.5, 1])
        self.assertRegex(shown.getvalue(), r"t = 0\.\d+ \(\d+%\)")

    def test_what_is_missing_is_named(self):
        Path("linker").write_text("#!/bin/sh\necho 'ld: cannot find -llapacke' >&2; exit 1\n")
        Path("linker").chmod(0o755)
        for environment, package in (({"PATH": "/none"}, "make"), ({"CC": "absent"}, "gcc"),
                                     ({"CC": "../../../linker"}, "liblapacke-dev")):
            with mock.patch.dict(os.environ, environment, NULLSTEP_CACHE="other"), \
                    self.assertRaisesRegex(nullstep.BuildError, f"apt-get install {package},"):
                heat()
