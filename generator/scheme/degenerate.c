/* Equations whose highest coefficient vanishes in places. */
#include "scheme/scheme.h"

#include "expr/jets.h"
#include "expr/walk.h"
#include "spec/ends.h"

/* A coefficient, or data, below these shares of their largest have all but vanished. */
static const double vanishing_coefficient = 1e-3, vanishing_data = 1e-2;
/* A wall value this far above the data starts a front that is as steep as one into nothing. */
static const double steep_front = 4;

bool degenerates_on_data(const Problem *problem, const Leading *leading) {
    Expr *size = number(problem->graph, 0);
    EACH (path, leading->paths) size = add(size, unary(OP_ABS, path->coefficient));
    Range range = initial_range(problem, size);
    return (size->uses & USES_UNKNOWNS) && range.low < vanishing_coefficient * range.high;
}

bool is_fragile(const Problem *problem, int field) {
    Leading leading = leading_term(problem, field);
    return leading.order >= 3 && !problem->fields.item[field].constrained &&
           degenerates_on_data(problem, &leading);
}

bool is_degenerate(const Problem *problem) {
    for (int f = 0; f < problem->fields.count; f++) {
        Leading leading = leading_term(problem, f);
        if (leading.order < 2 || problem->fields.item[f].constrained) continue;
        if (degenerates_on_data(problem, &leading)) return true;
        /* A medium that starts empty has no scale to vanish beside. */
        Expr *c = leading.paths.item[0].coefficient;
        if ((c->uses & USES_UNKNOWNS) && initial_range(problem, unary(OP_ABS, c)).low == 0)
            return true;
    }
    return false;
}

static bool starts_steep_front(const Problem *problem, const Condition *condition) {
    Problem near = beside_wall(problem, condition->axis, condition->end);
    near.t_end = near.t_start;
    Expr *inside = scale(steep_front, problem->fields.item[condition->field].initial);
    return initial_range(&near, subtract(condition->value, inside)).high > 0;
}

/* Whether the data touch zero, below which the coefficient is undefined or has the other sign. Any
 * scheme undershoots a little there, and that would grow without bound. */
static bool fails_below_zero(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    Leading leading = leading_term(problem, field);
    bool has_cells = problem->space == SPACE_LDG || problem->space == SPACE_SV;
    if (leading.order < 2 || (leading.order % 2 && !has_cells)) return false;
    Expr *u = jet_along(problem->graph, field, 0, 0), *c = leading.paths.item[0].coefficient;
    Range data = initial_range(problem, own->initial);
    bool undershoots = data.low <= vanishing_data * data.high;
    EACH (condition, problem->conditions)
        if (condition->field == field && condition->derivatives == 0)
            undershoots |= starts_steep_front(problem, condition);
    if (data.low < 0 || !undershoots) return false;
    Expr *slightly = number(problem->graph, -1e-9 * (data.high > 0 ? data.high : 1));
    Sign sign = sign_of(problem, c, natural_sign(leading.order));
    Range below = initial_range(problem, scale(sign, substitute(c, u, slightly)));
    return sign != SIGN_MIXED && below.high < 0;
}

typedef struct {
    uint32_t fields;
    Rewriter linear, nonlinear;
} Guard;

static bool is_free(const Expr *e) { return !(e->uses & USES_UNKNOWNS); }

static Expr *guard_linear(Expr *e, void *context) {
    Guard *guard = context;
    if (is_free(e) || e->op == OP_SYMBOL) return e;
    bool linear = e->op == OP_ADD || e->op == OP_DERIVATIVE || e->op == OP_AT ||
                  e->op == OP_MULTIPLIER || (e->op == OP_MUL && is_free(e->arg[0])) ||
                  ((e->op == OP_MUL || e->op == OP_DIV) && is_free(e->arg[1]));
    return linear ? NULL : rewrite_with(&guard->nonlinear, e);
}

static Expr *guard_nonlinear(Expr *e, void *context) {
    Guard *guard = context;
    if (is_free(e)) return e;
    if (e->op == OP_DERIVATIVE || e->op == OP_MULTIPLIER) return rewrite_with(&guard->linear, e);
    Expr *zero = number(e->graph, 0);
    if (e->op == OP_SYMBOL) return guard->fields >> e->index & 1 ? binary(OP_MAX, e, zero) : e;
    bool guarded = e->op == OP_MAX && ((e->arg[0]->op == OP_SYMBOL && e->arg[1] == zero) ||
                                       (e->arg[1]->op == OP_SYMBOL && e->arg[0] == zero));
    return guarded ? e : NULL;
}

/* An a1 asks for the equation as it is written, as it did in release 1.0.0 wherever that took one.
 */
static bool is_open_to_guard(const Problem *problem, const Field *field) {
    return field->a1.form == A1_DEFAULT ||
           (field->a1.form == A1_JACOBIAN && !offers_jacobian(problem));
}

/* Adaptive steps limit their results alone, so their stages need the guard too. */
uint32_t fields_to_guard(const Problem *problem) {
    uint32_t fields = 0;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        if (field->constrained || field->algebraic) continue;
        if (problem->limiter == LIMITER_POSITIVE
                ? !problem->dt
                : is_open_to_guard(problem, field) && fails_below_zero(problem, f))
            fields |= 1U << f;
    }
    return fields;
}

const Problem *with_guards(const Problem *problem, uint32_t fields) {
    if (!fields) return problem;
    Guard guard = {fields, {guard_linear, &guard}, {guard_nonlinear, &guard}};
    Problem *guarded = editable_copy(problem);
    EACH (field, guarded->fields)
        if (!field->constrained) field->equation = rewrite_with(&guard.linear, field->equation);
    return guarded;
}
