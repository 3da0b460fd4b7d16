/* Osborne's balancing, on the exponents of the entries relative to the diagonal. */
#include "line/equilibrate.h"

#include "nullstep/model.h"

/* Entries up to HARMLESS times the diagonal leave pivoting enough digits. */
enum { HARMLESS = 1 << 24, MOST_SWEEPS = 300 };
static const double settled = 0.25; /* a move so small hardly changes a rounded exponent */

/* Moves each unknown's unit towards the one in which its row and its column are equally large.
 * Returns the largest move. */
static double sweep(int unknowns, const ns_magnitude *magnitude, int magnitudes, double *unit) {
    double row[unknowns + 1], column[unknowns + 1], moved = 0;
    for (int i = 0; i < unknowns; i++) row[i] = column[i] = 0;
    for (const ns_magnitude *one = magnitude; one < magnitude + magnitudes; one++) {
        double size = one->size + unit[one->column] - unit[one->row];
        row[one->row] = ns_max1(size, row[one->row]);
        column[one->column] = ns_max1(size, column[one->column]);
    }
    for (int i = 0; i < unknowns; i++) {
        double move = (row[i] - column[i]) / 3;
        unit[i] += move;
        moved = ns_max1(fabs(move), moved);
    }
    return moved;
}

bool ns_equilibrate(int unknowns, ns_magnitude *magnitude, int magnitudes, double *weight) {
    double diagonal[unknowns + 1], unit[unknowns + 1];
    for (int i = 0; i < unknowns; i++) diagonal[i] = weight[i] = 1, unit[i] = 0;
    for (const ns_magnitude *one = magnitude; one < magnitude + magnitudes; one++)
        if (one->row == one->column && one->size > 0) diagonal[one->row] = one->size;
    bool needed = false;
    for (const ns_magnitude *one = magnitude; one < magnitude + magnitudes; one++) {
        if (!isfinite(one->size)) return false;
        needed |= one->size > HARMLESS * diagonal[one->row];
    }
    if (!needed) return false;
    for (ns_magnitude *one = magnitude; one < magnitude + magnitudes; one++)
        one->size = logb(one->size / diagonal[one->row]);
    for (int n = 0; n < MOST_SWEEPS; n++)
        if (sweep(unknowns, magnitude, magnitudes, unit) < settled) break;
    for (int i = 0; i < unknowns; i++) weight[i] = exp2(-round(unit[i]) - logb(diagonal[i]));
    return true;
}
