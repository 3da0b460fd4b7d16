"""Runs the tests of the installed package, and prints "N passed, M failed":  run.py [PATTERN]"""

import os
import sys
import tempfile
import unittest
from pathlib import Path

if __name__ == "__main__":
    here = Path(__file__).resolve().parent
    with tempfile.TemporaryDirectory(suffix=" with a space") as scratch:
        os.environ.setdefault("NULLSTEP_CACHE", os.path.join(scratch, "cache"))
        os.environ.setdefault("CFLAGS", "-O0")
        os.chdir(scratch)
        loader = unittest.TestLoader()
        loader.testNamePatterns = [f"*{pattern}*" for pattern in sys.argv[1:]] or None
        result = unittest.TextTestRunner().run(loader.discover(str(here), "*_test.py"))
    failed = len(result.failures) + len(result.errors)
    print(f"{result.testsRun - failed} passed, {failed} failed")
    sys.exit(failed > 0 or not result.testsRun)
