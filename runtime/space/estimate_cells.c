/* The error of a piecewise polynomial. To leading order it is the first mode that each cell lacks
 * (Adjerid, Devine, Flaherty and Krivodonova, 2002), and that shows in two ways: in the jumps at
 * the faces, and in how the highest mode changes from cell to cell. Either alone is blind to some
 * fluxes, so the larger counts. In a box each line of modes along each axis is taken so. */
#include "space/cells.h"
#include "space/features.h"

#include <string.h>

/* A highest mode so many times its neighbours' stands alone: what it holds is narrower than its
 * cell, and the next mode is about half as large. */
static const double isolated = 3, slow_decay = 0.5;
/* Beside the variation in its cell, an error this large does not fall at the full order. */
static const double rough_share = 0.05;

/* The modes of a cell that differ only in their degree along the axis. */
typedef struct {
    int degree, mode[NS_MOST_MODES];
    double weight; /* the mean square of their factors on the other axes */
} ModeLine;

/* One such line in one cell. */
typedef struct {
    double end[2], top, below;
} Profile;

typedef struct {
    const ns_piecewise *self;
    const double *state, *allowed;
    ns_estimate *out;
    int axis, cells, lines;
    ModeLine line[NS_MOST_MODES * NS_MOST_MODES];
    double square[NS_MAX_FIELDS][NS_AXES]; /* integrals */
    double worst;
    const double *worst_modes;
} Survey;

static void find_lines(Survey *survey) {
    const ns_piecewise *self = survey->self;
    int axis = survey->axis, a = (axis + 1) % NS_AXES, b = (axis + 2) % NS_AXES;
    survey->lines = 0;
    for (int first = 0; first < self->modes; first++) {
        const int *across = self->degree[first];
        if (across[axis]) continue;
        ModeLine *line = &survey->line[survey->lines++];
        *line = (ModeLine){-1, .weight = 1.0 / ((2 * across[a] + 1) * (2 * across[b] + 1))};
        for (int m = first; m < self->modes; m++)
            if (self->degree[m][a] == across[a] && self->degree[m][b] == across[b])
                line->mode[++line->degree] = m * self->lanes;
    }
}

static Profile profile_of(const ModeLine *line, const double *modes) {
    double sum[2] = {0};
    for (int n = 0; n <= line->degree; n++) sum[n % 2] += modes[line->mode[n]];
    return (Profile){{sum[0] - sum[1], sum[0] + sum[1]},
                     modes[line->mode[line->degree]],
                     line->degree > 1 ? modes[line->mode[line->degree - 1]] : HUGE_VAL};
}

/* A cell's view across one of its faces. */
typedef struct {
    bool open;      /* no wall, and no jump of the data */
    double stretch; /* its width over the neighbour's */
    Profile beyond;
} Side;

static double mean_square(int degree, const Profile *own, const Side *side) {
    double jumps = 0, change = HUGE_VAL, beside = 0;
    for (int end = 0; end < 2; end++) {
        if (!side[end].open) continue;
        double stretch = side[end].stretch, power = 1;
        for (int n = 0; n < degree; n++) power *= stretch;
        double jump = own->end[end] - side[end].beyond.end[!end], top = power * side[end].beyond.top;
        /* The wider cell is to blame, as its error is larger. */
        double blame = power * stretch * power * stretch;
        jumps += jump * jump * blame / (1 + blame);
        change = ns_min1(change, fabs(top - own->top) * stretch / (1 + stretch));
        beside = ns_max1(beside, fabs(top));
    }
    double next = ns_min1(change / (2 * degree + 1), ns_max1(fabs(own->top), fabs(own->below)));
    if (!isfinite(next)) next = 0;
    if (degree > 1) next = ns_max1(next, slow_decay * (fabs(own->top) - isolated * beside));
    return ns_max1(jumps / (4 * degree + 4), next * next / (2 * degree + 3));
}

static bool is_open(const Survey *survey, int field, int face) {
    const ns_piecewise *self = survey->self;
    if (face == 0 || face == survey->cells)
        return !self->space->model->field[field].walled[survey->axis];
    return !self->at_jump[survey->axis] || !self->at_jump[survey->axis][face];
}

static void note_cell(Survey *survey, ns_index cell, int field, const double *modes, double square) {
    const ns_space *space = survey->self->space;
    double integral = square * ns_cell_volume(space, cell), allowed = survey->allowed[field];
    double share = integral / ns_volume(space) / allowed / allowed;
    survey->square[field][survey->axis] += integral;
    if (space->indicator) space->indicator[cell.along[0]] += share;
    if (!(share > survey->worst)) return;
    survey->worst = share, survey->worst_modes = modes;
    survey->out->field = field;
    survey->out->worst_error = sqrt(square);
    for (int axis = 0; axis < space->model->dimension; axis++)
        survey->out->place[axis] = ns_position(space, axis, cell.along[axis], 0);
}

static void walk_row(Survey *survey, ns_index cell, int field) {
    const ns_piecewise *self = survey->self;
    const ns_space *space = self->space;
    int axis = survey->axis, cells = survey->cells;
    const double *start = survey->state + (ptrdiff_t)field * self->modes * self->lanes, *modes[3];
    Profile profile[survey->lines][3];
    double width[3] = {0};
    /* A window of three cells, of which the middle one is judged. */
    for (int ahead = -1; ahead <= cells; ahead++) {
        int now = (ahead + 1) % 3, middle = (now + 2) % 3, behind = (now + 1) % 3;
        cell.along[axis] = ahead < 0 ? cells - 1 : ahead < cells ? ahead : 0;
        modes[now] = start + self->offset(space, cell);
        width[now] = ns_width(space, axis, cell.along[axis]);
        for (int n = 0; n < survey->lines; n++)
            profile[n][now] = profile_of(&survey->line[n], modes[now]);
        if (ahead < 1) continue;
        Side side[2] = {{is_open(survey, field, ahead - 1), width[middle] / width[behind]},
                        {is_open(survey, field, ahead), width[middle] / width[now]}};
        double square = 0;
        for (int n = 0; n < survey->lines; n++) {
            side[0].beyond = profile[n][behind], side[1].beyond = profile[n][now];
            square += survey->line[n].weight *
                      mean_square(survey->line[n].degree, &profile[n][middle], side);
        }
        cell.along[axis] = ahead - 1;
        note_cell(survey, cell, field, modes[middle], square);
    }
}

static void walk_axes(void *context, size_t first, size_t end, double *out) {
    Survey *survey = context;
    const ns_space *space = survey->self->space;
    for (survey->axis = (int)first; survey->axis < (int)end; survey->axis++) {
        int rows[NS_AXES];
        memcpy(rows, space->options.cells, sizeof rows);
        survey->cells = rows[survey->axis];
        rows[survey->axis] = 1;
        find_lines(survey);
        NS_EACH_INDEX (cell, rows)
            for (int f = 0; f < space->model->fields; f++) walk_row(survey, cell, f);
    }
    memcpy(out, survey->square, (size_t)space->model->fields * sizeof *survey->square);
}

/* The root mean square of a cell's field about its mean. */
static double variation_of(const ns_piecewise *self, const double *modes) {
    double sum = 0;
    for (int m = 1; m < self->modes; m++) {
        const int *degree = self->degree[m];
        double mode = modes[(ptrdiff_t)m * self->lanes];
        sum += mode * mode / ((2 * degree[0] + 1) * (2 * degree[1] + 1) * (2 * degree[2] + 1));
    }
    return sqrt(sum);
}

void ns_estimate_cells(ns_space *space, const double *state, const double *allowed,
                       ns_estimate *out) {
    const ns_piecewise *self = space->self;
    const ns_model *model = space->model;
    Survey survey; /* too large to clear at every step */
    survey.self = self, survey.state = state, survey.allowed = allowed, survey.out = out;
    survey.worst = 0, survey.worst_modes = NULL;
    memset(survey.square, 0, (size_t)model->fields * sizeof *survey.square);
    *out = (ns_estimate){0};
    if (space->indicator)
        memset(space->indicator, 0, (size_t)space->options.cells[0] * sizeof *space->indicator);
    double square[NS_MAX_FIELDS][NS_AXES], excess[NS_AXES] = {0};
    ns_reduce(space->team, (ns_reduction){NS_AXES * model->fields, 0, (size_t)model->dimension},
              walk_axes, &survey, *square);
    for (int f = 0; f < model->fields; f++) {
        out->error[f] = sqrt((square[f][0] + square[f][1] + square[f][2]) / ns_volume(space));
        for (int axis = 0; axis < NS_AXES; axis++)
            excess[axis] += square[f][axis] / ns_volume(space) / allowed[f] / allowed[f];
    }
    out->excess = sqrt(excess[0] + excess[1] + excess[2]);
    out->coarseness =
        survey.worst_modes
            ? out->worst_error / (out->worst_error + variation_of(self, survey.worst_modes))
            : 0;
    out->rough = out->coarseness > rough_share;
    for (int axis = 0; axis < model->dimension && !space->indicator; axis++)
        out->cells[axis] =
            space->options.cells[axis] *
            pow(model->dimension * excess[axis], 0.5 / (out->rough ? 1 : model->degree + 1));
}
