#include "spec/problem.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/walk.h"

#include <math.h>
#include <string.h>

static const KeyPlace *find_key(const Problem *problem, const char *key) {
    EACH (entry, problem->places)
        if (same_text(entry->key, key)) return entry;
    return NULL;
}

Place place_of(const Problem *problem, const char *key) {
    const KeyPlace *entry = find_key(problem, key);
    return entry && (entry->place.line || entry->place.file != problem->path)
               ? entry->place
               : (Place){problem->path, problem->table_line};
}

Place equation_place(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    return place_of(problem, own->key ? own->key : "u_t");
}

Expr *coordinate_weight(const Problem *problem) {
    return raised(symbol(problem->graph, SYM_COORDINATE, 0), problem->curvature);
}

Expr *mass_of(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    if (own->constrained) return number(problem->graph, 0);
    return own->mass ? own->mass : symbol(problem->graph, SYM_FIELD, field);
}

Expr *wall_datum(const Condition *condition) {
    return condition->unknown ? add(condition->value, condition->unknown) : condition->value;
}

int governing_field(const Problem *problem, int field) {
    int velocity = problem->fields.item[field].velocity;
    return velocity && problem->fields.item[velocity].kind != FIELD_HIDDEN ? velocity : field;
}

Problem *editable_copy(const Problem *problem) {
    Problem *copy = NEW(problem->graph->arena, Problem, 1);
    *copy = *problem;
    copy->fields.capacity = problem->fields.count;
    copy->conditions.item = NULL, copy->conditions.count = copy->conditions.capacity = 0;
    EACH (condition, problem->conditions) PUSH(problem->graph->arena, copy->conditions, *condition);
    copy->fields.item = NEW(problem->graph->arena, Field, problem->fields.count);
    memcpy(copy->fields.item, problem->fields.item, (size_t)problem->fields.count * sizeof(Field));
    return copy;
}

bool key_given(const Problem *problem, const char *key) { return find_key(problem, key) != NULL; }

const Tableau *known_tableau(const Problem *problem, const char *name) {
    EACH (tableau, problem->known_tableaux)
        if (same_text((*tableau)->name, name)) return *tableau;
    return NULL;
}

const char *end_name(int axis, int end) {
    static const char *const names[MAX_AXES][2] = {
        {"left", "right"}, {"bottom", "top"}, {"back", "front"}};
    return names[axis][end];
}

const char *space_name(SpaceKind space) {
    return (const char *const[]){"ldg", "sv", "fourier", "chebyshev"}[space];
}

/* For spectral volumes, it is the slope at 1 of the polynomial that is 1 there and 0 on the other
 * faces. */
double trace_of_lift(const Problem *problem) {
    int degree = problem->degree;
    if (problem->space != SPACE_SV) return (degree + 1) * (degree + 1);
    double sum = problem->partition.count ? 1 : 1 + degree * (degree + 1);
    EACH (face, problem->partition) sum += 1 / (1 - *face);
    return sum;
}

double probe_value(const Expr *symbol, void *probe) {
    Probe *at = probe;
    const Problem *problem = at->problem;
    switch (symbol->kind) {
    case SYM_PARAMETER: return problem->parameters.item[symbol->index].value;
    case SYM_TIME: return at->t;
    case SYM_COORDINATE: return at->x[symbol->index];
    case SYM_CELLS: return problem->cells.item[0].along[0];
    case SYM_SPACING:
        if (at->h == 0) {
            Interval span = problem->domain.along[0];
            at->h = default_value(problem, subtract(span.high, span.low)) /
                    problem->cells.item[0].along[0];
        }
        return at->h;
    default: return 1;
    }
}

double default_value(const Problem *problem, Expr *e) {
    return evaluate(e, probe_value, &(Probe){.problem = problem});
}

/* The domain, and then the run. */
typedef struct {
    double low[MAX_AXES + 1], high[MAX_AXES + 1], h;
} Span;

static Span span_of(const Problem *problem) {
    const double longest_run = 1e6; /* stands for one with no end */
    Span span = {.h = default_value(problem, symbol(problem->graph, SYM_SPACING, 0))};
    for (int axis = 0; axis < problem->dimension; axis++) {
        span.low[axis] = default_value(problem, problem->domain.along[axis].low);
        span.high[axis] = default_value(problem, problem->domain.along[axis].high);
    }
    span.low[MAX_AXES] = default_value(problem, problem->t_start);
    span.high[MAX_AXES] =
        fmin(default_value(problem, problem->t_end), span.low[MAX_AXES] + longest_run);
    return span;
}

/* A Kronecker sequence. */
static Probe probe_within(const Problem *problem, const Span *span, int n) {
    static const double stride[MAX_AXES + 1] = {0.6180339887498949, 0.4142135623730951,
                                                0.7320508075688772, 0.2360679774997897};
    Probe probe = {.problem = problem, .h = span->h};
    for (int k = 0; k <= MAX_AXES; k++)
        *(k < MAX_AXES ? &probe.x[k] : &probe.t) =
            span->low[k] + (span->high[k] - span->low[k]) * fmod(n * stride[k], 1);
    return probe;
}

Probe scattered_probe(const Problem *problem, int n) {
    Span span = span_of(problem);
    return probe_within(problem, &span, n);
}

/* The values at single points bracket a mean. */
static Expr *take_local_value(Expr *e, void *context) {
    if (!(e->uses & USES_AT)) return e;
    return is_mean(e) ? rewrite(e->arg[0], take_local_value, context) : NULL;
}

Range initial_range(const Problem *problem, Expr *e) {
    Graph *graph = problem->graph;
    Expr *initial[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++)
        initial[f] = substitute(problem->fields.item[f].initial, symbol(graph, SYM_TIME, 0),
                                problem->t_start);
    e = rewrite(with_fields(e, initial), take_local_value, NULL);
    Tape tape = tape_record(&e, 1);
    Range range = {HUGE_VAL, -HUGE_VAL};
    Span span = span_of(problem);
    int samples = uses_only(e, USES_CONSTANTS) ? 1 : tape.nodes.count > 5000 ? 100 : 1000;
    for (int n = 1; n <= samples; n++) {
        Probe probe = probe_within(problem, &span, n);
        double value = 0;
        tape_play(&tape, probe_value, &probe, &value);
        if (isfinite(value)) range = (Range){fmin(range.low, value), fmax(range.high, value)};
    }
    return range;
}
