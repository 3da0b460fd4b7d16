/* In u_t = v, v_t = dxx(u), no face value is a trace of v, so none can take a condition on it. Its
 * rate is then projected orthogonally onto those that meet the condition, which keeps the energy
 * estimate (Olsson, 1995). A relaxation removes what the initial data miss. */
#include "space/form/builder.h"

#include "expr/jets.h"
#include "expr/tangent.h"

#include "spec/ends.h"

/* About the frequency of the shortest wave that the field carries, so no stiffer than the rest. */
static Expr *relaxation_rate(FormBuilder *builder, const Condition *condition, Expr *wavenumber) {
    const Problem *problem = builder->problem;
    Expr *rate = problem->fields.item[condition->field].equation, *sum = number(builder->graph, 0);
    for (int other = 0; other < problem->fields.count; other++) {
        int order = derivatives_taken(rate, other, condition->axis);
        if (!order) continue;
        Expr *loop = multiply(
            partial(expand(rate), jet_along(builder->graph, other, condition->axis, order)),
            partial(expand(problem->fields.item[other].equation),
                    jet_along(builder->graph, condition->field, 0, 0)));
        Expr *size = on_side(unary(OP_ABS, lower_jets(builder, loop)), inside_of(condition->end));
        sum = add(sum, multiply(unary(OP_SQRT, size), raised(wavenumber, order / 2.0)));
    }
    return sum;
}

static void project_rate(FormBuilder *builder, const Condition *condition) {
    Form *form = builder->form;
    Graph *graph = builder->graph;
    int field = condition->field, end = condition->end;
    Side inside = inside_of(end);
    Variable whole = {VARIABLE_PROJECTION, .field = field,
                      .order = builder->problem->fields.item[field].order,
                      .volume = add(form->rate[field], form->source[field])};
    Expr *wavenumber = scale(trace_of_lift(builder->problem),
                             raised(sided_symbol(graph, SYM_WIDTH, condition->axis, inside), -1));
    Expr *gap = subtract(given_value(builder, field, condition->axis, end),
                         on_side(symbol(graph, SYM_VARIABLE, field), inside));
    Expr *wanted = add(on_side(partial(condition->value, symbol(graph, SYM_TIME, 0)), inside),
                       multiply(relaxation_rate(builder, condition, wavenumber), gap));
    Expr *defect =
        subtract(multiply(on_side(equation_weight(builder->problem, field), inside), wanted),
                 on_side(form_variable(form, whole), inside));

    Expr *zero = number(graph, 0);
    Variable lift = {VARIABLE_DERIVATIVE,     .field = field, .order = whole.order,
                     .axis = condition->axis, .volume = zero, .face = zero,
                     .wall = {zero, zero}};
    lift.wall[end] = scale(end ? 1 : -1, divide(defect, wavenumber));
    form->rate[field] = add(form->rate[field], form_variable(form, lift));
}

void impose_unreached(FormBuilder *builder) {
    const Problem *problem = builder->problem;
    EACH (condition, problem->conditions) {
        if (condition->derivatives > 0 || !is_unreached(problem, condition)) continue;
        builder->orders = (Orders){.problem = problem, .field = condition->field};
        project_rate(builder, condition);
    }
}
