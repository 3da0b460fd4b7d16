"""The time to a given error on Fourier grids, against ETDRK4 on FFTW at its best fixed step.

Both sides have the same grid. The error is the root mean square difference from a run of the peer
with far shorter steps, over the solution's size.
"""

import csv
import math
import statistics
from array import array

from harness import WORK, least_effort

SOLITON = "3 * {0}^2 * sech({0} * (x - pi + {1}) / 2)^2".format
SQUARE = "{{ {{ 0, {0} }}, {{ 0, {0} }} }}".format
# The peer's name, its steps for the reference and a guess of those for 1e-4, and the spec's keys.
PROBLEMS = {
    "Kuramoto-Sivashinsky": ("ks", 4000, 100, """u_t = -dx(u^2 / 2) - dxx(u) - dxxxx(u),
        initial = cos(x / 16) * (1 + sin(x / 16)), domain = { 0, 32 * pi }, cells = 512,
        t_end = 30"""),
    "KdV": ("kdv", 30000, 2000, f"""u_t = -dx(u^2 / 2) - dxxx(u), domain = {{ 0, 2 * pi }},
        initial = {SOLITON(25, 2)} + {SOLITON(16, 1)}, cells = 1024, t_end = 0.005"""),
    "Swift-Hohenberg": ("sh", 1500, 24, f"""u_t = 0.3 * u - (u + 2 * lap(u) + lap(lap(u))) - u^3,
        initial = (cos(x) * sin(y / 8) + sin(3 * x / 4 + 5 * y / 8) + cos(x / 8 - y)) / 10,
        domain = {SQUARE("16 * pi")}, cells = 128, t_end = 20"""),
    "Cahn-Hilliard": ("ch", 4000, 120, f"""u_t = lap(u^3 - u - lap(u) / 100),
        initial = (sin(2 * x) * cos(3 * y) + cos(5 * x + y) + sin(x - 4 * y)) / 10,
        domain = {SQUARE("2 * pi")}, cells = 128, t_end = 0.5"""),
}
ERRORS = (1e-3, 1e-4, 1e-6)


def race(bench, peer, work, name, fine, guess, keys):
    solver = bench.solver(f"return {{ {keys}, space = 'fourier' }}")
    values, table = WORK / "values.bin", WORK / "values.csv"

    def theirs(steps, keep=False):
        row = bench.run(peer, name, round(steps), *([values] if keep else []))
        return {**row, "u": array("d", values.read_bytes())} if keep else row

    def ours(tolerance, keep=False):
        row = bench.run(solver, "--tolerance", tolerance, *(["--output", table] if keep else []))
        if keep:
            lines = [line for line in table.read_text().splitlines() if not line.startswith("#")]
            row["u"] = [float(point["u"]) for point in csv.DictReader(lines)][-len(exact):]
        return row

    exact = theirs(fine, keep=True)["u"]
    ratios = []
    for error in ERRORS:
        def meets(row, error=error):
            return math.dist(row["u"], exact) <= error * math.hypot(*exact)

        # Their error goes as the fourth power of the step, and our steps as a sixth root.
        steps, tolerance = guess * (1e-4 / error) ** 0.25, 10 * error
        steps *= least_effort(lambda effort, n=steps: theirs(n * effort, True), meets)[0]
        least = least_effort(lambda effort, t=tolerance: ours(t / effort**6, True), meets)[0]
        tolerance /= least**6
        us, them = bench.alternate(lambda t=tolerance: ours(t), lambda n=steps: theirs(n),
                                   rounds=3 * bench.rounds)
        ratios.append(statistics.median(b / a for a, b in zip(us.seconds, them.seconds)))
        bench.figure(f"{work}, to {error:g}", ratios[-1], "times faster",
                     f"{1e3 * us.median:.3g} ms for {us.row['work']['rates']} rates at a tolerance "
                     f"of {tolerance:.2g}, against {1e3 * them.median:.3g} ms for "
                     f"{4 * them.row['steps']}", at_least=1.2)
    return ratios


def run(bench):
    peer = bench.compile("etdrk4.c", "-fcx-limited-range", "-lfftw3")
    ratios = [ratio for work, problem in PROBLEMS.items()
              for ratio in race(bench, peer, work, *problem)]
    bench.figure("Against ETDRK4, in the geometric mean", statistics.geometric_mean(ratios),
                 "times faster", at_least=2)
