#include "spec/ddt.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/ends.h"

#include <math.h>
#include <string.h>

static bool holds_field(Expr *e, Expr *field) {
    ExprList fields = symbols_in(e, SYM_FIELD);
    EACH (found, fields)
        if (*found == field) return true;
    return false;
}

static bool any_ddt(Expr *e, bool (*test)(Expr *, Expr *), Expr *field) {
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes)
        if ((*node)->op == OP_DDT && test((*node)->arg[0], field)) return true;
    return false;
}

static bool takes_ddt(Expr *e, Expr *field) { return any_ddt(e, holds_field, field); }
bool takes_second_ddt(Expr *e, Expr *field) { return any_ddt(e, takes_ddt, field); }

typedef struct {
    Rewriter rewriter;
    Problem *problem;
    enum { ONLY_VELOCITIES, ANY_FIELD, EXPLICIT_RATES } takes;
} ChainRule;

/* Its equation says that the field changes at this rate. */
static int add_hidden_rate(Problem *problem, int field) {
    Graph *graph = problem->graph;
    if (problem->fields.count == MAX_FIELDS)
        fail_input(equation_place(problem, field),
                   "with the rates that ddt needs there are past the limit of %d fields; use fewer",
                   MAX_FIELDS);
    int index = problem->fields.item[field].velocity = problem->fields.count;
    const Field own = problem->fields.item[field];
    Expr *zero = number(graph, 0), *one = number(graph, 1);
    Field rate = {format_text(graph->arena, "%s_t", own.name),
                  own.key,
                  .equation = symbol(graph, SYM_FIELD, index),
                  .mass = symbol(graph, SYM_FIELD, field),
                  .source = zero,
                  .initial = zero,
                  .exact = own.exact ? time_partial(own.exact) : NULL,
                  .known_flux = {zero, zero, zero},
                  .source_scale = one,
                  .flux_scale = one,
                  .is_velocity = true,
                  .kind = FIELD_HIDDEN};
    memcpy(rate.walled, own.walled, sizeof rate.walled);
    PUSH(graph->arena, problem->fields, rate);
    return index;
}

static Expr *seed_rates(Expr *e, void *context) {
    ChainRule *rule = context;
    Problem *problem = rule->problem;
    if (is_symbol(e, SYM_TIME)) return number(e->graph, 1);
    if (!is_symbol(e, SYM_FIELD)) return NULL;
    const Field *own = &problem->fields.item[e->index];
    if (governing_field(problem, e->index) != e->index)
        return scale(time_sign(problem), symbol(e->graph, SYM_FIELD, own->velocity));
    if (rule->takes == EXPLICIT_RATES && !own->mass && !own->constrained)
        return add(own->equation, own->source);
    if (own->kind == FIELD_HIDDEN)
        fail_input(equation_place(problem, e->index),
                   "ddt is nested too deeply; ddt(ddt(u)) may stand only in u's own equation");
    return symbol(e->graph, SYM_FIELD,
                  own->velocity ? own->velocity : add_hidden_rate(problem, e->index));
}

static bool has_velocities(const Problem *problem, Expr *e) {
    ExprList fields = symbols_in(e, SYM_FIELD);
    EACH (field, fields)
        if (governing_field(problem, (*field)->index) == (*field)->index) return false;
    return !(e->uses & USES_DDT);
}

static Expr *take_ddt(Expr *e, void *context) {
    ChainRule *rule = context;
    if (e->op != OP_DDT) return NULL;
    Expr *inside = rewrite_with(&rule->rewriter, e->arg[0]);
    if (rule->takes == ONLY_VELOCITIES && !has_velocities(rule->problem, inside))
        return written_ddt(inside);
    return tangent(inside, seed_rates, rule);
}

static Expr *by_chain_rule(ChainRule rule, Expr *e) {
    rule.rewriter = (Rewriter){take_ddt, &rule};
    return rewrite_with(&rule.rewriter, e);
}

Expr *with_rates(Problem *problem, Expr *e) {
    return by_chain_rule((ChainRule){.problem = problem, ANY_FIELD}, e);
}

Expr *measured_rates(Problem *problem, Expr *e) {
    return by_chain_rule((ChainRule){.problem = problem, EXPLICIT_RATES}, e);
}

/* ddt(mass) + rest. */
typedef struct {
    Expr *mass, *rest;
} Split;

/* A scalar's own field has its value everywhere. */
static Expr *scalar_as_field(Expr *e, void *context) {
    const Problem *problem = context;
    bool scalar = is_mean(e) && is_symbol(e->arg[0], SYM_FIELD) &&
                  problem->fields.item[e->arg[0]->index].kind == FIELD_SCALAR;
    return scalar ? e->arg[0] : NULL;
}

static bool is_steady(const Expr *e) { return uses_only(e, USES_CONSTANTS | USES(SYM_COORDINATE)); }

static Split split_off_mass(Problem *problem, Expr *e) {
    Expr *zero = number(e->graph, 0);
    if (!(e->uses & USES_DDT)) return (Split){zero, e};
    if (e->op == OP_DDT) {
        Expr *mass = rewrite(e->arg[0], scalar_as_field, problem);
        return mass->uses & (USES_AT | USES_DDT) ? (Split){zero, e} : (Split){mass, zero};
    }
    if (e->op == OP_ADD) {
        Split a = split_off_mass(problem, e->arg[0]), b = split_off_mass(problem, e->arg[1]);
        return (Split){add(a.mass, b.mass), add(a.rest, b.rest)};
    }
    int moving = e->op == OP_MUL && is_steady(e->arg[0]);
    bool scales = (e->op == OP_MUL || e->op == OP_DIV) && is_steady(e->arg[!moving]);
    if (!scales && e->op != OP_DERIVATIVE && e->op != OP_MULTIPLIER) return (Split){zero, e};
    Split inside = split_off_mass(problem, e->arg[moving]);
    Expr *mass[] = {e->arg[0], e->arg[1], e->arg[2]}, *rest[] = {e->arg[0], e->arg[1], e->arg[2]};
    mass[moving] = inside.mass, rest[moving] = inside.rest;
    return (Split){rebuild(e, mass), rebuild(e, rest)};
}

/* Whether the equation holds the rate of another field, so that its own sign says little. */
static bool is_coupled(const Problem *problem, int field, Split split) {
    ExprList in_mass = symbols_in(split.mass, SYM_FIELD),
             in_rest = symbols_in(split.rest, SYM_FIELD);
    bool coupled = false;
    EACH (other, in_mass) coupled |= (*other)->index != field;
    EACH (other, in_rest)
        coupled |= problem->fields.item[(*other)->index].kind == FIELD_HIDDEN &&
                   (*other)->index != problem->fields.item[field].velocity;
    return coupled;
}

/* As in ddt(u)^2, which leaves the rate's sign open. */
static bool lacks_linear_part(const Problem *problem, int field, Split split) {
    int rate = problem->fields.item[field].velocity;
    if (!rate || !is_number(split.mass, 0)) return false;
    Expr *own = symbol(problem->graph, SYM_FIELD, rate), *slope = partial(split.rest, own);
    return !is_number(slope, 0) && is_number(substitute(slope, own, split.mass), 0);
}

/* Of the operator that acts on the field's rate, by its highest derivative. A capacity may vanish
 * on all the initial data, and is then taken to be positive. */
static double mass_sign(const Problem *problem, int field, Split split, int *order) {
    const Field *own = &problem->fields.item[field];
    const double round_off = 1e-12;
    Expr *mass = expand(split.mass), *rest = expand(split.rest);
    for (*order = MAX_ORDER; *order >= 0; *order -= 2)
        for (int axis = 0; axis < problem->dimension; axis++) {
            Expr *slope = partial(mass, jet_along(problem->graph, field, axis, *order));
            if (own->velocity)
                slope = add(slope,
                            partial(rest, jet_along(problem->graph, own->velocity, axis, *order)));
            if (is_number(slope, 0)) continue;
            Range range = initial_range(problem, scale(*order % 4 ? -1 : 1, slope));
            bool mixed = fmin(-range.low, range.high) > round_off * (range.high - range.low);
            if (*order == 0 && mixed && range.low < range.high &&
                !is_coupled(problem, field, split))
                fail_input(equation_place(problem, field),
                           "the problem is ill-posed: the coefficient of ddt(%s) has both signs "
                           "on the initial data; keep it to one sign, or zero",
                           own->name);
            if (range.low < 0 && range.high <= 0) return -1;
            return range.high > 0 ? 1 : time_sign(problem);
        }
    *order = 0;
    return 1;
}

void scale_equation(Problem *problem, int field, double factor) {
    Field *own = &problem->fields.item[field];
    Expr **scaled[] = {&own->equation, &own->mass, &own->source, &own->source_scale,
                       &own->flux_scale};
    for (int i = 0; i < COUNT_OF(scaled); i++)
        if (*scaled[i]) *scaled[i] = scale(factor, *scaled[i]);
    EACH (condition, problem->conditions) {
        if (condition->field != field || condition->kind != CONDITION_FLUX) continue;
        condition->value = scale(factor, condition->value);
        if (condition->unknown) condition->unknown = scale(factor, condition->unknown);
    }
}

void lower_ddts(Problem *problem, int field, bool is_residual) {
    Expr *self = symbol(problem->graph, SYM_FIELD, field);
    Expr *written = by_chain_rule((ChainRule){.problem = problem, ONLY_VELOCITIES},
                                  problem->fields.item[field].equation);
    /* A rate is the residual ddt(u) - rate, but for its sign. */
    Split split = split_off_mass(problem, is_residual ? written : scale(-1, written));
    if (!is_residual) split.mass = add(scale(time_sign(problem), self), split.mass);
    split.rest = with_rates(problem, split.rest);
    Field *own = &problem->fields.item[field];
    if (lacks_linear_part(problem, field, split))
        fail_input(equation_place(problem, field),
                   "%s: the equation is not linear in ddt(%s); solve it for that", own->key,
                   own->name);
    int order = 0;
    double capacity = 0, sign = mass_sign(problem, field, split, &order);
    bool plain = split_factor(split.mass, &capacity) == self;
    own->equation = scale(-1, split.rest);
    own->mass = plain ? NULL : split.mass;
    /* G keeps the sign that it has in ddt(g) = dx(G), on whichever side each was written. */
    double side = is_residual && order == 0 ? sign * time_sign(problem) : 1;
    own->flux_scale = number(problem->graph, side);
    for (int axis = 0; axis < problem->dimension && is_residual; axis++)
        own->known_flux[axis] = scale(-side, own->known_flux[axis]);
    scale_equation(problem, field, plain ? 1 / capacity : sign);
}

void add_velocity_conditions(Problem *problem) {
    for (int i = 0, given = problem->conditions.count; i < given; i++) {
        Condition rate = problem->conditions.item[i];
        int velocity = problem->fields.item[rate.field].velocity;
        if (!velocity) continue;
        problem->fields.item[velocity].walled[rate.axis] = true;
        if (rate.kind == CONDITION_FLUX ||
            derivatives_of(problem, velocity, rate.axis) <= rate.derivatives)
            continue;
        bool repeats = false;
        EACH (other, problem->conditions)
            repeats |= other->field == velocity && other->axis == rate.axis &&
                       other->end == rate.end && other->derivatives == rate.derivatives;
        if (repeats) continue;
        if (rate.unknown || (rate.a && ((rate.a->uses | rate.b->uses) & USES(SYM_TIME))))
            fail_input(place_of(problem, "boundary"),
                       "boundary: an equation differentiates %s, which then needs the rate of the "
                       "condition at the %s end; give that condition as a flux",
                       problem->fields.item[velocity].name, end_name(rate.axis, rate.end));
        bool shown = governing_field(problem, rate.field) == velocity;
        rate.value = scale(shown ? time_sign(problem) : 1, time_partial(rate.value));
        rate.field = velocity;
        PUSH(problem->graph->arena, problem->conditions, rate);
    }
}
