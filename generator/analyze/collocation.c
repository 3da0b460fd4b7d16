/* Chebyshev collocation. A field is its values at the inner Gauss-Lobatto points; these and its
 * boundary conditions fix one polynomial, whose derivatives are taken at the same points. */
#include "analyze/operator.h"

#include <math.h>

/* Derivatives 0 to MAX_ORDER of T_0, T_1, ... at x, for a domain of this length. */
static Matrix chebyshev_jets(Arena *arena, int modes, Wide x, Wide length) {
    Matrix jets = matrix_zero(arena, MAX_ORDER + 1, modes);
    AT(jets, 0, 0) = 1;
    for (int n = 1; n < modes; n++)
        for (int d = 0; d <= MAX_ORDER; d++) {
            Wide product =
                x * AT(jets, d, n - 1) + (d ? 2 * d / length * AT(jets, d - 1, n - 1) : 0);
            AT(jets, d, n) = n == 1 ? product : 2 * product - AT(jets, d, n - 2);
        }
    return jets;
}

/* What a condition multiplies each derivative of its field by. */
static Matrix condition_weights(Subject subject, const Operator *exact, int position,
                                const Condition *condition) {
    Matrix weights = matrix_zero(subject.problem->graph->arena, 1, MAX_ORDER + 1);
    if (condition->kind == CONDITION_FLUX) {
        for (int d = 0; d < MAX_ORDER; d++)
            weights.entry[d] = AT(exact->block[d + 1], position, position);
    } else if (condition->kind == CONDITION_ROBIN) {
        weights.entry[0] = default_value(subject.problem, condition->a);
        weights.entry[1] = default_value(subject.problem, condition->b);
    } else {
        weights.entry[condition->derivatives] = 1;
    }
    return weights;
}

static void set_row(Matrix matrix, int row, const Wide *values) {
    for (int n = 0; n < matrix.columns; n++) AT(matrix, row, n) = values[n];
}

static bool applies(Subject subject, int field, const Condition *condition) {
    return condition->field == field && condition->axis == subject.axis;
}

/* Half the integral of T_m T_n. */
static double chebyshev_product(int m, int n) {
    return (m + n) % 2 ? 0 : 0.5 / (1 - (m + n) * (m + n)) + 0.5 / (1 - (m - n) * (m - n));
}

/* Column j of `series` is the polynomial of unknown `first` + j. */
static void set_gram(Operator *op, Matrix series, int first, int points) {
    int modes = series.rows;
    for (int j = 0; j < points; j++) {
        double column[modes], weighted[modes];
        for (int n = 0; n < modes; n++) column[n] = (double)AT(series, n, j);
        for (int m = 0; m < modes; m++) {
            weighted[m] = 0;
            for (int n = 0; n < modes; n++) weighted[m] += chebyshev_product(m, n) * column[n];
        }
        for (int i = 0; i < points; i++) {
            double *entry = &op->gram[(first + j) * op->size + first + i];
            *entry = 0;
            for (int m = 0; m < modes; m++) *entry += (double)AT(series, m, i) * weighted[m];
        }
    }
}

/* The columns of one field, the `position`-th of the subject's. */
static bool add_columns(Operator *op, Subject subject, const Operator *exact, int field,
                        int position, double length) {
    Arena *arena = subject.problem->graph->arena;
    int points = op->size / exact->size, modes = points, row = 0;
    EACH (condition, subject.problem->conditions) modes += applies(subject, field, condition);
    Matrix fixing = matrix_zero(arena, modes, modes), rates = matrix_zero(arena, op->size, modes);
    for (; row < points; row++) {
        Matrix jets = chebyshev_jets(arena, modes, -cos(M_PI * (row + 1) / (points + 1)), length);
        set_row(fixing, row, jets.entry);
        for (int rate = 0; rate < exact->size; rate++)
            for (int d = 0; d <= MAX_ORDER; d++)
                for (int n = 0; n < modes; n++)
                    AT(rates, rate * points + row, n) +=
                        AT(exact->block[d], rate, position) * AT(jets, d, n);
    }
    EACH (condition, subject.problem->conditions) {
        if (!applies(subject, field, condition)) continue;
        Matrix jets = chebyshev_jets(arena, modes, condition->end ? 1 : -1, length);
        Matrix weights = condition_weights(subject, exact, position, condition);
        set_row(fixing, row++, matrix_product(arena, weights, jets).entry);
    }
    Matrix inverse;
    if (!matrix_invert(arena, fixing, &inverse)) return false;
    set_gram(op, inverse, position * points, points);
    Matrix columns = matrix_product(arena, rates, inverse);
    for (int i = 0; i < op->size; i++)
        for (int j = 0; j < points; j++)
            AT(op->block[0], i, position * points + j) = AT(columns, i, j);
    return true;
}

Operator *collocation_operator(Subject subject, const Operator *exact, int degree, double length) {
    Arena *arena = subject.problem->graph->arena;
    if (degree < 2) return NULL;
    Operator *op = operator_create(arena, WEIGHTS_POWERS, exact->size * (degree - 1), 1);
    for (int f = 0, position = 0; f < subject.problem->fields.count; f++)
        if (has_field(subject, f) && !add_columns(op, subject, exact, f, position++, length))
            return NULL;
    return operator_round(arena, op);
}
