"""Runs the benchmark cases named on the command line, or all of them, and prints one table."""

import importlib
import os
import sys
import traceback

from harness import HERE, Bench


def main(names):
    bench = Bench(rounds=int(os.environ.get("ROUNDS", "7")))
    cases = [path.stem for path in sorted(HERE.glob("case_*.py"))
             if not names or any(path.stem.startswith(f"case_{name}") for name in names)]
    failed = []
    print("| Work | Measured | Target | Detail |\n|---|---|---|---|", flush=True)
    for case in cases:
        try:
            importlib.import_module(case).run(bench)
        except Exception:  # one broken peer must not cost the other figures
            traceback.print_exc()
            failed.append(case)
    print(f"\n{len(bench.missed)} targets missed; cases that failed: {', '.join(failed) or 'none'}")
    return 1 if failed or not cases else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
