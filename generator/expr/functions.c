/* The names and values of the pointwise operations. */
#include "expr/noise.h"
#include "expr/table.h"

#include <math.h>

static long double secant_hyperbolic(long double x) { return 1 / coshl(x); }
static long double sign_of(long double x) { return (x > 0) - (x < 0); }
static long double square_root(long double x) { return sqrt((double)x); }

/* Extra precision hides the last-bit differences between maths libraries. */
static const struct {
    const char *name;
    long double (*apply)(long double);
} functions[LAST_FUNCTION + 1] = {
    [OP_LESS] = {"lt"},
    [OP_LESS_EQUAL] = {"le"},
    [OP_WHERE] = {"where"},
    [OP_POW] = {"pow"},
    [OP_MIN] = {"min"},
    [OP_MAX] = {"max"},
    [OP_SIN] = {"sin", sinl},
    [OP_COS] = {"cos", cosl},
    [OP_TAN] = {"tan", tanl},
    [OP_ASIN] = {"asin", asinl},
    [OP_ACOS] = {"acos", acosl},
    [OP_ATAN] = {"atan", atanl},
    [OP_SINH] = {"sinh", sinhl},
    [OP_COSH] = {"cosh", coshl},
    [OP_TANH] = {"tanh", tanhl},
    [OP_SECH] = {"sech", secant_hyperbolic},
    [OP_EXP] = {"exp", expl},
    [OP_LOG] = {"log", logl},
    [OP_SQRT] = {"sqrt", square_root},
    [OP_ERF] = {"erf", erfl},
    [OP_ABS] = {"abs", fabsl},
    [OP_SIGN] = {"sign", sign_of},
    [OP_FLOOR] = {"floor", floorl},
    [OP_CEIL] = {"ceil", ceill},
};

const char *op_name(Op op) { return functions[op].name; }

double op_apply(Op op, const double *arg) {
    switch (op) {
    case OP_ADD: return arg[0] + arg[1];
    case OP_MUL: return arg[0] * arg[1];
    case OP_DIV: return arg[0] / arg[1];
    case OP_LESS: return arg[0] < arg[1];
    case OP_LESS_EQUAL: return arg[0] <= arg[1];
    case OP_WHERE: return arg[0] != 0 ? arg[1] : arg[2];
    case OP_POW: return (double)powl(arg[0], arg[1]);
    case OP_MIN: return arg[0] < arg[1] ? arg[0] : arg[1];
    case OP_MAX: return arg[0] > arg[1] ? arg[0] : arg[1];
    default:
        if (op < FIRST_FUNCTION || op > LAST_FUNCTION) return (double)NAN;
        return (double)functions[op].apply(arg[0]);
    }
}

double node_apply(const Expr *e, const double *arg) {
    if (!e->data) return op_apply(e->op, arg);
    return e->op == OP_NOISE ? noise_value(e, arg) : table_value(e, arg);
}
