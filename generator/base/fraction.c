#include "base/fraction.h"

#include <math.h>

/* With larger denominators, any number would be near some fraction. */
static const double LARGEST_DENOMINATOR = 1e4;
/* Up to here, the numerator is exact. */
static const double LARGEST_VALUE = 1e9;
/* Relative: what some tens of roundings leave. */
static const double ROUND_OFF = 1e-14;

/* Tries the convergents of the continued fraction in turn. */
Fraction fraction_near(double value) {
    double size = fabs(value), rest = size;
    Fraction older = {0, 1}, last = {1, 0};
    while (size > 0 && size < LARGEST_VALUE) {
        double whole = floor(rest);
        Fraction next = {whole * last.top + older.top, whole * last.bottom + older.bottom};
        if (!(next.bottom <= LARGEST_DENOMINATOR)) break;
        if (fabs(next.top / next.bottom - size) <= ROUND_OFF * size)
            return (Fraction){copysign(next.top, value), next.bottom};
        older = last;
        last = next;
        rest = 1 / (rest - whole);
    }
    return (Fraction){value, 1};
}
