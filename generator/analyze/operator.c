#include "analyze/operator.h"

#include "expr/jets.h"
#include "expr/tangent.h"

#include <stdlib.h>
#include <string.h>

Operator *operator_create(Arena *arena, Weights weights, int size, int count) {
    Operator *op = NEW(arena, Operator, 1);
    *op = (Operator){weights,
                     size,
                     count,
                     1,
                     0,
                     NEW(arena, Matrix, count),
                     NEW(arena, double *, count),
                     NEW(arena, double, size *size)};
    for (int i = 0; i < size; i++) op->gram[i * size + i] = 1;
    for (int d = 0; d < count; d++) op->block[d] = matrix_zero(arena, size, size);
    return op;
}

Operator *operator_round(Arena *arena, Operator *op) {
    for (int d = 0; d < op->count; d++) {
        op->rounded[d] = NEW(arena, double, op->size * op->size);
        for (int i = 0; i < op->size; i++)
            for (int j = 0; j < op->size; j++)
                op->rounded[d][j * op->size + i] = (double)AT(op->block[d], i, j);
    }
    return op;
}

Operator *exact_operator(Subject subject, const Problem *frozen, Expr *const *stabiliser,
                         double spacing) {
    Graph *graph = frozen->graph;
    int field[MAX_FIELDS], size = 0;
    for (int f = 0; f < frozen->fields.count; f++)
        if (has_field(subject, f)) field[size++] = f;
    Operator *op = operator_create(graph->arena, WEIGHTS_POWERS, size, MAX_ORDER + 1);
    for (int i = 0; i < size; i++) {
        Expr *rate = stabiliser ? stabiliser[field[i]] : frozen->fields.item[field[i]].equation;
        for (int j = 0; j < size && rate; j++) {
            Wide length = 1;
            for (int d = 0; d < op->count; d++) {
                AT(op->block[d], i, j) =
                    evaluate(partial(expand(rate), jet_along(graph, field[j], 0, d)), probe_value,
                             &(Probe){frozen, .h = spacing}) /
                    length;
                length *= spacing;
            }
        }
    }
    return operator_round(graph->arena, op);
}

typedef struct {
    Wide real, imaginary;
} WideComplex;

static WideComplex wide_product(WideComplex a, WideComplex b) {
    return (WideComplex){a.real * b.real - a.imaginary * b.imaginary,
                         a.real * b.imaginary + a.imaginary * b.real};
}

/* Its angle is only as good as a double's, but it lies on the unit circle, so no wave grows. */
static WideComplex wide_phase(double theta) {
    double complex near = cexp(I * theta);
    Wide real = creal(near), imaginary = cimag(near);
    Wide excess = real * real + imaginary * imaginary - 1;
    Wide shrink = 1 - excess / 2 + 3 * excess * excess / 8;
    return (WideComplex){shrink * real, shrink * imaginary};
}

static WideComplex wide_power(WideComplex base, int exponent) {
    WideComplex power = {1, 0};
    if (exponent < 0) base.imaginary = -base.imaginary;
    for (int n = abs(exponent); n > 0; n--) power = wide_product(power, base);
    return power;
}

void operator_at(const Operator *op, double theta, double complex *matrix) {
    int entries = op->size * op->size, along = op->count / op->across;
    double complex power = 1;
    memset(matrix, 0, (size_t)entries * sizeof *matrix);
    for (int d = 0; d < op->count; d++, power *= I * theta) {
        int x = along / 2 - d % along, y = op->across / 2 - d / along;
        double complex weight =
            op->weights == WEIGHTS_POWERS ? power : cexp(I * (x * theta + y * op->theta_across));
        for (int n = 0; n < entries; n++) matrix[n] += op->rounded[d][n] * weight;
    }
}

void operator_wide_at(const Operator *op, double theta, Matrix real, Matrix imaginary) {
    int size = op->size, along = op->count / op->across;
    WideComplex phase[] = {wide_phase(theta), wide_phase(op->theta_across)};
    for (int n = 0; n < size * size; n++) real.entry[n] = imaginary.entry[n] = 0;
    for (int d = 0; d < op->count; d++) {
        WideComplex weight = op->weights == WEIGHTS_POWERS
                                 ? wide_power((WideComplex){0, theta}, d)
                                 : wide_product(wide_power(phase[0], along / 2 - d % along),
                                                wide_power(phase[1], op->across / 2 - d / along));
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++) {
                if (op->rounded[d][j * size + i] == 0) continue;
                AT(real, i, j) += AT(op->block[d], i, j) * weight.real;
                AT(imaginary, i, j) += AT(op->block[d], i, j) * weight.imaginary;
            }
    }
}
