/* A constraint that fixes its field only up to a constant is met only up to a uniform background.
 * The solver measures that by two integrals: of the residual, and of what to compare it with. */
#include "scheme/scheme.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/coordinates.h"

#include <string.h>

/* Terms that cancel, as two charges do, leave the errors of the run: about this share of them. */
static const double share_of_cancelled = 1e-3;

static Expr *size_of_source(const Problem *problem, int field, Expr *residual) {
    Expr *own = symbol(problem->graph, SYM_FIELD, field), *expanded = expand(residual);
    Expr *size = unary(OP_ABS, substitute(residual, own, number(problem->graph, 0)));
    ExprList jets = symbols_in(expanded, SYM_JET);
    EACH (item, jets) {
        Expr *value = (*item)->index == field ? own : scale(share_of_cancelled, *item);
        /* The field's own size stands for the fluxes through the walls. */
        for (int axis = 0; axis < problem->dimension && (*item)->index == field; axis++) {
            Interval span = problem->domain.along[axis];
            value = multiply(value, raised(subtract(span.high, span.low), -jet_count(*item, axis)));
        }
        size = add(size, unary(OP_ABS, multiply(partial(expanded, *item), value)));
    }
    return size;
}

const Problem *with_backgrounds(const Problem *problem) {
    Arena *arena = problem->graph->arena;
    Problem *whole = editable_copy(problem);
    memset(&whole->integrals, 0, sizeof whole->integrals);
    EACH (integral, problem->integrals)
        if (integral->name) PUSH(arena, whole->integrals, *integral);
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        if (is_number(singularity_of(problem, f), 0) && !field->background) continue;
        Expr *residual = add(field->equation, field->source);
        Expr *excess =
            field->background ? divide(field->background, field->source_scale) : residual;
        PUSH(arena, whole->integrals, (Integral){NULL, excess, !field->background, f, true});
        PUSH(arena, whole->integrals,
             (Integral){NULL, size_of_source(problem, f, plane_part(problem, residual))});
    }
    return whole;
}
