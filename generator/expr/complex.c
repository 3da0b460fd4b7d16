#include "expr/complex.h"

#include "expr/angles.h"

#include <math.h>

enum { LARGEST_MULTIPLIED_POWER = 64 };

Complex complex_scale(double factor, Complex a) {
    return (Complex){scale(factor, a.real), scale(factor, a.imaginary)};
}

Complex complex_sum(Complex a, Complex b) {
    return (Complex){add(a.real, b.real), add(a.imaginary, b.imaginary)};
}

Complex complex_product(Complex a, Complex b) {
    return (Complex){subtract(multiply(a.real, b.real), multiply(a.imaginary, b.imaginary)),
                     add(multiply(a.real, b.imaginary), multiply(a.imaginary, b.real))};
}

Expr *squared_size(Complex a) {
    return add(multiply(a.real, a.real), multiply(a.imaginary, a.imaginary));
}

Complex reciprocal(Complex a) {
    Expr *one = number(a.real->graph, 1);
    if (is_real(a)) return as_complex(divide(one, a.real));
    return complex_product(conjugate(a), as_complex(divide(one, squared_size(a))));
}

static Complex over_i(Complex a) { return (Complex){a.imaginary, scale(-1, a.real)}; }

Complex complex_quotient(Complex a, Complex b) {
    if (is_real(b))
        return (Complex){divide(a.real, b.real),
                         is_real(a) ? a.imaginary : divide(a.imaginary, b.real)};
    if (is_number(b.real, 0)) return complex_quotient(over_i(a), over_i(b));
    return complex_quotient(complex_product(a, conjugate(b)), as_complex(squared_size(b)));
}

/* In (-pi, pi], and zero at zero. The half angle needs no division by a part that may vanish. */
static Expr *argument(Complex a) {
    Graph *graph = a.real->graph;
    if (is_number(a.real, 0)) return scale(M_PI / 2, unary(OP_SIGN, a.imaginary));
    Expr *zero = number(graph, 0), *size = unary(OP_SQRT, squared_size(a));
    Expr *acute = scale(2, unary(OP_ATAN, divide(a.imaginary, add(size, unary(OP_ABS, a.real)))));
    Expr *half_turn =
        where(binary(OP_LESS, a.imaginary, zero), number(graph, -M_PI), number(graph, M_PI));
    return where(binary(OP_LESS, a.real, zero), subtract(half_turn, acute),
                 where(binary(OP_LESS, zero, size), acute, zero));
}

static Complex polar(Expr *size, Expr *angle) {
    return (Complex){multiply(size, unary(OP_COS, angle)), multiply(size, unary(OP_SIN, angle))};
}

static Complex logarithm(Complex a) {
    return (Complex){scale(0.5, unary(OP_LOG, squared_size(a))), argument(a)};
}

static Complex whole_power(Complex a, int exponent) {
    if (exponent < 0) return reciprocal(whole_power(a, -exponent));
    if (exponent == 0) return as_complex(number(a.real->graph, 1));
    Complex root = whole_power(a, exponent / 2), square = complex_product(root, root);
    return exponent % 2 ? complex_product(square, a) : square;
}

static Complex complex_power(Complex a, Complex b) {
    if (!is_real(b)) return complex_unary(OP_EXP, complex_product(b, logarithm(a)));
    if (is_real(a)) return as_complex(power(a.real, b.real));
    double n = b.real->value;
    if (b.real->op == OP_NUMBER && n == floor(n) && fabs(n) <= LARGEST_MULTIPLIED_POWER)
        return whole_power(a, (int)n);
    return polar(power(squared_size(a), scale(0.5, b.real)), multiply(b.real, argument(a)));
}

bool has_complex_form(Op op) {
    return op == OP_ADD || op == OP_MUL || op == OP_DIV || op == OP_POW ||
           (op >= OP_SIN && op <= OP_TAN) || (op >= OP_SINH && op <= OP_SQRT);
}

Complex complex_binary(Op op, Complex a, Complex b) {
    if (is_real(a) && is_real(b)) return as_complex(binary(op, a.real, b.real));
    switch (op) {
    case OP_ADD: return complex_sum(a, b);
    case OP_MUL: return complex_product(a, b);
    case OP_DIV: return complex_quotient(a, b);
    default: return complex_power(a, b);
    }
}

/* even cos(y) + i odd sin(y), the form of sinh and cosh. */
static Complex turned(Expr *even, Expr *odd, Expr *y) {
    return (Complex){polar(even, y).real, polar(odd, y).imaginary};
}

Complex complex_unary(Op op, Complex a) {
    if (is_real(a)) return as_complex(function_of_angle(op, a.real));
    Expr *x = a.real, *y = a.imaginary, *one = number(x->graph, 1), *slope = unary(OP_TANH, x);
    switch (op) {
    case OP_EXP: return polar(unary(OP_EXP, x), y);
    case OP_LOG: return logarithm(a);
    case OP_SQRT: return complex_power(a, as_complex(scale(0.5, one)));
    case OP_SINH: return turned(unary(OP_SINH, x), unary(OP_COSH, x), y);
    case OP_COSH: return turned(unary(OP_COSH, x), unary(OP_SINH, x), y);
    /* Divided through by cosh(x), which overflows. */
    case OP_TANH: return complex_quotient(turned(slope, one, y), turned(one, slope, y));
    case OP_SECH: return complex_quotient(as_complex(unary(OP_SECH, x)), turned(one, slope, y));
    case OP_COS: return complex_unary(OP_COSH, times_i(a));
    default: return over_i(complex_unary(op == OP_SIN ? OP_SINH : OP_TANH, times_i(a)));
    }
}
