"""The 1D LDG step at degree 2, against that of the first release, with the same answers."""

import statistics
from functools import partial

from case_baseline import EQUATIONS, STABILISERS, T_END, build
from case_release import difference, released_gen


def speed_up(bench, order, form, cells, steps, rounds):
    pair = build(bench, order, form), build(bench, order, form, gen=released_gen())
    options = "--cells", cells, "--dt", T_END / steps
    ours, theirs = bench.alternate(*(partial(bench.run, one, *options) for one in pair),
                                   rounds=rounds)
    if difference(ours.row, theirs.row) > 1e-9:
        raise AssertionError("the answers differ")
    ratio = statistics.median(b / a for a, b in zip(ours.seconds, theirs.seconds))
    bench.figure(f"Order {order}, {cells:,} cells, {form} a1", ratio, "times faster",
                 f"{1e9 * ours.median / steps / cells:.3g} ns a cell",
                 at_least=1.8 if cells > 1024 else None)
    return ratio


def run(bench):
    ratios = [speed_up(bench, order, form, 1024, 500, 3 * bench.rounds)
              for form in STABILISERS for order in EQUATIONS]
    bench.figure("Their mean", statistics.geometric_mean(ratios), "times faster", at_least=1.4)
    for form in STABILISERS:
        speed_up(bench, 2, form, 1_000_000, 50, 3)
