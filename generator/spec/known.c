#include "spec/known.h"

#include "expr/jets.h"
#include "expr/table.h"
#include "spec/orders.h"

#include <math.h>

/* Switches are sought on so many lines, each cut into so many intervals. */
enum { LINES = 7, INTERVALS = 499, BISECTIONS = 60 };
/* A smaller share of the expression's size is a kink, seen through round-off. */
static const double least_jump = 1e-8;

static bool is_known_derivative(const Expr *e) {
    return e->op == OP_DERIVATIVE && !(e->uses & USES_UNKNOWNS);
}

/* Its first root is the expression, and the rest are the switches in it. */
typedef struct {
    Tape tape;
    Probe probe;
    int axis;
    double *value[3]; /* at the ends of an interval, and in its middle */
} Scan;

static void look(Scan *scan, double x, int slot) {
    scan->probe.x[scan->axis] = x;
    tape_play(&scan->tape, probe_value, &scan->probe, scan->value[slot]);
}

static bool switches_between(const Scan *scan, int slot, int other) {
    for (int n = 1; n < scan->tape.roots; n++)
        if (fabs(scan->value[slot][n] - scan->value[other][n]) > 0) return true;
    return false;
}

/* The jump at the first switch in the interval, or zero. */
static double jump_within(Scan *scan, double low, double high) {
    look(scan, low, 0), look(scan, high, 1);
    if (!switches_between(scan, 0, 1)) return 0;
    for (int n = 0; n < BISECTIONS; n++) {
        look(scan, (low + high) / 2, 2);
        *(switches_between(scan, 0, 2) ? &high : &low) = (low + high) / 2;
    }
    look(scan, low, 0), look(scan, high, 1);
    return fabs(scan->value[1][0] - scan->value[0][0]);
}

bool has_jump(const Problem *problem, Expr *e, int axis) {
    Arena *arena = problem->graph->arena;
    ExprList roots = {0}, nodes = nodes_below(&e, 1);
    PUSH(arena, roots, e);
    EACH (node, nodes) {
        if (is_step((*node)->op) && ((*node)->uses & USES(SYM_COORDINATE)))
            PUSH(arena, roots, *node);
        /* A table's curvature jumps wherever its third derivative does. */
        if ((*node)->op == OP_TABLE && (*node)->index == 2) PUSH(arena, roots, table_slope(*node));
    }
    if (roots.count == 1 || axis >= problem->dimension) return false;
    Scan scan = {tape_record(roots.item, roots.count), .axis = axis};
    for (int slot = 0; slot < 3; slot++) scan.value[slot] = NEW(arena, double, roots.count);
    double low = default_value(problem, problem->domain.along[axis].low);
    double width = (default_value(problem, problem->domain.along[axis].high) - low) / INTERVALS;
    double jump = 0, size = 0, inset = 1e-6 * width; /* a switch on a wall is no jump */
    for (int line = 1; line <= LINES; line++) {
        scan.probe = scattered_probe(problem, line);
        for (int n = 0; n < INTERVALS; n++) {
            jump = fmax(jump, jump_within(&scan, low + n * width + (n ? 0 : inset),
                                          low + (n + 1) * width - (n + 1 < INTERVALS ? 0 : inset)));
            size = fmax(size, fabs(scan.value[0][0]));
        }
    }
    return jump > least_jump * size;
}

static Expr *take_derivative(Expr *e, void *context) {
    (void)context;
    if (!(e->uses & USES_DERIVATIVE)) return e;
    return is_known_derivative(e) ? expand(e) : NULL;
}

Expr *take_known_derivatives(Expr *e) { return rewrite(e, take_derivative, NULL); }

static Expr *flux_in(Summand term, int axis) {
    if (!is_known_derivative(term.rest) || term.rest->index != axis)
        return number(term.rest->graph, 0);
    return multiply(term.factor, take_known_derivatives(term.rest->arg[0]));
}

Expr *known_flux(Expr *written, int axis) {
    Expr *sum = number(written->graph, 0);
    SummandList terms = summands_of(written);
    EACH (term, terms) sum = add(sum, flux_in(*term, axis));
    return sum;
}

/* The term that differentiates the unknowns most, and last along that axis; or NULL. */
static Summand *leading_flux(SummandList terms, int axis) {
    Summand *best = NULL;
    EACH (term, terms)
        if (term->rest->op == OP_DERIVATIVE && term->rest->index == axis &&
            !is_known_derivative(term->rest) &&
            (!best || nesting(term->rest) > nesting(best->rest)))
            best = term;
    return best;
}

Expr *with_jumps_in_flux(const Problem *problem, Expr *written) {
    Graph *graph = problem->graph;
    SummandList terms = summands_of(written);
    bool moved = false;
    EACH (term, terms) {
        int axis = term->rest->index;
        if (!is_known_derivative(term->rest) || !has_jump(problem, flux_in(*term, axis), axis))
            continue;
        Summand *host = leading_flux(terms, axis);
        if (!host) continue;
        Expr *flux = add(multiply(host->factor, host->rest->arg[0]), flux_in(*term, axis));
        *host = (Summand){number(graph, 1), derivative(flux, axis, host->rest->arg[1])};
        term->rest = number(graph, 0);
        moved = true;
    }
    if (!moved) return written;
    Expr *sum = number(graph, 0);
    EACH (term, terms) sum = add(sum, multiply(term->factor, term->rest));
    return sum;
}

/* Fourier modes take each known term of a derivative exactly, even beside an unknown one. */
static bool loses_jump(const Problem *problem, Expr *e) {
    if (e->op != OP_DERIVATIVE || !(is_known_derivative(e) || problem->space == SPACE_FOURIER))
        return false;
    Expr *known = number(e->graph, 0);
    SummandList terms = summands_of(take_known_derivatives(e->arg[0]));
    EACH (term, terms)
        if (!(term->rest->uses & USES_UNKNOWNS))
            known = add(known, multiply(term->factor, term->rest));
    return has_jump(problem, known, e->index);
}

void warn_of_lost_jumps(const Problem *problem, Expr *e, Place place) {
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes) {
        if (!loses_jump(problem, *node)) continue;
        warn_input(place,
                   "a known expression K jumps, but its derivative here is taken piece by piece, "
                   "without the jump; smooth the step, or with space = \"ldg\" write it within "
                   "the flux, as in dx(dx(u) + K)");
        return;
    }
}
