/* The highest-order term alone. */
#include "analyze/analysis.h"

#include "base/text.h"
#include "expr/walk.h"
#include "space/form/form.h"
#include "spec/spec.h"

#include <math.h>

enum { SAMPLES = 192, GLANCED_SAMPLES = 24, EXACT_SAMPLES = 16 };

bool has_cells(const Problem *problem) {
    return problem->space == SPACE_LDG || problem->space == SPACE_SV;
}

static Expr *drop_flux(Expr *e, void *context) {
    return e->op == OP_DERIVATIVE ? derivative(rewrite(e->arg[0], drop_flux, context), 0, NULL)
                                  : NULL;
}

static const char *flux_name(const Problem *frozen, int order) {
    if (frozen->flux.faces.count == order) return frozen->flux.text;
    Scheme *scheme = NEW(frozen->graph->arena, Scheme, 1);
    scheme->problem = frozen;
    const char *spelled = form_of_equations(scheme)->flux_text;
    if (spelled) return spelled;
    EACH (field, frozen->fields) {
        ExprList nodes = nodes_below(&field->equation, 1);
        EACH (node, nodes)
            if ((*node)->op == OP_DERIVATIVE && (*node)->arity == 2) return "as written";
    }
    return frozen->convection_name;
}

static const Operator *collocation_of(Term *term, const Operator *exact) {
    const Problem *problem = term->subject.problem;
    term->degree = problem->cells.item[0].along[term->subject.axis];
    if (term->degree * exact->size > LARGEST_MATRIX) term->degree = LARGEST_MATRIX / exact->size;
    const Operator *op = collocation_operator(term->subject, exact, term->degree, 2);
    if (!op)
        fail_input(place_of(problem, "cells"),
                   "cells: collocation of degree %d cannot meet these boundary conditions; give a "
                   "higher degree",
                   term->degree);
    return op;
}

static Term judged(Subject subject, const char *signs, int samples) {
    Graph *graph = subject.problem->graph;
    Problem *frozen = freeze_leading(subject);
    Term term = {subject, frozen, .accuracy_order = -1};
    if (signs) frozen->flux = flux_from_signs(graph, signs);
    EACH (field, frozen->fields) {
        if (signs) field->equation = rewrite(field->equation, drop_flux, NULL);
        if (field->order > term.order) term.order = field->order;
    }
    int field = sole_field(subject);
    if (field >= 0) term.sign = frozen_coefficient(frozen, field, field, term.order);

    const Operator *exact = exact_operator(subject, frozen, NULL, 1), *op = exact;
    if (frozen->space == SPACE_CHEBYSHEV) op = collocation_of(&term, exact);
    if (has_cells(frozen)) {
        op = bloch_operator(subject, frozen, NULL, (Period){1, (double[]){1}});

        term.degree = frozen->degree;
        if (term.sign != 0) term.pairing = (Pairing){graph->arena, .discrete = op, exact};
    }
    term.survey = survey_create(graph->arena, op, samples);
    term.growth = survey_peak(&term.survey, measure_growth, NULL);
    if (term.growth.value >= 0 && term.growth.value < SLIGHTEST_GROWTH) term.growth = (Peak){0};

    /* Cut off from their lower terms, coupled fields can grow in truth. No flux is to blame. */
    term.stable = term.growth.value <= 0;
    if (term.stable) return term;
    Survey truth = survey_create(graph->arena, exact, EXACT_SAMPLES);
    term.stable = survey_peak(&truth, measure_growth, NULL).value > 0;
    return term;
}

Term term_glance(Subject subject) { return judged(subject, NULL, GLANCED_SAMPLES); }

Term term_judge(Subject subject, const char *signs) {
    Term term = judged(subject, signs, SAMPLES);
    if (has_cells(term.frozen)) term.flux = flux_name(term.frozen, term.order);
    if (term.pairing.exact) term.pairing.basis = basis_create(term.frozen);
    return term;
}

static double inverse_step(double complex eigenvalue, const void *stepper) {
    if (creal(eigenvalue) > 0) eigenvalue = I * cimag(eigenvalue);
    return 1 / largest_step(stepper, eigenvalue, 0);
}

void term_complete(Term *term) {
    const Problem *problem = term->subject.problem;
    term->radius = survey_peak(&term->survey, measure_size, NULL).value;
    term->energy_stable = term->growth.value <= 0;
    for (int s = 0; s < term->survey.count && term->energy_stable; s++)
        term->energy_stable = loses_energy(term->survey.spectrum.op, term->survey.theta[s]);
    Stepper explicit = stepper_create(problem->graph->arena, known_tableau(problem, "ssprk3"));
    if (term->stable)
        term->explicit_dt = 1 / survey_peak(&term->survey, inverse_step, &explicit).value;
    if (term->pairing.exact) term->accuracy_order = accuracy_order(&term->pairing, term->radius);
}

Branch term_branch(Term *term, double wavenumber) {
    return physical_branch(&term->pairing, &term->survey.spectrum, wavenumber);
}
