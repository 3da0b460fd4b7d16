"""The time to a given error against Dedalus, each side at its best.

A problem is a row of RACES, and a function of dedalus_race.py. Each side has a list of entrants:
a grid and a method. For each, the least effort that meets the error is found by bisection, and the
fastest of each side then run in turn. The error is the largest at the probes, against a run of ours
that is far finer; so Dedalus can meet it only if both solve the same problem.

Dedalus's entrants are the best of a wider search: over RK222, RK443, CNAB2 and SBDF2 to SBDF4,
grids, dealiasing, matrix solvers, transforms, and forms of the nonlinear terms.
"""

import sys
from dataclasses import dataclass

import dedalus_peer
from harness import HERE, least_effort

CAHN_HILLIARD = """local c, X, Y = field("c"), pi * x / 100, pi * y / 100
return {
  c_t = 5 * lap(10 * (c - 0.3) * (0.7 - c) * (1 - 2 * c) - 2 * lap(c)),
  initial = 0.5 + 0.01 * (cos(3 * X) * cos(4 * Y) + (cos(4 * X) * cos(3 * Y))^2
                          + cos(X - 5 * Y) * cos(2 * X - Y)),
  domain = { { 0, 200 }, { 0, 200 } }, space = "fourier", t_end = 50 }"""

PROBES = 24


@dataclass
class Race:
    work: str
    name: str
    spec: str
    t_end: float
    sides: tuple
    field: str
    error: float
    reference: str  # its cells
    ours: list  # cells, tableau or None for the default, and a guess of the steps or the tolerance
    theirs: list  # cells, dealiasing, timestepper, and a guess of the steps


RACES = [
    Race("Rayleigh-Benard convection at Ra = 1e5", "convection", "specs/convection.lua", 0.1,
         (2, 1), "T", 1e-5, "96x48",
         ours=[("52x32", "ark436", 3e-4), ("54x32", "ark436", 3e-4), ("56x32", None, 1e-4)],
         theirs=[("56x34", 1, "SBDF3", 1250), ("54x34", 1, "SBDF3", 1250),
                 ("48x36", 1.5, "SBDF3", 1400), ("56x34", 1, "RK443", 600)]),
    Race("Cahn-Hilliard, as PFHub 1a", "cahn_hilliard", CAHN_HILLIARD, 50,
         (200, 200), "c", 1e-4, "256x256",
         ours=[("160x160", None, 1e-4), ("160x160", "ark436", 1e-4), ("192x192", None, 1e-4)],
         theirs=[("160x160", 1, "SBDF4", 350), ("144x144", 1.25, "SBDF4", 350),
                 ("160x160", 1, "SBDF3", 400)]),
]


def fastest(entrants, meets):
    """Of functions from an effort to a row: the fastest, at its least effort."""
    found = []
    for run in entrants:
        if best := least_effort(run, meets):
            effort, row = best
            print(f"{row['settings']}: {row['seconds']:.3g} s", file=sys.stderr)
            found.append((row["seconds"], lambda run=run, effort=effort: run(effort)))
    if not found:
        raise AssertionError("no entrant meets the error")
    return min(found, key=lambda pair: pair[0])[1]


def race(bench, python, problem):
    points = [",".join(str(side * (n * stride % 1))
                       for side, stride in zip(problem.sides, (0.618034, 0.414214)))
              for n in range(1, PROBES + 1)]
    solvers = {}

    def ours(cells, tableau, guess):
        if tableau not in solvers:
            settings = {"tableau": tableau} if tableau else {}
            solvers[tableau] = bench.solver(problem.spec, **settings)

        def run(effort):
            # The steps go about as the fourth root of the tolerance.
            pace = (("--tolerance", f"{guess / effort ** 4:.3g}") if guess < 1 else
                    ("--dt", problem.t_end / round(guess * effort)))
            row = bench.run(solvers[tableau], "--cells", cells, "--t-end", problem.t_end, *pace,
                            *(word for point in points for word in ("--probe", point)))
            return {"seconds": row["seconds"], "probes": row["fields"][problem.field]["probes"],
                    "settings": f"{cells}, {row['tableau']}, {row['steps']} steps by {pace[0]} "
                                f"{pace[1]}"}
        return run

    def theirs(cells, dealias, timestepper, guess):
        def run(effort):
            steps = round(guess * effort)
            row = bench.run(python, HERE / "dedalus_race.py", problem.name, cells, dealias,
                            timestepper, steps, *points)
            return {**row, "settings": f"{cells}, dealias {dealias}, {timestepper}, {steps} steps"}
        return run

    exact = ours(problem.reference, None, problem.error / 1000)(1)["probes"]

    def meets(row):
        return all(abs(a - b) <= problem.error for a, b in zip(row["probes"], exact))

    timings = bench.alternate(fastest([ours(*entrant) for entrant in problem.ours], meets),
                              fastest([theirs(*entrant) for entrant in problem.theirs], meets),
                              rounds=min(bench.rounds, 5))
    settings = [timing.row["settings"] for timing in timings]
    bench.report(f"{problem.work}, to an error of {problem.error:g}",
                 f"Dedalus ({settings[1]}; ours {settings[0]})", timings, at_least=10)


def run(bench):
    python = dedalus_peer.python_if_any(bench)
    if not python:
        print("| Races against Dedalus | skipped | | Dedalus is absent; see DEDALUS_PYTHON |")
        return
    for problem in RACES:
        race(bench, python, problem)
