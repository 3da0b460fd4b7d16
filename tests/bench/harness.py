"""What benchmark cases share.

A case is a file case_NAME.py in this folder with a function run(bench). `make bench` runs them all,
and `make bench ONLY=NAME` one. A typical case:

    ours = bench.solver("specs/fourth_order.lua", degree=3)      # generated and built once
    timings = bench.alternate(lambda: bench.run(ours, "--cells", 1024),
                              lambda: bench.run(peer, 4, 3, 1024))
    bench.agree(timings[0].row["fields"]["u"]["rms"], timings[1].row["rms"], 1e-9)
    bench.report("LDG degree 3", "LAPACK baseline", timings, at_least=12)

Every program prints a JSON object as its last line, with the time of its stepping in "seconds".
"""

import json
import math
import os
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HERE = ROOT / "tests" / "bench"
WORK = ROOT / ".build" / "bench"
WIDEST_SEARCH, LEAP, FINEST_SEARCH = 4, 1.2, 1.05  # ratios of effort


@dataclass
class Timing:
    """The seconds of each round, and the last result."""

    seconds: list
    row: dict

    @property
    def median(self):
        return statistics.median(self.seconds)


def vector_share():
    """The share of a speed target that holds for this machine's vectors."""
    cpu = Path("/proc/cpuinfo")
    flags = cpu.read_text().split() if cpu.exists() else []
    return 1 if "avx512f" in flags else 0.75 if "avx2" in flags else 0.5


def call(*arguments):
    """Runs a set-up command, with its chatter on standard error."""
    subprocess.run([str(a) for a in arguments], check=True, stdout=sys.stderr, cwd=ROOT)


def least_effort(run, meets):
    """The least multiple of a guess at which `run` meets the error, and its row; or None."""
    failed, met, row, effort = 0, math.inf, None, 1
    while met > FINEST_SEARCH * failed and 1 / WIDEST_SEARCH <= effort <= WIDEST_SEARCH:
        try:
            result = run(effort)
        except subprocess.CalledProcessError:  # it diverged
            result = None
        if result and meets(result):
            met, row = effort, result
        else:
            failed = effort
        effort = math.sqrt(failed * met) if failed and row else met / LEAP if row else failed * LEAP
    return row and (met, row)


class Bench:
    def __init__(self, rounds):
        self.rounds = rounds
        self.missed = []
        self.built = 0
        WORK.mkdir(parents=True, exist_ok=True)

    def solver(self, spec, gen=ROOT / "gen", **settings):
        """Builds a spec, given by its path or its text, and returns the program's path."""
        self.built += 1
        folder = WORK / "solvers" / str(self.built)
        if not str(spec).endswith(".lua"):
            (WORK / "spec.lua").write_text(spec)
            spec = WORK / "spec.lua"
        options = [f"--set={key}={value}" for key, value in {**settings, "name": "solver"}.items()]
        call(gen, spec, "-o", folder, *options)
        call("make", "-s", "-j2", "-C", folder)
        return Solver(folder / "solver")

    def compile(self, source, *libraries):
        """Builds a peer from a C file in this folder."""
        program = WORK / Path(source).stem
        call(os.environ.get("CC", "cc"), "-O3", "-march=native", HERE / source, "-o", program,
             *libraries, "-lm")
        return program

    def baseline(self, order, degree):
        """The hand-written LAPACK and CVODE solvers; the head of baseline.c has their usage."""
        parts = ("cvode", "nvecserial", "sunmatrixband", "sunlinsolband")
        return self.compile("baseline.c", f"-DORDER={order}", f"-DDEGREE={degree}", "-llapacke",
                            *(f"-lsundials_{part}" for part in parts))

    def python(self, *packages, home=None):
        """The interpreter of a virtual environment, kept between runs, that has these packages."""
        environment = home or Path(os.environ.get("BENCH_VENV", WORK / "venv"))
        if not (environment / "bin" / "python").exists():
            call(sys.executable, "-m", "venv", environment)
        if packages:
            call(environment / "bin" / "python", "-m", "pip", "install", "--quiet", *packages)
        return environment / "bin" / "python"

    def run(self, program, *arguments, threads=1, environment=None, timeout=600):
        """Runs a program on that many cores, and returns its result with "peak_bytes" added."""
        if isinstance(program, Solver):
            arguments = ("--json", "--threads", threads, *arguments)
        limits = dict.fromkeys(
            ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), str(threads))
        cores = sorted(os.sched_getaffinity(0))[-threads:]
        command = ["timeout", timeout, program, *arguments]
        with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True,
                              env={**os.environ, **limits, **(environment or {})}, cwd=WORK,
                              preexec_fn=lambda: os.sched_setaffinity(0, cores)) as child:
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            raise subprocess.CalledProcessError(child.returncode, command)
        return {**json.loads(output.splitlines()[-1]), "peak_bytes": usage.ru_maxrss * 1024}

    def alternate(self, *runs, rounds=None):
        """Calls the functions in turn, round after round, and returns a Timing for each."""
        timings = [Timing([], {}) for _ in runs]
        for _ in range(rounds or self.rounds):
            for timing, run in zip(timings, runs):
                timing.row = run()
                timing.seconds.append(timing.row["seconds"])
        return timings

    def agree(self, ours, theirs, relative):
        """Stops the case unless two answers agree."""
        if not abs(ours - theirs) <= relative * abs(theirs):
            raise AssertionError(f"the answers differ: {ours!r} against {theirs!r}")

    def report(self, work, peer, timings, at_least):
        """Prints how many times faster the first timing is than the second, round by round."""
        ours, theirs = timings
        ratio = statistics.median(b / a for a, b in zip(ours.seconds, theirs.seconds))
        detail = f"{ours.median:.3g} s against {theirs.median:.3g} s for {peer}"
        self.figure(work, ratio, "times faster", detail, at_least=at_least * vector_share())

    def figure(self, work, value, unit, detail="", at_least=None, at_most=None):
        """Prints any figure as a row of the table, beside its target if it has one."""
        target = ""
        if at_least is not None or at_most is not None:
            met = value >= at_least if at_most is None else value <= at_most
            target = f">= {at_least:g}" if at_most is None else f"<= {at_most:g}"
            if not met:
                target += ", missed"
                self.missed.append(work)
        print(f"| {work} | {value:.3g} {unit} | {target} | {detail} |", flush=True)


@dataclass
class Solver:
    """A generated program, which Bench.run asks for JSON."""

    path: Path

    def __str__(self):
        return str(self.path)
