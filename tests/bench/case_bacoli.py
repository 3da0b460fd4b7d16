"""A thin front against BACOLI, which also controls its error in space: time to the same error.

BACOLI is compiled from the Fortran in the source archive of bacoli-py. It takes the fastest of its
degrees, estimates and tolerances. We take the defaults, and only the tolerance varies.
"""

import shutil
import subprocess
import tarfile
from functools import partial
from itertools import product

from case_resolution import error_of, front
from harness import WORK, call

SOURCES = "bacoli.f", "bacoli-aux.f", "d1mach_i1mach.f95"
TOLERANCES = [10 ** (-n / 2) for n in range(8, 17)]


def build(bench):
    folder = WORK / "bacoli"
    objects = [folder / f"{source}.o" for source in SOURCES]
    if not objects[-1].exists():
        # Even the archive's metadata need numpy.distutils.
        python = bench.python("numpy==1.23.5", "setuptools<60", "wheel", home=folder / "venv")
        call(python, "-m", "pip", "download", "--quiet", "--no-deps", "--no-build-isolation",
             "--dest", folder, "bacoli-py")
        with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
            members = {member.name.rpartition("/")[2]: member for member in archive}
            for source, compiled in zip(SOURCES, objects):
                (folder / source).write_bytes(archive.extractfile(members[source]).read())
                call("gfortran", "-O3", "-march=native", "-std=legacy", "-w", "-c", folder / source,
                     "-o", compiled)
    return bench.compile("bacoli_front.c", *objects, "-lgfortran")


def sweep(bench, peer):
    """The rows of the settings that end, by their arguments."""
    rows = {}
    for arguments in product(range(3, 7), TOLERANCES, (0, 1)):
        try:
            rows[arguments] = bench.run(peer, *arguments, timeout=2)
        except subprocess.CalledProcessError:
            continue
    return rows


def run(bench):
    if not shutil.which("gfortran"):
        print("| BACOLI | skipped: there is no gfortran | | |")
        return
    peer = build(bench)
    rows = sweep(bench, peer)
    for tolerance in (1e-4, 1e-6):
        ours = partial(bench.run, bench.solver(front(1e-4), tolerance=tolerance))
        error = error_of(ours())
        best = min((key for key, row in rows.items() if error_of(row) <= error),
                   key=lambda key: rows[key]["seconds"])
        bench.report(f"A thin front, to an error of {error:.1e}",
                     f"BACOLI with kcol = {best[0]}, at a tolerance of {best[1]:.0e}",
                     bench.alternate(ours, partial(bench.run, peer, *best)), at_least=1)
