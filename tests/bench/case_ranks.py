"""Distributed runs: two ranks against the serial solver, and what grows with the ranks."""

import json
import os
import subprocess

from harness import call

CUBE = """domain = { { 0, 2 * pi }, { 0, 2 * pi }, { 0, 2 * pi } },
  initial = sin(x) * cos(y) * cos(z)"""
CELLS = f"""return {{ u_t = div((1 + u^2) * grad(u)), {CUBE},
  a1 = "pointwise", a0 = 1, dt = 0.02, t_end = 0.1 }}"""
FOURIER = f"""return {{ space = "fourier", u_t = lap(u^3 - u - 0.01 * lap(u)), {CUBE},
  dt = 1e-4, t_end = 1e-3 }}"""
LOCAL = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
         "OMPI_MCA_btl": "self,vader", "OMPI_MCA_plm": "isolated",
         "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_rmaps_base_oversubscribe": "1",
         "OPENBLAS_NUM_THREADS": "1"}


def on_ranks(solver, ranks, *options):
    command = ["mpiexec", "-n", ranks, f"{solver}-mpi", "--json", "--threads", 1, *options]
    return json.loads(subprocess.check_output([str(word) for word in command],
                                              env={**os.environ, **LOCAL}))


def with_ranks(bench, title, solver, cells, t_end):
    """Memory is counted above that of a small mesh, which is the libraries' own."""
    def measure(ranks):
        row = on_ranks(solver, ranks, "--cells", cells, "--t-end", t_end)
        least = on_ranks(solver, ranks, "--cells", 16, "--t-end", 0)["ranks"]["memory"]
        return row, (row["ranks"]["memory"] - least) / 2**20, least / 2**20

    one, whole, _ = measure(1)
    for ranks in (2, 4, 16):
        row, own, least = measure(ranks)
        sent = {key: row["ranks"][key] / row["steps"] for key in row["ranks"]}
        bench.figure(f"{title}: memory on one of {ranks} ranks", own / whole * ranks,
                     "times its share",
                     f"{own:.0f} of {whole:.0f} MiB, beside {least:.0f}; a step sends "
                     f"{sent['messages']:.0f} messages, {sent['bytes'] / 1e6:.3g} MB, in "
                     f"{sent['reductions']:.0f} reductions", at_most=1.5)
        if one["work"]["iterations"]:
            bench.figure(f"{title}: iterations on {ranks} ranks",
                         row["work"]["iterations"] / one["work"]["iterations"], "times those on 1",
                         f"{row['work']['iterations']} in {row['work']['solves']} solves",
                         at_most=1.1)


def run(bench):
    for title, spec, cells, larger, step in (("40^3 cells, pointwise a1", CELLS, 40, 64, 0.02),
                                             ("128^3 Fourier points", FOURIER, 128, 192, 1e-4)):
        solver = bench.solver(spec)
        call("make", "-s", "-C", os.path.dirname(str(solver)), "mpi")
        two, one = bench.alternate(lambda s=solver, n=cells: on_ranks(s, 2, "--cells", n),
                                   lambda s=solver, n=cells: bench.run(s, "--cells", n))
        bench.agree(two.row["fields"]["u"]["rms"], one.row["fields"]["u"]["rms"], 1e-9)
        bench.report(f"Two ranks, {title}", "the serial solver", (two, one), 1.3)
        with_ranks(bench, title.replace(str(cells), str(larger)), solver, larger, step)
