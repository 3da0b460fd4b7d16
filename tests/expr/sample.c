#include "expr/sample.h"

static int below(Sampler *sampler, int count) {
    return (int)random_between(&sampler->seed, 0, count);
}

static double sech(double x) { return 1 / cosh(x); }
static double sign(double x) { return (x > 0) - (x < 0); }

static Sample constant(const Sampler *sampler, double value) {
    return (Sample){number(sampler->graph, value), value};
}

/* Few and simple, so that the rules for zeros, ones and like terms are met often. */
static Sample leaf(Sampler *sampler) {
    static const double numbers[] = {0, 1, -1, 2, 0.5, -0.3};
    switch (below(sampler, 5)) {
    case 0: return constant(sampler, numbers[below(sampler, COUNT_OF(numbers))]);
    case 1: return (Sample){symbol(sampler->graph, SYM_PARAMETER, 0), sampler->parameter};
    default: return (Sample){sampler->variable, sampler->x};
    }
}

static bool is_near_whole(double value) { return fabs(value - round(value)) < 1e-2; }

/* Jumps, kinks and the ends of domains are at whole numbers, and are kept at a distance. */
static Sample function_of(Sampler *sampler, Sample a) {
    static const struct {
        Op op;
        double (*apply)(double);
    } functions[] = {{OP_SIN, sin},   {OP_COS, cos},    {OP_TAN, tan},   {OP_ASIN, asin},
                     {OP_ACOS, acos}, {OP_ATAN, atan},  {OP_SINH, sinh}, {OP_COSH, cosh},
                     {OP_TANH, tanh}, {OP_SECH, sech},  {OP_EXP, exp},   {OP_LOG, log},
                     {OP_SQRT, sqrt}, {OP_ERF, erf},    {OP_ABS, fabs},  {OP_SIGN, sign},
                     {OP_CEIL, ceil}, {OP_FLOOR, floor}};
    int which = below(sampler, COUNT_OF(functions));
    if (is_near_whole(a.value)) return a;
    return (Sample){unary(functions[which].op, a.e), functions[which].apply(a.value)};
}

static Sample power_of(Sampler *sampler, Sample a, Sample b) {
    static const double exponents[] = {0, 1, 2, 3, 5, -1, -2, 0.5, -0.5, 1.5, 0.3};
    if (a.value < 0.1 || below(sampler, 4))
        b = constant(sampler, exponents[below(sampler, COUNT_OF(exponents))]);
    return fabs(a.value) < 0.1 ? a : (Sample){power(a.e, b.e), pow(a.value, b.value)};
}

static Sample branch(Sampler *sampler, Sample a, Sample b, int depth) {
    if (fabs(a.value - b.value) < 1e-2) return a;
    int kind = below(sampler, 4);
    if (kind == 0) return (Sample){binary(OP_MIN, a.e, b.e), fmin(a.value, b.value)};
    if (kind == 1) return (Sample){binary(OP_MAX, a.e, b.e), fmax(a.value, b.value)};
    Sample other = sample_expression(sampler, depth - 1);
    Expr *condition = binary(kind == 2 ? OP_LESS : OP_LESS_EQUAL, a.e, b.e);
    return (Sample){where(condition, other.e, b.e), a.value < b.value ? other.value : b.value};
}

static Sample combine(Sampler *sampler, Sample a, Sample b, int depth) {
    switch (below(sampler, 9)) {
    case 0: return (Sample){add(a.e, b.e), a.value + b.value};
    case 1: return (Sample){subtract(a.e, b.e), a.value - b.value};
    case 2: return (Sample){multiply(a.e, b.e), a.value * b.value};
    case 3: return fabs(b.value) < 0.1 ? a : (Sample){divide(a.e, b.e), a.value / b.value};
    case 4: return (Sample){add(scale(-1.5, a.e), b.e), -1.5 * a.value + b.value};
    case 5: return power_of(sampler, a, b);
    case 6: return branch(sampler, a, b, depth);
    default: return function_of(sampler, a);
    }
}

Sample sample_expression(Sampler *sampler, int depth) {
    if (depth == 0) return leaf(sampler);
    Sample a = sample_expression(sampler, depth - 1);
    Sample b = below(sampler, 6) ? sample_expression(sampler, below(sampler, depth)) : a;
    Sample made = combine(sampler, a, b, depth);
    return fabs(made.value) < 20 ? made : a;
}

double sampled_value(const Expr *symbol, void *sampler) {
    const Sampler *at = sampler;
    return symbol->kind == SYM_PARAMETER ? at->parameter : at->x;
}
