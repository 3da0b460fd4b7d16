/* L at a wall, in terms of the Taylor series of its argument; runtime/line/wall*.c
 * supply the series. */
#include "space/line/line.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/orders.h"

enum { TERMS = 2 * MAX_ORDER };

static const Array DERIVATIVES = {SYM_SCALAR, "wall", "$[#].derivative[#]"};
static const Array A1_DERIVATIVES = {SYM_SCALAR, "wall", "$[#].a1[#]"};

static Expr *series(Graph *graph, int wall, const Array *derivatives, int terms) {
    Expr *sum = number(graph, 0), *monomial = number(graph, 1);
    for (int n = 0; n < terms; n++) {
        sum = add(sum, multiply(element_of(graph, derivatives, wall, n), monomial));
        monomial = scale(1.0 / (n + 1), multiply(monomial, symbol(graph, SYM_COORDINATE, 0)));
    }
    return sum;
}

/* L, with x counted from the wall. */
static Expr *term_at(const Scheme *scheme, int field, int end) {
    Graph *graph = scheme->problem->graph;
    Expr *term = scheme->stabiliser[field].term;
    if (!term) return number(graph, 0);
    return substitute(term, symbol(graph, SYM_COEFFICIENT, field),
                      series(graph, 2 * field + end, &A1_DERIVATIVES, 2));
}

static Expr *at_wall(Expr *e) {
    return substitute(e, symbol(e->graph, SYM_COORDINATE, 0), number(e->graph, 0));
}

static Expr *strength_at(const Scheme *scheme, int field, int end) {
    Expr *highest = jet_along(scheme->problem->graph, field, 0, scheme->stabiliser[field].order);
    return at_wall(partial(expand(term_at(scheme, field, end)), highest));
}

static Expr *measured_by(const Scheme *scheme, const Condition *condition) {
    Graph *graph = scheme->problem->graph;
    int field = condition->field;
    Expr *value = expand(term_at(scheme, field, condition->end)), *measured = value;
    for (int n = 0; n < condition->derivatives; n++) measured = total_derivative(measured, 0);
    if (condition->kind == CONDITION_ROBIN)
        measured = add(multiply(condition->a, value), multiply(condition->b, measured));
    if (condition->kind == CONDITION_FLUX)
        measured = multiply(strength_at(scheme, field, condition->end), measured);
    Expr *function[MAX_FIELDS] = {0};
    function[field] = series(graph, 2 * field + condition->end, &DERIVATIVES, TERMS);
    return at_wall(with_fields(measured, function));
}

void put_wall_operator(const Scheme *scheme, Value *file) {
    const Problem *problem = scheme->problem;
    bool moving = false;
    EACH (condition, problem->conditions) moving |= (condition->value->uses & USES(SYM_TIME)) != 0;
    if (!moving || !scheme->stages.stiff_curvature || scheme->jacobian) return;
    Kernel *kernel = put_kernel(file, "wall_operator", KERNEL_POINT);
    for (int i = 0; i < problem->conditions.count; i++)
        assign(kernel, measured_by(scheme, &problem->conditions.item[i]), "measured[%d]", i);
    for (int wall = 0; wall < 2 * problem->fields.count; wall++)
        assign(kernel, strength_at(scheme, wall / 2, wall % 2), "strength[%d]", wall);
}

/* The G of a rate dx(G) + ..., in jets. */
static Expr *flux_within(Expr *rate) { return expand(whole_flux(rate, 0)); }

/* An expression in jets and in the true x, from the derivatives of the fields at one end. */
static Expr *from_jets(const Problem *problem, Expr *e, int end) {
    Interval span = problem->domain.along[0];
    Expr *function[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++)
        function[f] = series(problem->graph, 2 * f + end, &DERIVATIVES, MAX_ORDER);
    e = substitute(e, symbol(e->graph, SYM_COORDINATE, 0), end ? span.high : span.low);
    return at_wall(with_fields(e, function));
}

static bool has_flux_gap(const Scheme *scheme, const Condition *condition) {
    const Stabiliser *own = &scheme->stabiliser[condition->field];
    return condition->kind == CONDITION_FLUX && own->order == condition->derivatives + 1 &&
           !(flux_within(scheme->problem->fields.item[condition->field].equation)->uses & USES_AT);
}

/* The highest derivative comes from the condition, as the cell's own would feed its noise back.
 * The lower ones do feed back, but weakly while a step spreads less far than the flux's scale. */
static void assign_flux_gap(Kernel *kernel, const Scheme *scheme, int index) {
    const Problem *problem = scheme->problem;
    const Condition *condition = &problem->conditions.item[index];
    int field = condition->field, top = condition->derivatives;
    Expr *flux = flux_within(problem->fields.item[field].equation);
    Expr *highest = jet_along(problem->graph, field, 0, top), *c = partial(flux, highest);
    Expr *met = add(highest, divide(subtract(condition->value, flux), c));
    Expr *own = at_wall(flux_within(term_at(scheme, field, condition->end)));
    Expr *gap = subtract(substitute(own, highest, met), condition->value);
    Expr *wavenumber = number(problem->graph, 0);
    for (int n = 0; n < top; n++) {
        Expr *ratio = divide(partial(flux, jet_along(problem->graph, field, 0, n)), c);
        wavenumber = add(wavenumber, raised(unary(OP_ABS, ratio), 1.0 / (top - n)));
    }
    Expr *longest = divide(raised(wavenumber, -top - 1), unary(OP_ABS, partial(own, highest)));
    assign(kernel, from_jets(problem, gap, condition->end), "gap[%d].flux", index);
    assign(kernel, from_jets(problem, longest, condition->end), "gap[%d].longest_step", index);
}

static Expr *robin_rate(const Problem *problem, const Condition *condition) {
    Graph *graph = problem->graph;
    if (condition->kind != CONDITION_ROBIN) return number(graph, 0);
    Expr *measured = add(multiply(condition->a, jet_along(graph, condition->field, 0, 0)),
                         multiply(condition->b, jet_along(graph, condition->field, 0, 1)));
    Expr *rate = scale(-1, partial(measured, symbol(graph, SYM_TIME, 0)));
    return from_jets(problem, rate, condition->end);
}

void put_wall_gaps(const Scheme *scheme, Value *file) {
    Kernel *kernel = NULL;
    for (int i = 0; i < scheme->problem->conditions.count; i++) {
        const Condition *condition = &scheme->problem->conditions.item[i];
        if (!scheme->stabiliser[condition->field].term) continue;
        Expr *rate = robin_rate(scheme->problem, condition);
        if (is_number(rate, 0) && !has_flux_gap(scheme, condition)) continue;
        if (!kernel) kernel = put_kernel(file, "wall_gaps", KERNEL_POINT);
        if (is_number(rate, 0))
            assign_flux_gap(kernel, scheme, i);
        else
            assign(kernel, rate, "gap[%d].robin_rate", i);
    }
}
