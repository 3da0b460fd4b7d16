#include "analyze/freeze.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/leading.h"
#include "spec/orders.h"

#include <math.h>

enum { SAMPLES = 512, MOST_POINTS = 12 };

typedef struct {
    Subject subject;
    Probe point;
    int lowest;
    bool unit;       /* varying coefficients keep only their signs */
    Problem *frozen; /* gains a parameter for each of them; NULL leaves them at 1 */
    ExprList slopes; /* the varying coefficients */
    int order;       /* the highest that was met */
} Freezer;

/* A constrained field has no initial data, so its exact solution stands in where there is one. */
static Expr *on_initial_data(const Problem *problem, Expr *e) {
    Expr *initial[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        initial[f] = field->constrained && field->exact ? field->exact : field->initial;
    }
    return with_fields(e, initial);
}

double initial_value(Expr *e, Probe point) {
    return evaluate(on_initial_data(point.problem, e), probe_value, &point);
}

/* A parameter, unlike a number, cannot vanish and take its term's flux with it. */
static Expr *frozen_slope(Freezer *freezer, Expr *slope) {
    Graph *graph = slope->graph;
    if (uses_only(slope, USES_CONSTANTS)) return slope;
    list_position(&freezer->slopes, slope);
    if (!freezer->frozen) return number(graph, 1);
    double value = initial_value(slope, freezer->point);
    if (freezer->unit) value = value < 0 ? -1 : 1;
    PUSH(graph->arena, freezer->frozen->parameters,
         (Parameter){"frozen", isfinite(value) ? value : 0});
    return symbol(graph, SYM_PARAMETER, freezer->frozen->parameters.count - 1);
}

/* In d(u_x) u_xx the u_x belongs to the coefficient. */
static bool is_coefficient(const Problem *problem, Expr *leaf, Expr *slope) {
    int field = order_of(&(Orders){.problem = problem}, leaf).field;
    Orders own = {.problem = problem, .field = field, .own_only = true};
    return field >= 0 && order_of(&own, slope).total > order_of(&own, leaf).total;
}

/* What an axis becomes; -1 if it is left out. */
static int frozen_axis(Subject subject, int axis) {
    return subject.axis == BOTH_AXES ? axis : axis == subject.axis ? 0 : -1;
}

/* `e` lies within `depth` derivatives. Factors stay where they were written, as penalties see them.
 */
static Expr *linear_part(Freezer *freezer, Expr *e, int depth) {
    Expr *zero = number(e->graph, 0), *sum = zero;
    ExprList leaves = leaves_of(e);
    EACH (found, leaves) {
        Expr *leaf = *found, *inside = zero, *slope = zero;
        SummandList terms = summands_of(e);
        EACH (term, terms) {
            Expr *own = partial(term->rest, leaf);
            if (!is_coefficient(freezer->subject.problem, leaf, own))
                slope = add(slope, multiply(term->factor, own));
        }
        if (is_number(slope, 0)) continue;
        if (leaf->op == OP_DERIVATIVE && frozen_axis(freezer->subject, leaf->index) >= 0) {
            inside = derivative(linear_part(freezer, leaf->arg[0], depth + 1),
                                frozen_axis(freezer->subject, leaf->index), leaf->arg[1]);
        } else if (is_symbol(leaf, SYM_FIELD) && has_field(freezer->subject, leaf->index) &&
                   depth >= freezer->lowest) {
            inside = leaf;
            if (depth > freezer->order) freezer->order = depth;
        }
        if (!is_number(inside, 0)) sum = add(sum, multiply(frozen_slope(freezer, slope), inside));
    }
    return sum;
}

static int order_along(Subject subject, int field) {
    Freezer freezer = {subject};
    linear_part(&freezer, subject.problem->fields.item[field].equation, 0);
    return freezer.order;
}

int sole_field(Subject subject) {
    return subject.fields & (subject.fields - 1) ? -1 : __builtin_ctz(subject.fields);
}

Subject whole_system(const Problem *problem, int axis) {
    Subject all = {problem, 0, axis};
    for (int f = 0; f < problem->fields.count; f++)
        all.fields |= (uint32_t)!problem->fields.item[f].constrained << f;
    return all;
}

SubjectList leading_subjects(const Problem *problem, int axis) {
    SubjectList subjects = {0};
    Subject all = whole_system(problem, axis);
    bool coupled = false;
    for (int f = 0; f < problem->fields.count; f++) {
        if (!has_field(all, f)) continue;
        Subject alone = {problem, 1U << f, axis};
        int own = order_along(alone, f), highest = order_along(all, f);
        coupled |= highest > own;
        if (own > 0 && own == highest) PUSH(problem->graph->arena, subjects, alone);
    }
    if (coupled) PUSH(problem->graph->arena, subjects, all);
    return subjects;
}

static Probe sample_point(const Problem *problem, int n) {
    static const double stride[MAX_AXES] = {1.0 / SAMPLES, 0.6180339887498949, 0.4142135623730951};
    Probe point = {problem, .t = default_value(problem, problem->t_start)};
    for (int axis = 0; axis < MAX_AXES && axis < problem->dimension; axis++) {
        double low = default_value(problem, problem->domain.along[axis].low);
        double high = default_value(problem, problem->domain.along[axis].high);
        point.x[axis] = low + (high - low) * fmod(n * stride[axis], 1);
    }
    return point;
}

/* The samples at which `e` is smallest and largest; -1 if it is nowhere finite. */
static Range find_extremes(const Problem *problem, Expr *e, int where[2]) {
    e = on_initial_data(problem, e);
    Tape tape = tape_record(&e, 1);
    Range range = {HUGE_VAL, -HUGE_VAL};
    where[0] = where[1] = -1;
    for (int n = 0; n < SAMPLES; n++) {
        Probe point = sample_point(problem, n);
        double value = 0;
        tape_play(&tape, probe_value, &point, &value);
        if (isfinite(value) && value < range.low) range.low = value, where[0] = n;
        if (isfinite(value) && value > range.high) range.high = value, where[1] = n;
    }
    return range;
}

ProbeList extreme_points(Subject subject) {
    const Problem *problem = subject.problem;
    Freezer freezer = {subject};
    for (int f = 0; f < problem->fields.count; f++)
        if (has_field(subject, f)) linear_part(&freezer, problem->fields.item[f].equation, 0);
    bool taken[SAMPLES] = {0};
    ProbeList points = {0};
    EACH (slope, freezer.slopes) {
        int where[2];
        find_extremes(problem, *slope, where);
        for (int end = 1; end >= 0 && points.count < MOST_POINTS; end--) {
            if (where[end] < 0 || taken[where[end]]) continue;
            taken[where[end]] = true;
            PUSH(problem->graph->arena, points, sample_point(problem, where[end]));
        }
    }
    if (!points.count) PUSH(problem->graph->arena, points, sample_point(problem, 0));
    return points;
}

/* The problem along the subject's axis, periodic, with every rate zero. */
static Problem *empty_line(Subject subject) {
    const Problem *problem = subject.problem;
    Arena *arena = problem->graph->arena;
    Expr *zero = number(problem->graph, 0);
    Problem *line = NEW(arena, Problem, 1);
    *line = *problem;
    line->curvature = 0;
    if (subject.axis != BOTH_AXES) {
        line->dimension = 1;
        line->domain.along[0] = problem->domain.along[subject.axis];
        line->mesh[0] = problem->mesh[subject.axis];
        line->system.odd[0] = problem->system.odd[subject.axis];
    }
    line->diffusion = DIFFUSION_PLAIN;
    line->conditions.count = line->integrals.count = line->interpolate_at.count = 0;
    line->fields = (__typeof__(line->fields)){0};
    line->parameters = (__typeof__(line->parameters)){0};
    EACH (parameter, problem->parameters) PUSH(arena, line->parameters, *parameter);
    EACH (field, problem->fields)
        PUSH(arena, line->fields,
             (Field){field->name, .equation = zero, .source = zero, .initial = zero});
    return line;
}

/* The spec's own convective flux, linearised about equal traces. */
static Expr *frozen_upwinding(Freezer freezer, Expr *upwinding) {
    Expr *sum = number(upwinding->graph, 0);
    ExprList traces = symbols_in(upwinding, SYM_JET);
    EACH (trace, traces) {
        if (jet_order(*trace) || !has_field(freezer.subject, (*trace)->index)) continue;
        double weight =
            initial_value(on_side(partial(upwinding, *trace), SIDE_NONE), freezer.point);
        if (isfinite(weight)) sum = add(sum, scale(weight, *trace));
    }
    return sum;
}

static void freeze_equation(Freezer freezer, int field) {
    Field *frozen = &freezer.frozen->fields.item[field];
    frozen->equation =
        linear_part(&freezer, freezer.subject.problem->fields.item[field].equation, 0);
    frozen->order = freezer.order;
    Expr *const *upwinding = freezer.subject.problem->fields.item[field].upwinding;
    for (int axis = 0; axis < MAX_AXES && freezer.lowest <= 1 && !freezer.unit; axis++)
        if (upwinding[axis] && frozen_axis(freezer.subject, axis) >= 0)
            frozen->upwinding[frozen_axis(freezer.subject, axis)] =
                frozen_upwinding(freezer, upwinding[axis]);
}

Problem *freeze_at(Subject subject, Probe point, int lowest) {
    Problem *frozen = empty_line(subject);
    for (int f = 0; f < frozen->fields.count; f++)
        if (has_field(subject, f))
            freeze_equation((Freezer){subject, point, lowest, false, frozen}, f);
    return frozen;
}

Expr *freeze_term(Subject subject, Probe point, Expr *term, Problem *frozen) {
    return linear_part(&(Freezer){subject, point, 0, false, frozen}, term, 0);
}

double frozen_coefficient(const Problem *frozen, int rate, int field, int derivatives) {
    return default_value(frozen, partial(expand(frozen->fields.item[rate].equation),
                                         jet_along(frozen->graph, field, 0, derivatives)));
}

/* The larger of those along the two axes, in the plane. */
static double leading_coefficient(const Problem *frozen, int field, int order) {
    double along_x = frozen_coefficient(frozen, field, field, order);
    if (frozen->dimension == 1) return along_x;
    double along_y = default_value(frozen, partial(expand(frozen->fields.item[field].equation),
                                                   jet_along(frozen->graph, field, 1, order)));
    return fabs(along_y) > fabs(along_x) ? along_y : along_x;
}

static Probe strongest_point(Subject subject, int field, int order) {
    const Problem *problem = subject.problem;
    Expr *coefficient = number(problem->graph, 0),
         *rate = expand(problem->fields.item[field].equation);
    for (int axis = 0; axis < problem->dimension; axis++)
        if (frozen_axis(subject, axis) >= 0)
            coefficient =
                add(coefficient,
                    unary(OP_ABS, partial(rate, jet_along(problem->graph, field, axis, order))));
    int where[2];
    find_extremes(problem, coefficient, where);
    return sample_point(problem, where[1] < 0 ? 0 : where[1]);
}

Problem *freeze_leading(Subject subject) {
    Problem *frozen = empty_line(subject);
    frozen->mesh[0] = frozen->mesh[1] = (Mesh){0};
    for (int f = 0; f < frozen->fields.count; f++) {
        if (!has_field(subject, f)) continue;
        int order = order_along(subject, f);
        Freezer freezer = {subject, strongest_point(subject, f, order), order, true, frozen};
        /* Signs would lose the ratios between the axes, and those of a flux to its speeds. */
        bool has_ratios = subject.axis == BOTH_AXES ||
                          (order == 1 && has_upwinding(&subject.problem->fields.item[f]));
        freezer.unit = !has_ratios || sole_field(subject) >= 0;
        freeze_equation(freezer, f);
        if (sole_field(subject) < 0) continue;

        /* Signs alone can cancel or mislead, as those of (2 + x) u_xx - dx(x u_x) do. */
        double unit = leading_coefficient(frozen, f, order);
        double actual = leading_coefficient(freeze_at(subject, freezer.point, order), f, order);
        if (actual != 0 && (unit * actual <= 0 || has_ratios)) {
            freezer.unit = false;
            freeze_equation(freezer, f);
            unit = actual;
        }
        double sign = actual == 0 ? (double)natural_sign(order) : copysign(1, actual);
        Field *own = &frozen->fields.item[f];
        if (unit == 0) continue;
        own->equation = scale(sign / unit, own->equation);
        for (int axis = 0; axis < MAX_AXES; axis++)
            if (own->upwinding[axis])
                own->upwinding[axis] = scale(sign / unit, own->upwinding[axis]);
    }
    return frozen;
}

/* On fine meshes a Robin condition acts as one on the slope, unless it has none. */
bool freeze_walls(Subject subject, Problem *frozen) {
    frozen->conditions = (__typeof__(frozen->conditions)){0};
    EACH (given, subject.problem->conditions) {
        Condition kept = {given->field,       frozen_axis(subject, given->axis),
                          given->end,         given->kind,
                          given->derivatives, .value = number(frozen->graph, 0)};
        if (!has_field(subject, kept.field) || kept.axis < 0) continue;
        if (kept.kind == CONDITION_ROBIN)
            kept.kind = CONDITION_DERIVATIVE,
            kept.derivatives = initial_range(subject.problem, unary(OP_ABS, given->b)).high > 0;
        PUSH(frozen->graph->arena, frozen->conditions, kept);
    }
    for (int f = 0; f < frozen->fields.count; f++)
        for (int axis = 0; axis < subject.problem->dimension; axis++)
            if (frozen_axis(subject, axis) >= 0)
                frozen->fields.item[f].walled[frozen_axis(subject, axis)] =
                    subject.problem->fields.item[f].walled[axis];
    return frozen->conditions.count > 0;
}
