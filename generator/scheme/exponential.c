#include "scheme/exponential.h"

#include "spec/orders.h"

#include <math.h>

typedef struct {
    const Problem *problem;
    int field;
    int below; /* the field's own derivatives from this order on are left to its stabiliser */
} Taking;

static Expr *linear_summands(Taking taking, Expr *e) {
    Expr *sum = number(e->graph, 0);
    SummandList terms = summands_of(e);
    EACH (term, terms) {
        Expr *rest = term->rest;
        if (!uses_only(term->factor, USES_CONSTANTS)) continue;
        Taking inside = {taking.problem, rest->op == OP_MULTIPLIER ? -1 : taking.field,
                         taking.below - 1};
        if (rest->op == OP_DERIVATIVE)
            rest = derivative(linear_summands(inside, rest->arg[0]), rest->index, rest->arg[1]);
        else if (rest->op == OP_MULTIPLIER)
            rest =
                fourier_multiple(linear_summands(inside, rest->arg[0]), rest->arg[1], rest->arg[2]);
        else if (!is_symbol(rest, SYM_FIELD) ||
                 taking.problem->fields.item[rest->index].constrained ||
                 (rest->index == taking.field && taking.below <= 0))
            continue;
        sum = add(sum, multiply(term->factor, rest));
    }
    return sum;
}

/* A default stabiliser has already chosen among the terms of order 2 and above. */
Expr *exponential_term(const Scheme *scheme, int field) {
    const Problem *problem = scheme->problem;
    const Field *own = &problem->fields.item[field];
    const Stabiliser *stabiliser = &scheme->stabiliser[field];
    Expr *term = stabiliser->term ? stabiliser->term : number(problem->graph, 0);
    if (own->constrained) return term;
    int below = own->a1.form == A1_DEFAULT ? 2
                : stabiliser->term         ? stabiliser->order
                                           : MAX_ORDER + 1;
    return add(term,
               linear_summands((Taking){problem, field, below}, subtract(own->equation, term)));
}

void check_exponential(const Problem *problem) {
    const Tableau *tableau = problem->tableau;
    if (!tableau || tableau->kind != TABLEAU_EXPONENTIAL) return;
    Place place = place_of(problem, "tableau");
    if (problem->space != SPACE_FOURIER)
        fail_input(
            place,
            "tableau: \"%s\" is exponential, which needs a linear term that acts on each mode "
            "alone; set space = \"fourier\", or use \"ark436\"",
            tableau->name);
    if (tableau->multistep && problem->dt)
        fail_input(place, "tableau: \"%s\" chooses its own steps; remove dt, or use \"etdrk4\"",
                   tableau->name);
    EACH (field, problem->fields)
        if (field->a1.form == A1_JACOBIAN)
            fail_input(
                place,
                "tableau: \"%s\" is exponential, but the Jacobian mixes modes; leave out a1, "
                "or use \"rodas4p\"",
                tableau->name);
}

double node_of(const Tableau *tableau, int i) {
    double sum = 0;
    for (int j = 0; j < i; j++) sum += tableau->explicit[i][j];
    /* The same number shares its phi functions. */
    EACH (part, tableau->parts)
        if (fabs(sum - part->at) < 1e-14) sum = part->at;
    return i < tableau->stages ? sum : 1;
}

static void add_step(Arena *arena, NumberList *steps, double at) {
    EACH (known, *steps)
        if (*known == at) return;
    PUSH(arena, *steps, at);
}

NumberList phi_steps(Arena *arena, const Tableau *tableau) {
    NumberList steps = {0};
    EACH (part, tableau->parts) add_step(arena, &steps, part->at);
    for (int i = 1; i <= tableau->stages; i++) add_step(arena, &steps, node_of(tableau, i));
    return steps;
}

static long double complex phi(int index, long double complex z) {
    enum { TERMS = 30 };
    long double complex value = 1;
    if (cabsl(z) < 2) {
        for (int k = index + TERMS; k > index; k--) value = 1 + z * value / k;
        return value / tgamma(index + 1);
    }
    value = cexpl(z);
    for (int k = 0; k < index; k++) value = (value - 1 / tgammal(k + 1)) / z;
    return value;
}

double complex exponential_amplification(const Tableau *tableau, double complex z,
                                         double complex z_linear) {
    long double complex remainder[MAX_STAGES + 1], state = 1, function[tableau->parts.count];
    for (int n = 0; n < tableau->parts.count; n++)
        function[n] = phi(tableau->parts.item[n].index, tableau->parts.item[n].at * z_linear);
    for (int i = 0; i <= tableau->stages; i++) {
        state = cexpl(node_of(tableau, i) * z_linear);
        for (int n = 0; n < tableau->parts.count; n++)
            for (int j = 0; j < i; j++)
                state += tableau->parts.item[n].rows[i][j] * function[n] * remainder[j];
        remainder[i] = (z - z_linear) * state;
    }
    return (double complex)state;
}
