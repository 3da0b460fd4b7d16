#include "spec/constraints.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/coordinates.h"
#include "spec/ddt.h"
#include "spec/ends.h"
#include "spec/orders.h"

/* Of the term in the mean: what keeps the rest of the operator regular, and hardly changes it.
 * A preconditioner takes the whole term, or it would magnify the noise of differences. */
static const double regular_share = 1e-3;

static Expr *insert_formula(Expr *e, void *context) {
    const Problem *problem = context;
    return is_symbol(e, SYM_FIELD) ? problem->fields.item[e->index].formula : NULL;
}

Expr *with_formulas(const Problem *problem, Expr *e) {
    return rewrite(e, insert_formula, (void *)problem);
}

bool holds_jet_of(Expr *e, int field) {
    ExprList jets = symbols_in(e, SYM_JET);
    EACH (jet, jets)
        if ((*jet)->index == field) return true;
    return false;
}

bool is_linear_in(Expr *expanded, int field) {
    ExprList nodes = nodes_below(&expanded, 1);
    EACH (node, nodes) {
        bool own = is_symbol(*node, SYM_JET) && (*node)->index == field;
        if (own && holds_jet_of(partial(expanded, *node), field)) return false;
        if (is_mean(*node) && holds_jet_of(expand((*node)->arg[0]), field)) return false;
        /* A step has no slope to show for it. */
        if (is_step((*node)->op) && holds_jet_of(*node, field)) return false;
    }
    return true;
}

static int own_order(const Problem *problem, int field, Expr *e) {
    int order = order_of(&(Orders){problem, field, .own_only = true}, e).total;
    return order > 0 ? order : 0;
}

static void make_algebraic(Problem *problem, int field) {
    Field *own = &problem->fields.item[field];
    own->constrained = false, own->algebraic = true;
    own->mass = number(problem->graph, 0);
}

static bool take_formula(Problem *problem, int field) {
    Field *own = &problem->fields.item[field];
    Expr *self = symbol(problem->graph, SYM_FIELD, field), *expanded = expand(own->equation);
    Expr *slope = partial(own->equation, self);
    if (own->kind != FIELD_SHOWN || own_order(problem, field, own->equation) ||
        is_number(slope, 0) || !is_linear_in(expanded, field) ||
        (own->equation->uses & (USES_AT | USES_MULTIPLIER)))
        return false;
    own->formula =
        divide(substitute(own->equation, self, number(problem->graph, 0)), scale(-1, slope));
    EACH (other, problem->fields) {
        if (other == own) continue;
        other->equation = substitute(other->equation, self, own->formula);
        if (other->formula) other->formula = substitute(other->formula, self, own->formula);
    }
    own->equation = subtract(own->formula, self);
    return true;
}

static bool suits_space(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    Expr *expanded = expand(own->equation);
    int order = own_order(problem, field, own->equation);
    for (int later = field + 1; later < problem->fields.count; later++)
        if (problem->fields.item[later].constrained && holds_jet_of(expanded, later)) return false;
    return order > 0 && order % 2 == 0 && is_linear_in(expanded, field);
}

void sort_constraints(Problem *problem) {
    for (int f = 0; f < problem->fields.count; f++)
        if (problem->fields.item[f].constrained) take_formula(problem, f);
    for (int f = 0; f < problem->fields.count; f++) {
        Field *own = &problem->fields.item[f];
        if (!own->constrained || own->formula) continue;
        own->is_pressure = !holds_jet_of(expand(own->equation), f);
        if (own->is_pressure && (own->kind == FIELD_SCALAR || (own->equation->uses & USES_AT)))
            fail_input(equation_place(problem, f),
                       "%s: the constraint on %s does not hold it; give the equation that %s "
                       "solves, such as the rate of this one, with the equations put in",
                       own->key, own->name, own->name);
        if (own->is_pressure && problem->space != SPACE_FOURIER)
            fail_input(
                equation_place(problem, f),
                "%s: the constraint on %s does not hold it; give the equation that %s "
                "solves, or use a stream function, or space = \"fourier\", which takes a pressure",
                own->key, own->name, own->name);
        if (!own->is_pressure && !suits_space(problem, f)) make_algebraic(problem, f);
    }
}

void set_orders(Problem *problem) {
    for (int constrained = 1; constrained >= 0; constrained--)
        for (int f = 0; f < problem->fields.count; f++) {
            Field *own = &problem->fields.item[f];
            if (own->constrained != constrained || own->formula) continue;
            int order = order_of(&(Orders){.problem = problem, .field = f}, own->equation).total;
            int in_mass = own->mass ? own_order(problem, f, own->mass) : 0;
            own->order = order > in_mass ? order : in_mass;
            if (own->order > MAX_ORDER)
                fail_input(equation_place(problem, f),
                           "%s: its order, %d, is past the limit of %d; use fewer derivatives",
                           own->key, order, MAX_ORDER);
        }
}

/* Whether neither an equation nor its walls hold the field itself. */
static bool leaves_constant_open(const Problem *problem, int field) {
    Expr *self = jet_along(problem->graph, field, 0, 0);
    Expr *expanded = expand(problem->fields.item[field].equation);
    EACH (condition, problem->conditions)
        if (condition->field == field &&
            (condition->derivatives == 0 || condition->a ||
             (condition->unknown && holds_jet_of(expand(condition->unknown), field))))
            return false;
    ExprList nodes = nodes_below(&expanded, 1);
    EACH (node, nodes)
        if (*node == self) return false;
    return true;
}

/* G on a wall, as far as the conditions there give it; in jets. */
static Expr *flux_on_wall(const Problem *problem, int field, int axis, int end) {
    Expr *flux = expand(whole_flux(problem->fields.item[field].equation, axis));
    EACH (condition, problem->conditions) {
        if (condition->field != field || condition->axis != axis || condition->end != end) continue;
        Expr *datum = expand(wall_datum(condition));
        if (condition->kind == CONDITION_FLUX) return datum;
        if (condition->kind == CONDITION_DERIVATIVE && condition->derivatives > 0)
            flux = substitute(flux, jet_along(problem->graph, field, axis, condition->derivatives),
                              datum);
    }
    return flux;
}

/* The part of `e` that no derivative sees: its mean, and on a Fourier grid its Nyquist modes. */
static Expr *level_part(const Problem *problem, Expr *e) {
    Expr *weight = coordinate_weight(problem), *zero = number(problem->graph, 0), *size = zero;
    if (is_uniform(e)) return e;
    if (problem->space != SPACE_FOURIER)
        return divide(mean_value(multiply(weight, e)), mean_value(weight));
    for (int axis = 0; axis < problem->dimension; axis++)
        size = add(size, raised(symbol(problem->graph, SYM_WAVENUMBER, axis), 2));
    return fourier_multiple(e, binary(OP_LESS_EQUAL, size, zero), zero);
}

/* What leaves through the walls of an axis, over the volume. NULL unless that is known. */
static Expr *mean_outflow(const Problem *problem, int field, int axis) {
    Interval span = problem->domain.along[axis];
    Expr *sum = number(problem->graph, 0), *weight = coordinate_weight(problem);
    for (int end = !axis && has_centre(problem); end < 2; end++) {
        Expr *flux = flux_on_wall(problem, field, axis, end);
        if (holds_jet_of(flux, field)) return NULL;
        flux = as_derivatives(multiply(weight, flux));
        bool known = !(flux->uses & USES(SYM_FIELD));
        if (!known && problem->dimension > 1) return NULL;
        flux = known ? on_wall(problem, &(Condition){.axis = axis, .end = end}, flux)
                     : value_at(flux, end ? span.high : span.low);
        sum = add(sum, scale(end ? 1 : -1, mean_value(flux)));
    }
    return divide(sum, multiply(subtract(span.high, span.low), mean_value(weight)));
}

/* The mean of an equation, if no choice of its field can change that; else NULL. The equation then
 * leaves a constant open, even if its coefficients hold the field. */
static Expr *fixed_mean(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    Expr *sources = own->source;
    SummandList terms = summands_of(own->equation);
    EACH (term, terms) {
        Summand *metric = metric_term(problem, terms, term);
        if (metric) metric->factor = number(problem->graph, 0);
        if (!metric && problem->curvature && term->rest->op == OP_DERIVATIVE && !term->rest->index)
            return NULL;
    }
    EACH (term, terms)
        if (term->rest->op != OP_DERIVATIVE)
            sources = add(sources, multiply(term->factor, term->rest));
    if (holds_jet_of(expand(sources), field)) return NULL;
    Expr *mean = level_part(problem, sources);
    for (int axis = 0; axis < problem->dimension; axis++) {
        if (!own->walled[axis]) continue;
        Expr *outflow = mean_outflow(problem, field, axis);
        if (!outflow) return NULL;
        mean = add(mean, outflow);
    }
    return mean;
}

/* In jets: the coefficient of the highest derivative that an equation takes of its own field. */
static Expr *own_coefficient(const Problem *problem, int field, int *order) {
    Expr *expanded = expand(problem->fields.item[field].equation), *slope = expanded;
    for (*order = MAX_ORDER; *order >= 0; --*order)
        for (int axis = 0; axis < problem->dimension; axis++) {
            slope = partial(expanded, jet_along(problem->graph, field, axis, *order));
            if (!is_number(slope, 0)) return slope;
        }
    *order = 0;
    return slope;
}

/* The equation takes the sign of one that would relax to its solution, as the traces and the
 * checks expect. One of first order is then carried inwards from the end that gives its value. */
static void orient(Problem *problem, int field) {
    int order = 0;
    Range range = initial_range(problem, own_coefficient(problem, field, &order));
    double wanted = order % 4 == 2 ? 1 : -1;
    if (order % 2 && conditions_at(problem, field, 0, 1) > conditions_at(problem, field, 0, 0))
        wanted = order % 4 == 1 ? 1 : -1;
    else if (order % 4 == 3)
        wanted = 1;
    if (wanted * (range.low + range.high) < 0) scale_equation(problem, field, -1);
}

/* The source loses what it is known to have too much. A multiple of the field's mean takes up any
 * rest, and is zero if there is none. Its size is that of the operator on the longest wave. */
static void fix_constant(Problem *problem, int field) {
    Field *own = &problem->fields.item[field];
    int order = 0;
    double size =
        initial_range(problem, unary(OP_ABS, own_coefficient(problem, field, &order))).high;
    Interval span = problem->domain.along[0];
    Expr *strength = scale(size > 0 ? -size : -1, raised(subtract(span.high, span.low), -order));
    Expr *self = symbol(problem->graph, SYM_FIELD, field);
    bool iterates = own->algebraic && (problem->dimension > 1 || problem->space > SPACE_SV);
    own->regularisation = scale(iterates ? 1 : regular_share, multiply(strength, self));
    if (!own->algebraic) return;
    Expr *excess = fixed_mean(problem, field);
    own->background = subtract(excess ? excess : number(problem->graph, 0),
                               multiply(strength, level_part(problem, self)));
    own->equation = subtract(own->equation, own->background);
}

static Expr *as_own_field(Expr *e, void *self) {
    return is_mean(e) && e->arg[0] == self ? self : NULL;
}

/* A scalar is read as the mean of its field. Its own equation must fix all of that field. */
static Expr *with_own_scalar(const Problem *problem, int field) {
    return rewrite(problem->fields.item[field].equation, as_own_field,
                   symbol(problem->graph, SYM_FIELD, field));
}

void settle_constraints(Problem *problem) {
    EACH (condition, problem->conditions)
        if (condition->unknown && problem->fields.item[condition->field].constrained)
            make_algebraic(problem, condition->field);
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *own = &problem->fields.item[f];
        bool open = (own->constrained || own->algebraic) && !own->formula && !own->is_pressure &&
                    own->kind == FIELD_SHOWN &&
                    (leaves_constant_open(problem, f) ||
                     ((own->algebraic || problem->curvature) && fixed_mean(problem, f)));
        /* The spaces know only the mean that has no weight. */
        if (open && problem->curvature) make_algebraic(problem, f);
        if (own->algebraic && own->kind == FIELD_SCALAR)
            problem->fields.item[f].equation = with_own_scalar(problem, f);
        if (own->algebraic) orient(problem, f);
        if (open) fix_constant(problem, f);
    }
    set_orders(problem);
}
