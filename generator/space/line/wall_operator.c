/* L at a wall, in terms of the Taylor series of its argument; runtime/line/wall_stiffness.c
 * supplies the series. */
#include "space/line/line.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"

enum { TERMS = 2 * MAX_ORDER };

static Expr *series(Graph *graph, int wall, const char *member, int terms) {
    Expr *sum = number(graph, 0), *monomial = number(graph, 1);
    for (int n = 0; n < terms; n++) {
        const char *name = format_text(graph->arena, "wall[%d].%s[%d]", wall, member, n);
        sum = add(sum, multiply(named_symbol(graph, SYM_SCALAR, name, 0), monomial));
        monomial = scale(1.0 / (n + 1), multiply(monomial, symbol(graph, SYM_COORDINATE, 0)));
    }
    return sum;
}

/* In jets, with x counted from the wall. */
static Expr *operator_at(const Scheme *scheme, int field, int end) {
    Graph *graph = scheme->problem->graph;
    Expr *term = scheme->stabiliser[field].term;
    if (!term) return number(graph, 0);
    return expand(substitute(term, symbol(graph, SYM_COEFFICIENT, field),
                             series(graph, 2 * field + end, "a1", 2)));
}

static Expr *at_wall(Expr *e) {
    return substitute(e, symbol(e->graph, SYM_COORDINATE, 0), number(e->graph, 0));
}

static Expr *strength_at(const Scheme *scheme, int field, int end) {
    Expr *highest = jet_along(scheme->problem->graph, field, 0, scheme->stabiliser[field].order);
    return at_wall(partial(operator_at(scheme, field, end), highest));
}

static Expr *measured_by(const Scheme *scheme, const Condition *condition) {
    Graph *graph = scheme->problem->graph;
    int field = condition->field;
    Expr *value = operator_at(scheme, field, condition->end), *measured = value;
    for (int n = 0; n < condition->derivatives; n++) measured = total_derivative(measured, 0);
    if (condition->kind == CONDITION_ROBIN)
        measured = add(multiply(condition->a, value), multiply(condition->b, measured));
    if (condition->kind == CONDITION_FLUX)
        measured = multiply(strength_at(scheme, field, condition->end), measured);
    Expr *function[MAX_FIELDS] = {0};
    function[field] = series(graph, 2 * field + condition->end, "change", TERMS);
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
