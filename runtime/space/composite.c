/* The L2 projection of a function that is smooth only piece by piece, by a Gauss rule on each
 * piece. It is exact for the polynomials of another mesh, so mass is kept. */
#include "space/cells.h"

#include <string.h>

/* The pieces of one cell along an axis. */
typedef struct {
    double low, high;
    const double *cut; /* those inside */
} Pieces;

typedef struct {
    const ns_piecewise *self;
    const ns_partition *cuts;
    ns_source *source;
    void *context;
    ns_rule gauss;
} Projection;

static void add_point(const Projection *projection, const double *x, double weight,
                      double (*basis)[NS_MOST_MODES], double *mode) {
    const ns_piecewise *self = projection->self;
    double values[NS_MAX_FIELDS] = {0};
    projection->source(projection->context, x, values);
    for (int f = 0; f < self->space->model->fields; f++)
        for (int m = 0; m < self->modes; m++, mode += self->lanes) {
            const int *degree = self->degree[m];
            *mode += weight * values[f] * basis[0][degree[0]] * basis[1][degree[1]] *
                     basis[2][degree[2]];
        }
}

/* Returns their number. */
static int cut_cell(const Projection *projection, int axis, int cell, Pieces *pieces) {
    const ns_partition *cuts = &projection->cuts[axis];
    const double *face = projection->self->space->vertex[axis] + cell;
    int first = ns_cut_after(cuts, face[0]), end = first;
    while (end < cuts->count && cuts->at[end] < face[1]) end++;
    *pieces = (Pieces){face[0], face[1], cuts->at + first};
    return end - first + 1;
}

static void project_cell(const Projection *projection, const Pieces *pieces, const int *count,
                         double *mode) {
    const ns_piecewise *self = projection->self;
    const ns_model *model = self->space->model;
    const ns_rule *gauss = &projection->gauss;
    int points[NS_AXES] = {1, 1, 1};
    for (int axis = 0; axis < model->dimension && axis < NS_AXES; axis++)
        points[axis] = count[axis] * gauss->count;
    for (int column = 0; column < model->fields * self->modes; column++)
        mode[(ptrdiff_t)column * self->lanes] = 0;
    double basis[NS_AXES][NS_MOST_MODES] = {{1}, {1}, {1}}, x[NS_AXES] = {0}, share[] = {1, 1, 1};
    NS_EACH_INDEX (point, points) {
        for (int axis = 0; axis < model->dimension; axis++) {
            const Pieces *own = &pieces[axis];
            int piece = point.along[axis] / gauss->count, q = point.along[axis] % gauss->count;
            double width = own->high - own->low;
            double from = piece ? own->cut[piece - 1] - own->low : 0;
            double to = piece + 1 < count[axis] ? own->cut[piece] - own->low : width;
            double offset = from + (to - from) * (1 + gauss->xi[q]) / 2;
            x[axis] = own->low + offset;
            share[axis] = gauss->share[q] * (to - from) / width;
            ns_legendre(model->degree + 1, 2 * offset / width - 1, basis[axis]);
            for (int n = 1; n <= model->degree; n++) basis[axis][n] *= 2 * n + 1;
            /* The slower axes move only when this one starts again. */
            if (point.along[axis]) break;
        }
        add_point(projection, x, share[0] * share[1] * share[2], basis, mode);
    }
}

void ns_project_cut_cells(ns_space *space, const ns_partition *cuts, ns_source *source,
                          void *context, double *state) {
    enum { SPARE_POINTS = 5 };
    const ns_piecewise *self = space->self;
    Projection projection = {self, cuts, source, context, {space->model->degree + SPARE_POINTS}};
    ns_gauss_rule(projection.gauss.count, projection.gauss.xi, projection.gauss.share);
    NS_EACH_WITHIN (cell, space->own) {
        Pieces pieces[NS_AXES];
        int count[NS_AXES] = {1, 1, 1};
        for (int axis = 0; axis < space->model->dimension; axis++)
            count[axis] = cut_cell(&projection, axis, cell.along[axis], &pieces[axis]);
        if (count[0] + count[1] + count[2] > NS_AXES)
            project_cell(&projection, pieces, count, state + self->offset(space, cell));
    }
}

typedef struct {
    const ns_piecewise *self;
    const double *state;
    int shift; /* of the last index, if `state` is not the old slab but starts so many planes before
                  it */
} Old;

static const double *old_modes(const Old *old, ns_index cell) {
    cell.along[old->self->space->model->dimension - 1] += old->shift;
    return old->state + old->self->offset(old->self->space, cell);
}

/* The old planes that this rank's new ones overlap. False if there is no memory for them. */
static bool fetch_planes(const ns_space *space, Old *old, ns_arena *arena) {
    const ns_piecewise *before = old->self;
    int last = space->model->dimension - 1;
    double xi = 0;
    int first =
        ns_find_cell(before->space, last, space->vertex[last][space->own.first.along[last]], &xi);
    int end =
        1 + ns_find_cell(before->space, last, space->vertex[last][space->own.end.along[last]], &xi);
    first -= first > 0; /* which a rounded face may touch */
    ns_share own = ns_slab_of(before->space), wanted = {(size_t)first, (size_t)(end - first)};
    size_t plane = before->blocks / own.count * before->space->run * (size_t)space->model->fields;
    double *planes = NS_NEW(arena, double, wanted.count *plane);
    if (!planes) return false;
    space->team.ranks->redistribute(space->team.ranks, 1, ns_times(own, plane), old->state,
                                    ns_times(wanted, plane), planes);
    old->state = planes, old->shift = (int)own.first - first;
    return true;
}

/* Unlike `evaluate`, it takes no mean near a face, which would lose mass. */
static void old_values(void *context, const double *x, double *values) {
    const Old *old = context;
    const ns_space *space = old->self->space;
    double basis[NS_AXES][NS_MOST_MODES] = {{1}, {1}, {1}};
    ns_index cell = {{0}};
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double xi = 0;
        cell.along[axis] = ns_find_cell(space, axis, x[axis], &xi);
        ns_legendre(space->model->degree + 1, xi, basis[axis]);
    }
    const double *mode = old_modes(old, cell);
    for (int f = 0; f < space->model->fields; f++, mode += old->self->modes * old->self->lanes)
        values[f] = ns_sum_modes(old->self, mode, basis);
}

void ns_carry_cells(ns_space *space, ns_space *from, const double *old, double *state) {
    const ns_piecewise *self = space->self, *before = from->self;
    const ns_model *model = space->model;
    ns_partition cuts[NS_AXES];
    for (int axis = 0; axis < model->dimension; axis++) cuts[axis] = ns_mesh_of(from, axis);
    NS_SCRATCH(scratch, space->fault);
    Old source = {before, old};
    if (space->team.ranks && !fetch_planes(space, &source, &scratch)) {
        from->arena->exhausted = true;
        return;
    }
    Projection projection = {self, cuts, old_values, &source, {model->degree + 1}};
    ns_gauss_rule(projection.gauss.count, projection.gauss.xi, projection.gauss.share);
    NS_EACH_WITHIN (cell, space->own) {
        Pieces pieces[NS_AXES];
        int count[NS_AXES] = {1, 1, 1};
        ns_index twin = {{0}};
        bool kept = true;
        for (int axis = 0; axis < model->dimension; axis++) {
            count[axis] = cut_cell(&projection, axis, cell.along[axis], &pieces[axis]);
            const double *next = pieces[axis].cut;
            kept &= next[-1] == pieces[axis].low && next[0] == pieces[axis].high;
            twin.along[axis] = (int)(next - 1 - cuts[axis].at);
        }
        double *mode = state + self->offset(space, cell);
        if (!kept) {
            project_cell(&projection, pieces, count, mode);
            continue;
        }
        const double *same = old_modes(&source, twin);
        for (ptrdiff_t column = 0; column < model->fields * self->modes; column++)
            mode[column * self->lanes] = same[column * self->lanes];
    }
}
