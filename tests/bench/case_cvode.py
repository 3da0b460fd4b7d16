"""Work against precision: the default solver and CVODE, on the baseline's three problems.

Both solve the same system of ODEs, so the error is that in time alone: the root mean square of the
difference from a run with a far smaller tolerance. The table and the plot go to .build/bench/.
"""

import math
import subprocess
from dataclasses import dataclass

from case_baseline import EQUATIONS
from harness import HERE, WORK, vector_share

PROBLEMS = {2: (256, 1), 3: (64, 0.1), 4: (256, 1)}  # cells and t_end, by order
TARGETS = {1e-4: 15, 1e-5: 15, 1e-6: 15, 1e-7: 15, 1e-8: 30}
TOLERANCES = [10 ** (-n / 2) for n in range(25)]
GAUSS = ((-math.sqrt(0.6), 5 / 18), (0, 4 / 9), (math.sqrt(0.6), 5 / 18))
SECONDS_FOR_ROUNDS = 0.5


@dataclass
class Point:
    tolerance: float
    steps: int
    error: float
    seconds: float


class Problem:
    """Each solver gives its result and its values at the Gauss points of every cell."""

    def __init__(self, bench, baseline, order):
        self.bench, self.baseline, self.order = bench, baseline, order
        self.cells, self.t_end = PROBLEMS[order]
        self.solver = bench.solver(HERE / "baseline_problem.lua", **EQUATIONS[order],
                                   cells=self.cells, t_end=self.t_end)
        _, self.reference = self.ours(1e-11)

    def ours(self, tolerance):
        width = 2 * math.pi / self.cells
        probes = [word for cell in range(self.cells) for node, _ in GAUSS
                  for word in ("--probe", width * (cell + (1 + node) / 2))]
        row = self.bench.run(self.solver, "--tolerance", tolerance, *probes)
        return row, row["fields"]["u"]["probes"]

    def cvode(self, tolerance):
        dump = WORK / "cvode.dump"
        row = self.bench.run(self.baseline, self.order, 2, self.cells, self.t_end, "cvode",
                             tolerance, environment={"DUMP": str(dump)})
        modes = [float(word) for word in dump.read_text().split()]
        return row, [modes[at] + modes[at + 1] * node + modes[at + 2] * (1.5 * node**2 - 0.5)
                     for at in range(0, len(modes), 3) for node, _ in GAUSS]

    def error(self, values):
        squares = (GAUSS[i % 3][1] * (a - b) ** 2
                   for i, (a, b) in enumerate(zip(values, self.reference)))
        return math.sqrt(sum(squares) / self.cells)

    def measure(self, solve, tolerance):
        row, values = solve(tolerance)
        rounds = max(1, min(self.bench.rounds, int(SECONDS_FOR_ROUNDS / row["seconds"])))
        seconds = (self.bench.alternate(lambda: solve(tolerance)[0], rounds=rounds)[0].median
                   if rounds > 1 else row["seconds"])
        return Point(tolerance, row["steps"], self.error(values), seconds)

    def curves(self):
        """Tightens both tolerances in turn until the smallest error is reached. As the reference is
        ours, CVODE gets there only if the answers agree."""
        curves = {self.ours: [], self.cvode: []}
        for tolerance in TOLERANCES:
            for solve, curve in curves.items():
                # CVODE fails, or is no faster, at the loosest tolerances.
                wanted = solve == self.ours or tolerance <= 10 * max(TARGETS)
                if wanted and not (curve and curve[-1].error <= min(TARGETS)):
                    curve.append(self.measure(solve, tolerance))
        for curve in curves.values():
            if curve[-1].error > min(TARGETS):
                raise AssertionError(f"the answers differ by {curve[-1].error:.2g}")
        return dict(zip(("Nullstep", "CVODE"), curves.values()))


def seconds_to_reach(curve, error):
    """The fastest run that is good enough, or the line from it to the run before."""
    best = min((i for i, point in enumerate(curve) if point.error <= error),
               key=lambda i: curve[i].seconds)
    good, coarse = curve[best], curve[max(best - 1, 0)]
    if coarse.error <= error:
        return good.seconds
    share = math.log(coarse.error / error) / math.log(coarse.error / good.error)
    return min(good.seconds, coarse.seconds * (good.seconds / coarse.seconds) ** share)


def write_table(results):
    lines = ["| Order | Solver | Tolerance | Steps | Error | Seconds |", "|---" * 6 + "|"]
    for order, curves in results.items():
        lines += [f"| {order} | {name} | {point.tolerance:.1e} | {point.steps} | {point.error:.2e} "
                  f"| {point.seconds:.3g} |" for name, curve in curves.items() for point in curve]
    (WORK / "work_precision.md").write_text("\n".join(lines) + "\n")


def write_plot(results):
    script = ["set terminal svg size 1200,400 background 'white'",
              "set output 'work_precision.svg'",
              f"set multiplot layout 1,{len(results)}", "set logscale xy", "set grid",
              "set format xy '10^{%T}'", "set xlabel 'error'", "set ylabel 'seconds'"]
    for order, curves in results.items():
        script.append(f"set title 'Order {order}, {PROBLEMS[order][0]} cells'")
        script.append("plot " + ", ".join(f"'-' with linespoints pointtype 7 title '{name}'"
                                          for name in curves))
        for curve in curves.values():
            script += [*(f"{point.error} {point.seconds}" for point in curve), "e"]
    subprocess.run(["gnuplot"], input="\n".join([*script, "unset multiplot\n"]), text=True,
                   check=True, cwd=WORK)


def run(bench):
    results = {}
    for order in PROBLEMS:
        results[order] = Problem(bench, bench.baseline(order, 2), order).curves()
        for error, target in TARGETS.items():
            ours, theirs = (seconds_to_reach(curve, error) for curve in results[order].values())
            bench.figure(f"Order {order}, time to an error of {error:.0e}", theirs / ours,
                         "times faster", f"{ours:.3g} s against {theirs:.3g} s for CVODE",
                         at_least=target * vector_share())
    write_table(results)
    write_plot(results)
