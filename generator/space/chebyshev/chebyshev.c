/* Chebyshev-Gauss-Lobatto collocation: turns a problem into the tables of nullstep/chebyshev.h. */
#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "space/chebyshev/chain.h"
#include "space/chebyshev/refusals.h"
#include "spec/coordinates.h"
#include "spec/ends.h"
#include "spec/orders.h"

typedef struct {
    Expr *jet, *coefficient;
    int outer;
} Term;
typedef LIST(Term) TermList;

static ExprList empty_results(const Problem *problem, int count) {
    return (ExprList){.item = NEW(problem->graph->arena, Expr *, count + 1), .count = count};
}

/* Sets the equation of a field among a chain's results, and the fluxes that its conditions give. */
static void set_equation(const Problem *problem, ExprList results, int field, Expr *equation,
                         Expr *source) {
    results.item[field] = source ? add(equation, source) : equation;
    for (int c = 0; c < problem->conditions.count; c++) {
        const Condition *condition = &problem->conditions.item[c];
        if (condition->field != field || condition->kind != CONDITION_FLUX) continue;
        Expr *flux = flux_along(equation, condition->axis);
        results.item[problem->fields.count + c] =
            source && condition->unknown ? subtract(flux, condition->unknown) : flux;
    }
}

static ExprList equation_results(const Problem *problem) {
    return empty_results(problem, problem->fields.count + problem->conditions.count);
}

/* Whether a flux shares its end with a value, so that it drives a slot. */
static bool drives_slots(const Problem *problem) {
    EACH (flux, problem->conditions)
        EACH (value, problem->conditions)
            if (flux->kind == CONDITION_FLUX && value->kind == CONDITION_DERIVATIVE &&
                value->derivatives == 0 && flux->field == value->field &&
                flux->axis == value->axis && flux->end == value->end)
                return true;
    return false;
}

static void add_term(TermList *terms, Term term) {
    EACH (known, *terms) {
        if (known->jet != term.jet || known->outer != term.outer) continue;
        known->coefficient = add(known->coefficient, term.coefficient);
        return;
    }
    PUSH(term.jet->graph->arena, *terms, term);
}

/* Of an expression that is linear in the field. Empty unless all coefficients are constant. */
static TermList constant_terms(Expr *linear, int field) {
    TermList terms = {0};
    SummandList summands = summands_of(linear);
    EACH (summand, summands) {
        Expr *expanded = multiply(summand->factor, expand(summand->rest));
        int outer = summand->rest->op == OP_DERIVATIVE ? summand->rest->index : -1;
        ExprList jets = symbols_in(expanded, SYM_JET);
        EACH (jet, jets) {
            Expr *coefficient = partial(expanded, *jet);
            if ((*jet)->index != field || (expanded->uses & USES_AT) ||
                !uses_only(coefficient, USES_CONSTANTS | USES(SYM_LEVEL)))
                return (TermList){0};
            add_term(&terms, (Term){*jet, coefficient, outer});
        }
    }
    return terms;
}

static void put_terms(Chains *chains, Value *system, TermList terms, int field) {
    Value *list = put_table(system, "terms");
    Kernel *kernel = put_kernel(system, "coefficients", KERNEL_POINT);
    Expr *a1 = symbol(chains->problem->graph, SYM_LEVEL, field);
    for (int t = 0; t < terms.count; t++) {
        const Term *term = &terms.item[t];
        Value *entry = put_table(list, NULL);
        for (int axis = 0; axis < MAX_AXES; axis++) {
            int count = jet_count(term->jet, axis);
            put_number(entry, NULL, count);
            if (count > chains->order[axis]) chains->order[axis] = count;
        }
        put_number(entry, "outer", term->outer);
        assign(kernel, partial(term->coefficient, a1), "out[%d]", t);
        assign(kernel, substitute(term->coefficient, a1, number(a1->graph, 0)), "out[%d]",
               terms.count + t);
    }
}

static Expr *keep_field(Expr *e, void *context) { return e == context ? e : NULL; }

static void add_equation_chain(Chains *chains, const char *kind, const char *purpose, int field,
                               Expr *equation, Expr *source) {
    const Problem *problem = chains->problem;
    ExprList results = equation_results(problem);
    set_equation(problem, results, field, equation, source);
    add_chain(chains, format_text(problem->graph->arena, "%s_%d", kind, field), purpose, results,
              drives_slots(problem));
}

/* For a constraint whose coefficients vary: its highest derivatives, weighted as on the initial
 * data, and the coefficient that they share. The field's own multiple makes it regular. */
static TermList approximate_terms(Chains *chains, int field, Expr *linear) {
    const Problem *problem = chains->problem;
    Graph *graph = problem->graph;
    int order = problem->fields.item[field].order;
    Expr *expanded = expand(linear), *leading = number(graph, 0);
    Expr *coefficient[MAX_AXES];
    for (int axis = 0; axis < problem->dimension; axis++) {
        coefficient[axis] = partial(expanded, jet_along(graph, field, axis, order));
        leading = add(leading, coefficient[axis]);
    }
    TermList terms = {0};
    for (int axis = 0; axis < problem->dimension; axis++) {
        Range share = initial_range(problem, divide(coefficient[axis], leading));
        double weight = share.high > 0 && share.low >= 0 ? (share.low + share.high) / 2 : 1;
        add_term(&terms, (Term){jet_along(graph, field, axis, order), number(graph, weight), axis});
    }
    Expr *regular = subtract(number(graph, 1), singularity_of(problem, field));
    if (!is_number(regular, 0)) {
        Interval span = problem->domain.along[0];
        add_term(&terms, (Term){jet_along(graph, field, 0, 0),
                                multiply(scale(order % 4 ? -1 : 1, regular),
                                         raised(subtract(span.high, span.low), -order)),
                                -1});
    }
    ExprList results = empty_results(problem, 1);
    results.item[0] = leading;
    add_chain(chains, format_text(graph->arena, "leading_%d", field),
              "The coefficient of a constraint's highest derivative", results, false);
    return terms;
}

static void put_constraint(Chains *chains, Value *system, int f) {
    const Field *field = &chains->problem->fields.item[f];
    Expr *linear =
        tangent(field->equation, keep_field, symbol(field->equation->graph, SYM_FIELD, f));
    add_equation_chain(chains, "residual", "A constraint", f, field->equation, field->source);
    add_equation_chain(chains, "linear", "Its part in the constrained field", f, linear, NULL);
    TermList terms = constant_terms(linear, f);
    put_flag(system, "constrained", true);
    put_flag(system, "varies", !terms.count);
    put_terms(chains, system, terms.count ? terms : approximate_terms(chains, f, linear), f);
}

/* What preconditions a whole stage in 2D and 3D: the field's own even derivatives, with the means
 * of their coefficients. The first term is the field itself. */
static void put_frozen_terms(Chains *chains, Value *system, int field) {
    const Problem *problem = chains->problem;
    Expr *zero = number(problem->graph, 0);
    TermList terms = {0};
    add_term(&terms, (Term){jet_along(problem->graph, field, 0, 0), zero, -1});
    ExprList jets = acting_jets(problem, field), slopes = {0};
    EACH (jet, jets) {
        int outer = -1;
        bool even = (*jet)->index == field;
        for (int axis = MAX_AXES - 1; axis >= 0; axis--) {
            even &= jet_count(*jet, axis) % 2 == 0;
            /* Only a walled axis has a flux to set. */
            if (jet_count(*jet, axis) && (outer < 0 || !takes_fourier_points(problem, axis)))
                outer = axis;
        }
        if (even && outer >= 0) add_term(&terms, (Term){*jet, zero, outer});
    }
    EACH (term, terms) {
        PUSH(problem->graph->arena, slopes, mass_slope(problem, field, term->jet));
        PUSH(problem->graph->arena, slopes, rate_slope(problem, field, term->jet));
    }
    add_chain(chains, format_text(problem->graph->arena, "slopes_%d", field),
              "The coefficients of a stage's linearisation", slopes, false);
    put_flag(system, "frozen", true);
    put_terms(chains, system, terms, field);
}

static Expr *seed_change(Expr *e, void *context) {
    const Problem *problem = context;
    if (!is_symbol(e, SYM_FIELD) && !is_symbol(e, SYM_JET)) return NULL;
    Expr change = *e;
    change.index += problem->fields.count;
    return graph_intern(e->graph, change);
}

static void add_linearised_chain(Chains *chains, const char *name, const char *purpose,
                                 ExprList results) {
    ExprList changes = empty_results(chains->problem, results.count);
    for (int i = 0; i < results.count; i++)
        if (results.item[i])
            changes.item[i] = finite_tangent(results.item[i], seed_change, (void *)chains->problem);
    chains->takes_changes = true;
    add_chain(chains, name, purpose, changes, drives_slots(chains->problem));
    chains->takes_changes = false;
}

/* With a constraint to solve, the runtime takes differences instead. */
static void put_jacobian(Chains *chains, const Scheme *scheme, ExprList rates, ExprList masses) {
    EACH (field, scheme->problem->fields)
        if (field->constrained) return;
    add_linearised_chain(chains, "jacobian", "The change in F", rates);
    add_linearised_chain(chains, "mass_change",
                         "The change in what the time derivative is taken of", masses);
}

static void put_systems(Chains *chains, const Scheme *scheme, Value *file) {
    const Problem *problem = scheme->problem;
    Value *systems = put_table(file, "systems");
    ExprList rates = equation_results(problem), masses = equation_results(problem);
    ExprList coefficients = empty_results(problem, problem->fields.count);
    bool any = false;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        const Stabiliser *stabiliser = &scheme->stabiliser[f];
        Value *system = put_table(systems, NULL);
        if (field->constrained) {
            put_constraint(chains, system, f);
            continue;
        }
        set_equation(problem, rates, f, field->equation, field->source);
        set_equation(problem, masses, f, mass_of(problem, f), NULL);
        if (scheme->jacobian && problem->dimension > 1)
            put_frozen_terms(chains, system, f);
        else
            put_terms(chains, system,
                      stabiliser->term ? constant_terms(stabiliser->term, f) : (TermList){0}, f);
        if (field->mass && !scheme->newton)
            put_terms(chains, put_table(system, "mass"), constant_terms(field->mass, f), f);
        any |= (coefficients.item[f] = stabiliser->coefficient) != NULL;
    }
    add_chain(chains, "rate", "The right-hand side F", rates, drives_slots(problem));
    if (scheme->newton)
        add_chain(chains, "mass", "What the time derivative is taken of", masses,
                  drives_slots(problem));
    if (scheme->jacobian) put_jacobian(chains, scheme, rates, masses);
    if (any)
        add_chain(chains, "coefficient", "The coefficient c of the highest derivative",
                  coefficients, false);
}

static void put_robins(const Problem *problem, Value *file) {
    int count = problem->conditions.count;
    Value *varies = put_table(file, "robin_varies");
    Kernel *robin = NULL;
    for (int c = 0; c < count; c++) {
        const Condition *condition = &problem->conditions.item[c];
        bool is_robin = condition->kind == CONDITION_ROBIN;
        put_flag(varies, NULL,
                 is_robin &&
                     ((condition->a->uses | condition->b->uses) & ~(unsigned)USES_CONSTANTS));
        if (!is_robin) continue;
        if (!robin) robin = put_kernel(file, "robin", KERNEL_POINT);
        assign(robin, condition->a, "out[%d]", c);
        assign(robin, condition->b, "out[%d]", count + c);
    }
}

/* Whether a flux condition only says that its highest derivative is zero, as L's then does too. */
static bool only_zeroes(const Problem *problem, const Condition *wall, Expr *flux) {
    ExprList jets = symbols_in(flux, SYM_JET);
    EACH (jet, jets)
        EACH (other, problem->conditions)
            if ((other == wall || other->kind == CONDITION_DERIVATIVE) &&
                other->field == (*jet)->index && other->axis == wall->axis &&
                other->end == wall->end && is_number(other->value, 0) &&
                other->derivatives == jet_count(*jet, wall->axis))
                flux = substitute(flux, *jet, other->value);
    return is_number(wall->value, 0) && is_number(flux, 0);
}

/* What the runtime needs to give L's flux conditions their data. */
static void put_fluxes(Chains *chains, const Scheme *scheme) {
    const Problem *problem = scheme->problem;
    int count = problem->conditions.count;
    ExprList slopes = empty_results(problem, count), values = empty_results(problem, count);
    bool any_slope = false, any_value = false;
    for (int c = 0; c < count; c++) {
        const Condition *condition = &problem->conditions.item[c];
        Expr *stabiliser = scheme->stabiliser[condition->field].term;
        if (condition->kind != CONDITION_FLUX || !stabiliser) continue;
        Expr *equation = problem->fields.item[condition->field].equation;
        Expr *flux = expand(flux_along(equation, condition->axis));
        if (only_zeroes(problem, condition, flux)) continue;
        slopes.item[c] = partial(flux, jet_along(problem->graph, condition->field, condition->axis,
                                                 condition->derivatives));
        any_slope = true;
        if (flux == expand(flux_along(stabiliser, condition->axis))) continue;
        values.item[c] = flux;
        any_value = true;
    }
    if (any_slope)
        add_chain(chains, "flux_slope", "The coefficient of each flux's highest derivative", slopes,
                  false);
    if (any_value) add_chain(chains, "flux_value", "Each flux, by the chain rule", values, false);
}

static void count_slots(Chains *chains) {
    int count[MAX_FIELDS][MAX_AXES][2] = {0};
    EACH (condition, chains->problem->conditions) {
        int axis = condition->axis, slots = count[condition->field][axis][condition->end]++;
        if (slots > chains->slots[axis]) chains->slots[axis] = slots;
        if (condition->derivatives > chains->order[axis])
            chains->order[axis] = condition->derivatives;
    }
}

void lower_chebyshev(Program *program) {
    const Problem *problem = program->scheme->problem;
    check_chebyshev(problem);
    Value *file = add_file(program, "kernels.c", "chebyshev/kernels.c.in");
    Chains chains = {problem, put_table(file, "chains")};
    count_slots(&chains);
    put_systems(&chains, program->scheme, file);
    put_robins(problem, file);
    put_fluxes(&chains, program->scheme);
    ExprList integrands = {0};
    EACH (integral, problem->integrals)
        PUSH(program->arena, integrands, regular_at_centre(problem, integral->integrand));
    if (integrands.count) add_chain(&chains, "integrands", "The integrands", integrands, false);

    Kernel *fixed = put_kernel(file, "fixed", KERNEL_ROW);
    for (int i = 0; i < chains.fixed.columns.count; i++)
        assign(fixed, chains.fixed.columns.item[i], "fixed[row][%d]", i);
    put_number(file, "fixed_columns", chains.fixed.columns.count);
    put_number(file, "arrays", chains.arrays);
    put_number(file, "samples", chains.samples);
    put_numbers(file, "order", (double[]){chains.order[0], chains.order[1], chains.order[2]},
                MAX_AXES);
    Value *periodic = put_table(file, "periodic");
    Text summary = {.arena = program->arena};
    text_append(&summary, "Chebyshev collocation");
    for (int axis = 0, named = 0; axis < problem->dimension; axis++) {
        put_flag(periodic, NULL, takes_fourier_points(problem, axis));
        if (takes_fourier_points(problem, axis))
            text_append(&summary, named++ ? " and %c" : ", with Fourier points along %c",
                        "xyz"[axis]);
    }
    program->summary = text_string(&summary);
}
