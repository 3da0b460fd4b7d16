/* Finds a layer or a spike of the terms that the mesh all but misses. The solution then shows no
 * sign of it, so each known part is integrated twice: as the mesh samples it, and piece by piece
 * between its features. A layer that insulates shows only in the integral of the reciprocal. */
#include "space/cells.h"
#include "space/features.h"

/* Of an integral: as for the error in space. */
static const double largest_loss = 0.01;
/* In cells: a jump that lies within one cannot cost a wider piece that much. */
static const double widest_suspect = 16;

enum { VALUE, MAGNITUDE, RECIPROCAL, INTEGRALS };
typedef double Integrals[INTEGRALS];

typedef struct {
    int count;
    double *x, *weight;
} Rule;

static Rule gauss_on(const ns_partition *pieces, int points, ns_arena *arena) {
    double xi[NS_MOST_POINTS], share[NS_MOST_POINTS];
    int count = points * (pieces->count - 1);
    Rule rule = {0, NS_NEW(arena, double, count), NS_NEW(arena, double, count)};
    ns_gauss_rule(points, xi, share);
    for (; rule.count < count && rule.weight; rule.count++) {
        const double *end = pieces->at + rule.count / points;
        rule.x[rule.count] = end[0] + (end[1] - end[0]) * (1 + xi[rule.count % points]) / 2;
        rule.weight[rule.count] = (end[1] - end[0]) * share[rule.count % points];
    }
    return rule;
}

static Rule trapezoids_on(const ns_partition *nodes, ns_arena *arena) {
    Rule rule = {nodes->count, nodes->at, NS_NEW(arena, double, nodes->count)};
    for (int i = 1; i < nodes->count && rule.weight; i++)
        for (int end = i - 1; end <= i; end++)
            rule.weight[end] += (nodes->at[i] - nodes->at[i - 1]) / 2;
    return rule;
}

static void integrate(const ns_space *space, double t, const Rule *rule, Integrals *sum) {
    ns_point at = space->at;
    double value[space->model->known_parts];
    int count[NS_AXES] = {1, 1, 1};
    for (int axis = 0; axis < space->model->dimension; axis++) count[axis] = rule[axis].count;
    at.t = t;
    NS_EACH_INDEX (point, count) {
        double weight = 1;
        for (int axis = 0; axis < space->model->dimension; axis++) {
            at.x[axis] = rule[axis].x[point.along[axis]];
            weight *= rule[axis].weight[point.along[axis]];
        }
        space->model->known(&at, value);
        for (int i = 0; i < space->model->known_parts; i++) {
            sum[i][VALUE] += weight * value[i];
            sum[i][MAGNITUDE] += weight * fabs(value[i]);
            sum[i][RECIPROCAL] += weight / value[i];
        }
    }
}

/* The piece that is narrowest beside its cell. Only one between two features can hide anything. */
typedef struct {
    double share, middle, width;
    int axis;
} Suspect;

static void find_suspect(const ns_space *space, int axis, const ns_partition *pieces,
                         Suspect *suspect) {
    for (int i = 1; i < pieces->count && pieces->count > 3; i++) {
        double width = pieces->at[i] - pieces->at[i - 1], middle = pieces->at[i] - width / 2,
               xi = 0;
        double share = width / ns_width(space, axis, ns_find_cell(space, axis, middle, &xi));
        if (share < suspect->share) *suspect = (Suspect){share, middle, width, axis};
    }
}

/* Of one known part, over all looks so far. A pulse that has yet to come is all tail, so a loss is
 * held against the most that the part ever is. */
typedef struct ns_sampling {
    double loss, magnitude, share_of_reciprocal;
    Suspect suspect;
} Record;

/* `misses` sums each slab's own, so that those of a laminate do not cancel. */
static void note_loss(Record *record, const double *sampled, const double *exact, double misses,
                      Suspect suspect) {
    double loss = fabs(sampled[VALUE] - exact[VALUE]);
    if (loss >= record->loss) record->loss = loss, record->suspect = suspect;
    record->magnitude = fmax(record->magnitude, exact[MAGNITUDE]);
    if (fabs(exact[VALUE]) == exact[MAGNITUDE])
        record->share_of_reciprocal =
            fmax(record->share_of_reciprocal, misses / fabs(exact[RECIPROCAL]));
}

/* Adds the integrals over the points that come next along an axis, up to `end`. */
static void integrate_slab(const ns_space *space, double t, Rule *rule, int axis, double end,
                           Integrals *sum) {
    Rule rest = rule[axis];
    int count = 0;
    while (count < rest.count && rest.x[count] <= end) count++;
    rule[axis].count = count;
    integrate(space, t, rule, sum);
    rule[axis] = (Rule){rest.count - count, rest.x + count, rest.weight + count};
}

static void look(ns_space *space, double t) {
    const ns_model *model = space->model;
    NS_SCRATCH(scratch, space->fault);
    ns_partition pieces[NS_AXES];
    Suspect suspect = {.share = widest_suspect};
    for (int axis = 0; axis < model->dimension; axis++) {
        pieces[axis] = model->moving_data ? ns_read_moving_terms(space, axis, t, &scratch)
                                          : space->features->terms[axis];
        find_suspect(space, axis, &pieces[axis], &suspect);
    }
    if (suspect.share >= widest_suspect) return;
    Rule sampled[NS_AXES], exact[NS_AXES];
    for (int axis = 0; axis < model->dimension; axis++) {
        ns_partition mesh = ns_mesh_of(space, axis);
        ns_partition both = ns_merge_cuts(&mesh, &pieces[axis], 0, &scratch);
        sampled[axis] = model->spectral ? trapezoids_on(&mesh, &scratch)
                                        : gauss_on(&mesh, model->degree + 2, &scratch);
        exact[axis] = gauss_on(&both, model->degree + 2, &scratch);
    }
    int parts = model->known_parts;
    Integrals *sum = NS_NEW(&scratch, Integrals, 2 * parts);
    double *gap = NS_NEW(&scratch, double, 2 * parts), *misses = gap + parts;
    if (scratch.exhausted) return;
    int axis = suspect.axis, slabs = model->spectral ? 1 : space->options.cells[axis];
    for (int slab = 1; slab <= slabs; slab++) {
        double end = slab < slabs ? space->vertex[axis][slab] : HUGE_VAL;
        integrate_slab(space, t, sampled, axis, end, sum);
        integrate_slab(space, t, exact, axis, end, sum + parts);
        for (int i = 0; i < model->coefficients; i++) {
            double so_far = sum[i][RECIPROCAL] - sum[parts + i][RECIPROCAL];
            misses[i] += fabs(so_far - gap[i]), gap[i] = so_far;
        }
    }
    for (int i = 0; i < parts; i++)
        note_loss(&space->sampling[i], sum[i], sum[parts + i], misses[i], suspect);
}

void ns_check_sampling(ns_space *space, double t, bool last) {
    int parts = space->model->known_parts;
    if (!space->model->known || space->told_of_sampling || space->indicator) return;
    if (!space->sampling) space->sampling = NS_NEW(space->arena, Record, parts);
    if (!space->sampling) return;
    look(space, t);
    for (const Record *record = space->sampling; last && record < space->sampling + parts;
         record++) {
        double loss = fmax(record->loss / record->magnitude, record->share_of_reciprocal);
        if (!(loss > largest_loss)) continue;
        space->told_of_sampling = true;
        ns_warn(space->listener,
                "the mesh misses %.0f%% of a coefficient or a source, which jumps or peaks within "
                "%.3g near %c = %.6g; use %s%s",
                100 * fmin(loss, 1), record->suspect.width, "xyz"[record->suspect.axis],
                record -> suspect.middle,
                record->suspect.share < 1 ? "cells that are narrower than that" : "more cells",
                space->adapts ? "" : ", or cells = \"auto\"");
        return;
    }
}
