"""Drives the solver of heat.lua through ctypes:  python3 heat.py generated/heat/libheat.so"""

import math
import sys
from ctypes import CDLL, CFUNCTYPE, POINTER, byref, c_char_p, c_double, c_void_p
from typing import Any

Doubles = POINTER(c_double)
Source = CFUNCTYPE(None, c_void_p, Doubles, Doubles)


def load(path: str) -> CDLL:
    """Declares the functions of nullstep.h. Those with no restype return a status, an int."""
    library = CDLL(path)
    library.heat_model.restype = c_void_p
    library.ns_create.argtypes = [c_void_p, c_void_p, POINTER(c_void_p)]
    library.ns_set_parameter.argtypes = [c_void_p, c_char_p, c_double]
    library.ns_set_state.argtypes = [c_void_p, c_double, Source, c_void_p]
    library.ns_advance.argtypes = [c_void_p, c_double]
    library.ns_evaluate.argtypes = [c_void_p, Doubles, Doubles]
    library.ns_message.argtypes = [c_void_p]
    library.ns_message.restype = c_char_p
    library.ns_destroy.argtypes = [c_void_p]
    library.ns_destroy.restype = None
    return library


def initial(_context: Any, x: Any, values: Any) -> None:
    values[0] = math.cos(2 * x[0])


def main(path: str) -> None:
    library, solver = load(path), c_void_p()

    def check(status: int) -> None:
        if status != 0:
            raise RuntimeError(library.ns_message(solver).decode())

    try:
        check(library.ns_create(library.heat_model(), None, byref(solver)))
        check(library.ns_set_parameter(solver, b"nu", 0.25))
        check(library.ns_set_state(solver, 0, Source(initial), None))
        for t in (0.5, 1, 1.5):
            x, u = c_double(0.3), c_double()
            check(library.ns_advance(solver, t))
            check(library.ns_evaluate(solver, byref(x), byref(u)))
            print(f"t = {t}: u(0.3) = {u.value:.6f}")
    finally:
        library.ns_destroy(solver)


if __name__ == "__main__":
    main(sys.argv[1])
