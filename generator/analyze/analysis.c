/* Gathers the findings for a problem. */
#include "analyze/analysis.h"

#include "analyze/rates.h"
#include "spec/ends.h"
#include "spec/multipliers.h"
#include "spec/spec.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double a0_in_use(const Scheme *scheme, Subject subject) {
    if (scheme->jacobian) return 1;
    const Stabiliser *own = &scheme->stabiliser[__builtin_ctz(subject.fields)];
    if (own->a1.form == A1_LINEAR) return 1;
    if (!own->term || own->a1.form == A1_GIVEN) return NAN;
    return default_value(scheme->problem, own->a0);
}

/* Stages that are solved whole are those of the pair, with the Jacobian for L. */
Stepper stepper_of(const Scheme *scheme) {
    const Problem *problem = scheme->problem;
    const Tableau *pair =
        problem->tableau ? problem->tableau : known_tableau(problem, scheme->tableau->name);
    return stepper_create(problem->graph->arena, scheme->newton ? pair : scheme->tableau);
}

static Stepping *stepping_of(const Scheme *scheme, const Term *term) {
    Arena *arena = scheme->problem->graph->arena;
    Stepping *stepping = NEW(arena, Stepping, 1);
    *stepping = (Stepping){scheme->tableau->name, stepper_of(scheme), scheme->order,
                           .a0 = a0_in_use(scheme, term->subject), .whole = scheme->newton};
    if (scheme->newton) {
        stepping->a0 = stepping->convective_limit = stepping->diffusive_limit = NAN;
        stepping->a0_range = (A0Range){NAN, NAN};
        return stepping;
    }
    stepping->a0_range = a0_range(&stepping->stepper, term->order % 2);
    stepping->convective_limit = convective_limit(&stepping->stepper);
    bool diffuses = term->order == 2 && !isnan(stepping->a0) && !scheme->jacobian;
    stepping->diffusive_limit =
        diffuses ? diffusive_limit(&stepping->stepper, stepping->a0) : (double)NAN;
    return stepping;
}

static int compare_sizes(double a, double b) {
    return fabs(a - b) <= 1e-7 * fabs(a) ? 0 : a < b ? -1 : 1;
}

/* The stable first: those that convection leaves so, the more accurate, then the less stiff. */
static int compare_findings(const void *first, const void *second) {
    const Finding *a = first, *b = second;
    int keys[] = {
        b->term.stable - a->term.stable,
        compare_sizes(a->term.growth.value, b->term.growth.value),
        !destabilised_mesh(&b->frozen) - !destabilised_mesh(&a->frozen),
        b->term.accuracy_order - a->term.accuracy_order,
        compare_sizes(a->term.radius, b->term.radius),
        strcmp(b->term.flux, a->term.flux),
    };
    for (int i = 0; i < COUNT_OF(keys); i++)
        if (keys[i]) return keys[i];
    return 0;
}

static void rank_fluxes(Finding own, FindingList *findings) {
    Subject subject = own.term.subject;
    Arena *arena = subject.problem->graph->arena;
    int order = own.term.order, first = findings->count;
    for (int choice = 0; choice < 1 << order; choice++) {
        char signs[MAX_ORDER + 1] = {0};
        for (int i = 0; i < order; i++) signs[i] = choice >> i & 1 ? '+' : '-';
        Finding finding = {term_judge(subject, signs), own.stepping};
        term_complete(&finding.term);
        Problem *chosen = NEW(arena, Problem, 1);
        *chosen = *subject.problem;
        chosen->flux = finding.term.frozen->flux;
        if (finding.term.stable) finding.frozen = frozen_analysis(chosen, subject.axis, NULL);
        PUSH(arena, *findings, finding);
    }
    qsort(findings->item + first, (size_t)(findings->count - first), sizeof(Finding),
          compare_findings);
}

/* In the plane, both axes share their verdicts. */
static void judge_whole(Finding *finding, const Finding *first, const Finding *end) {
    for (const Finding *other = first; other < end; other++) {
        if (!other->plane.analysed || other->term.subject.fields != finding->term.subject.fields)
            continue;
        finding->plane = other->plane, finding->walls = other->walls;
        return;
    }
    finding->plane = judge_plane(&finding->term, false);
    finding->walls = judge_walls(&finding->term, false);
}

void analyse_problem(const Problem *problem, bool all_fluxes, FindingList *findings) {
    if (all_fluxes && !has_cells(problem))
        fail_input(place_of(problem, "space"),
                   "space = \"%s\" has no fluxes to rank; leave out --all-fluxes, or set space=ldg",
                   space_name(problem->space));
    const Scheme *scheme = scheme_create(problem);
    problem = solved_for_rates(problem);
    if (has_multipliers(problem))
        fail_input(equation_place(problem, 0),
                   "gen analyze takes derivatives, not multipliers, which Fourier modes reproduce "
                   "exactly; analyse the spec without them, or solve it with gen run");
    const int first = findings->count;
    for (int axis = 0; axis < problem->dimension; axis++) {
        Problem *along = editable_copy(problem);
        if (takes_fourier_points(problem, axis)) along->space = SPACE_FOURIER;
        SubjectList subjects = leading_subjects(along, axis);
        Frozen frozen = {0};
        if (subjects.count && !all_fluxes) frozen = frozen_analysis(along, axis, scheme);
        EACH (subject, subjects) {
            Finding finding = {term_judge(*subject, NULL), .frozen = frozen};
            finding.stepping = stepping_of(scheme, &finding.term);
            if (all_fluxes) {
                rank_fluxes(finding, findings);
                continue;
            }
            term_complete(&finding.term);
            judge_whole(&finding, findings->item + first, findings->item + findings->count);
            PUSH(problem->graph->arena, *findings, finding);
        }
    }
}
