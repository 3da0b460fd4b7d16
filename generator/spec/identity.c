/* Checkpoints hold these sums, so to change them is to change the format. */
#include "spec/identity.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/table.h"
#include "expr/walk.h"

#include <math.h>
#include <stdlib.h>

enum { TRIALS = 400 };

typedef struct {
    const Problem *problem;
    int trial;
    double x[MAX_AXES], t;
} Trial;

/* In [0, 1), with no pattern. Only names and counts enter, as indices may change with a release. */
static double draw(const char *name, int which, int trial) {
    uint64_t bits = (uint64_t)which << 16 | (uint64_t)trial;
    do {
        bits = (bits + (unsigned char)*name + 1) * 0x9E3779B97F4A7C15U;
        bits ^= bits >> 29;
    } while (*name++);
    return (double)(bits * 0xD1342543DE82EF95U >> 11) / 0x1p53;
}

/* Fields mostly lie in (0, 1), where most equations are defined. Steep trials bring out weak terms
 * of high order. */
static double jet_value(const Trial *at, const Expr *jet) {
    int which = jet_count(jet, 0) + 16 * jet_count(jet, 1) + 256 * jet_count(jet, 2);
    double share = draw(at->problem->fields.item[jet->index].name, which, at->trial);
    if (!which) return at->trial % 3 ? share : 8 * share - 4;
    return (2 * share - 1) * pow(at->trial % 4 ? 1 : 1000, jet_order(jet));
}

/* A restart takes its parameters from the checkpoint, so their defaults do not count. */
static double trial_value(const Expr *symbol, void *context) {
    const Trial *at = context;
    switch (symbol->kind) {
    case SYM_PARAMETER:
        return 0.1 + 2.9 * draw(at->problem->parameters.item[symbol->index].name, -1, at->trial);
    case SYM_JET: return jet_value(at, symbol);
    case SYM_COORDINATE: return at->x[symbol->index];
    case SYM_TIME: return at->t;
    case SYM_WAVENUMBER: return sinh(16 * draw("k", symbol->index, at->trial) - 8);
    default: return symbol->kind == SYM_CELLS ? 16 : 0.3;
    }
}

static Expr *make_local(Expr *e, void *context) {
    if (e->op == OP_MULTIPLIER)
        return multiply(rewrite(e->arg[0], make_local, context),
                        add(add(number(e->graph, 2), e->arg[1]), scale(0.7, e->arg[2])));
    if (e->op != OP_AT) return NULL;
    return multiply(rewrite(expand(e->arg[0]), make_local, context),
                    add(number(e->graph, 2), unary(OP_ATAN, e->arg[1])));
}

static void place_trials(const Problem *problem, Trial *trials) {
    Expr *ends[2 * MAX_AXES + 1] = {problem->t_start};
    for (int axis = 0; axis < problem->dimension; axis++) {
        ends[1 + 2 * axis] = problem->domain.along[axis].low;
        ends[2 + 2 * axis] = problem->domain.along[axis].high;
    }
    Tape tape = tape_record(ends, 1 + 2 * problem->dimension);
    for (int n = 0; n < TRIALS; n++) {
        double end[2 * MAX_AXES + 1] = {0};
        trials[n] = (Trial){problem, n};
        tape_play(&tape, trial_value, &trials[n], end);
        trials[n].t = end[0] + pow(10, 6 * draw("", MAX_AXES, n) - 4);
        for (int axis = 0; axis < problem->dimension; axis++)
            trials[n].x[axis] =
                end[1 + 2 * axis] + (end[2 + 2 * axis] - end[1 + 2 * axis]) * draw("", axis, n);
    }
}

/* asinh keeps a few huge values from hiding the rest. */
static void add_values(double *sums, Trial *trials, const char *name, int which, Expr *e) {
    e = rewrite(expand(e), make_local, NULL);
    sums[0] += tables_fingerprint(e); /* the trials miss most rows of a long table */
    Tape tape = tape_record(&e, 1);
    for (int n = 0; n < TRIALS; n++) {
        double value = 0;
        tape_play(&tape, trial_value, &trials[n], &value);
        if (!isfinite(value)) continue;
        sums[0] += (2 * draw(name, -2 - which, n) - 1) * asinh(value);
        sums[1] += fabs(asinh(value));
    }
}

static void add_mesh(double *sums, Trial *trials, int axis) {
    const Problem *problem = trials->problem;
    const Mesh *mesh = &problem->mesh[axis];
    Interval span = problem->domain.along[axis];
    Expr *x = symbol(problem->graph, SYM_COORDINATE, 0);
    const char name[] = {"xyz"[axis], 0};
    add_values(sums, trials, name, 0, span.low);
    add_values(sums, trials, name, 1, span.high);
    if (mesh->mapping) {
        Interval first = problem->domain.along[0];
        Expr *s = divide(subtract(x, first.low), subtract(first.high, first.low));
        add_values(sums, trials, name, 2, substitute(mesh->mapping, x, s));
    }
    for (int i = 0; i < mesh->pattern.count; i++)
        add_values(sums, trials, name, 3 + i, mesh->pattern.item[i]);
}

static void add_condition(double *sums, Trial *trials, const Condition *condition) {
    const char *name = trials->problem->fields.item[condition->field].name;
    int kind = condition->kind == CONDITION_FLUX    ? 10
               : condition->kind == CONDITION_ROBIN ? 11
                                                    : condition->derivatives;
    int which = 4 * (kind + 16 * (condition->end + 2 * condition->axis));
    add_values(sums, trials, name, which, number(trials->problem->graph, 1));
    add_values(sums, trials, name, which + 1,
               condition->known ? add(condition->value, condition->known) : condition->value);
    if (condition->unknown) add_values(sums, trials, name, which + 2, condition->unknown);
    if (condition->kind != CONDITION_ROBIN) return;
    add_values(sums, trials, name, which + 2, condition->a);
    add_values(sums, trials, name, which + 3, condition->b);
}

const double *identity_of(const Problem *problem) {
    Graph *graph = problem->graph;
    double *sums = NEW(graph->arena, double, IDENTITY_NUMBERS);
    Trial *trials = NEW(graph->arena, Trial, TRIALS);
    place_trials(problem, trials);
    for (int axis = 0; axis < problem->dimension; axis++) add_mesh(sums, trials, axis);
    if (problem->curvature) add_values(sums, trials, "weight", 0, coordinate_weight(problem));
    EACH (field, problem->fields) {
        add_values(sums + 2, trials, field->name, 0,
                   substitute(field->initial, symbol(graph, SYM_TIME, 0), problem->t_start));
        /* A manufactured source may be nothing but round-off; `exact` stands for it. */
        add_values(sums + 4, trials, field->name, field->constrained,
                   problem->manufactured ? field->equation : add(field->equation, field->source));
        if (field->mass) add_values(sums + 4, trials, field->name, 3, field->mass);
        if (problem->manufactured && field->exact)
            add_values(sums + 4, trials, field->name, 2, field->exact);
    }
    EACH (condition, problem->conditions) add_condition(sums + 6, trials, condition);
    /* The last digits depend on the maths library, and generated code must not. */
    for (int i = 0; i < IDENTITY_NUMBERS; i++)
        sums[i] = strtod(format_text(graph->arena, "%.9e", sums[i]), NULL);
    return sums;
}
