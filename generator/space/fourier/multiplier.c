#include "space/fourier/multiplier.h"

#include "expr/jets.h"

/* A strip of modes runs along the last axis, so the other wavenumbers are numbers. */
static const Array ALONG[] = {
    {SYM_LOCAL, "kx", "$[row]"}, {SYM_LOCAL, "ky", "$[row]"}, {SYM_LOCAL, "kz", "$[row]"}};
static const Array ACROSS[] = {{SYM_SCALAR, "kx"}, {SYM_SCALAR, "ky"}};

Expr *wavenumber(const Problem *problem, int axis) {
    Graph *graph = problem->graph;
    if (axis >= problem->dimension) return number(graph, 0);
    return element_of(graph, axis == problem->dimension - 1 ? &ALONG[axis] : &ACROSS[axis], 0, 0);
}

Multiplier multiplier_of(const Problem *problem, Term term) {
    int order = jet_order(term.where);
    Expr *size = scale(order % 4 < 2 ? 1 : -1, term.factor), *zero = number(problem->graph, 0);
    for (int axis = 0; axis < MAX_AXES; axis++)
        size = multiply(size, raised(wavenumber(problem, axis), jet_count(term.where, axis)));
    return order % 2 ? (Multiplier){zero, size} : (Multiplier){size, zero};
}

Multiplier complex_sum(Multiplier a, Multiplier b) {
    Expr *real = add(a.real, b.real);
    return (Multiplier){real, add(a.imaginary, b.imaginary)};
}

Multiplier complex_product(Multiplier a, Multiplier b) {
    Expr *real = multiply(a.real, b.real), *imaginary = multiply(a.real, b.imaginary);
    real = subtract(real, multiply(a.imaginary, b.imaginary));
    return (Multiplier){real, add(imaginary, multiply(a.imaginary, b.real))};
}

Expr *squared_size(Multiplier a) {
    Expr *square = multiply(a.real, a.real);
    return add(square, multiply(a.imaginary, a.imaginary));
}

Multiplier reciprocal(Multiplier a) {
    Expr *one = number(a.real->graph, 1);
    if (is_number(a.imaginary, 0)) return (Multiplier){divide(one, a.real), a.imaginary};
    Expr *share = divide(one, squared_size(a)), *real = multiply(a.real, share);
    return (Multiplier){real, scale(-1, multiply(a.imaginary, share))};
}

Expr *add_multiple(Expr *total, Multiplier a, Expr *modes) {
    total = add(total, multiply(a.real, modes));
    return add(total, multiply(a.imaginary, unary(OP_TIMES_I, modes)));
}
