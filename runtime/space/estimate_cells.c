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
/* The highest modes overstate the wavenumber that errs. Fitted on pulses and solitons. */
static const double tempering = 0.75;

/* The modes of a cell that differ only in their degree along the axis. */
typedef struct {
    int degree, mode[NS_MOST_MODES];
    double weight; /* the mean square of their factors on the other axes */
} ModeLine;

/* One such line in one cell. */
typedef struct {
    double end[2], top, below, linear;
} Profile;

/* Integrals of squares along each axis: of the error; and for waves, of the error and of the
 * highest and the linear modes. Where cells adapt, the narrowest stand for the wave. */
enum { ERROR, WAVE_ERROR, TOP, LINEAR, KINDS };
typedef double Squares[NS_AXES][KINDS];

typedef struct {
    const ns_piecewise *self;
    const double *state, *allowed;
    ns_estimate *out;
    int axis, cells, lines;
    ModeLine line[NS_MOST_MODES * NS_MOST_MODES];
    Squares square[NS_MAX_FIELDS];
    double per_allowed; /* turns the present field's integral into a share of the excess */
    double worst, worst_square;
    const double *worst_modes;
    const double *beyond[2]; /* see find_halo; NULL unless the mesh is in slabs */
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
                     line->degree > 1 ? modes[line->mode[line->degree - 1]] : HUGE_VAL,
                     line->degree ? modes[line->mode[1]] : 0};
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
        double stretch = side[end].stretch, power = 1, blame = 0.5, near = 0.5;
        if (stretch != 1) {
            for (int n = 0; n < degree; n++) power *= stretch;
            /* The wider cell is to blame for a jump, as its error is larger. */
            blame = 1 - 1 / (1 + power * stretch * power * stretch), near = stretch / (1 + stretch);
        }
        double jump = own->end[end] - side[end].beyond.end[!end],
               top = power * side[end].beyond.top;
        jumps += blame * jump * jump;
        change = ns_min1(change, near * fabs(top - own->top));
        beside = ns_max1(beside, fabs(top));
    }
    double next = ns_min1(change / (2 * degree + 1), ns_max1(fabs(own->top), fabs(own->below)));
    if (!isfinite(next)) next = 0;
    if (degree > 1) next = ns_max1(next, slow_decay * (fabs(own->top) - isolated * beside));
    return ns_max1(jumps / (4 * degree + 4), next * next / (2 * degree + 3));
}

static double stretch_of(double width, double other) {
    const double rounding = 1e-6;
    return fabs(width - other) < rounding * width ? 1 : width / other;
}

static bool is_open(const Survey *survey, int field, int face) {
    const ns_piecewise *self = survey->self;
    const ns_field *own = &self->space->model->field[field];
    if (face == 0 || face == survey->cells) return own->order > 0 && !own->walled[survey->axis];
    return !self->at_jump[survey->axis] || !self->at_jump[survey->axis][face];
}

static void note_cell(Survey *survey, ns_index cell, int field, const double *modes,
                      const double *square) {
    const ns_space *space = survey->self->space;
    double volume = ns_cell_volume(space, cell),
           share = volume * square[ERROR] * survey->per_allowed;
    bool holds_wave = !space->indicator || volume < 1.5 * space->at.h;
    for (int kind = 0; kind < (holds_wave ? KINDS : 1); kind++)
        survey->square[field][survey->axis][kind] += volume * square[kind];
    if (space->indicator) space->indicator[cell.along[0]] += share;
    if (!(share > survey->worst)) return;
    survey->worst = share, survey->worst_modes = modes;
    survey->out->field = field;
    survey->worst_square = square[ERROR];
    for (int axis = 0; axis < space->model->dimension; axis++)
        survey->out->place[axis] = ns_position(space, axis, cell.along[axis], 0);
}

/* Its place along the axis may be one before this rank's first cell, or one after the last. */
static const double *modes_in(const Survey *survey, ns_index cell, int place) {
    const ns_space *space = survey->self->space;
    int axis = survey->axis, first = space->own.first.along[axis];
    bool outside = place < first || place == space->own.end.along[axis];
    if (!outside || !survey->beyond[0] || axis < space->model->dimension - 1)
        return survey->state + survey->self->offset(space, cell);
    cell.along[axis] = first;
    return survey->beyond[place > first] + survey->self->offset(space, cell);
}

static void walk_row(Survey *survey, ns_index cell, int field) {
    const ns_piecewise *self = survey->self;
    const ns_space *space = self->space;
    int axis = survey->axis, cells = survey->cells;
    int first = space->own.first.along[axis];
    const double *modes[3];
    Profile profile[NS_MOST_MODES * NS_MOST_MODES][3];
    double width[3] = {0};
    survey->per_allowed = 1 / ns_volume(space) / survey->allowed[field] / survey->allowed[field];
    /* A window of three cells, of which the middle one is judged. */
    for (int ahead = first - 1; ahead <= space->own.end.along[axis]; ahead++) {
        int now = (ahead + 1) % 3, middle = (now + 2) % 3, behind = (now + 1) % 3;
        cell.along[axis] = ahead < 0 ? cells - 1 : ahead < cells ? ahead : 0;
        modes[now] = modes_in(survey, cell, ahead) + (ptrdiff_t)field * self->modes * self->lanes;
        width[now] = ns_width(space, axis, cell.along[axis]);
        for (int n = 0; n < survey->lines; n++)
            profile[n][now] = profile_of(&survey->line[n], modes[now]);
        if (ahead <= first) continue;
        Side side[2] = {
            {is_open(survey, field, ahead - 1), stretch_of(width[middle], width[behind])},
            {is_open(survey, field, ahead), stretch_of(width[middle], width[now])}};
        double square[KINDS] = {0};
        for (int n = 0; n < survey->lines; n++) {
            side[0].beyond = profile[n][behind], side[1].beyond = profile[n][now];
            const Profile *own = &profile[n][middle];
            square[ERROR] +=
                survey->line[n].weight * mean_square(survey->line[n].degree, own, side);
            square[TOP] += n ? 0 : own->top * own->top;
            square[LINEAR] += n ? 0 : own->linear * own->linear;
        }
        square[WAVE_ERROR] = square[ERROR];
        cell.along[axis] = ahead - 1;
        note_cell(survey, cell, field, modes[middle], square);
    }
}

static void walk_axes(void *context, size_t first, size_t end, double *out) {
    Survey *survey = context;
    const ns_space *space = survey->self->space;
    for (survey->axis = (int)first; survey->axis < (int)end; survey->axis++) {
        ns_indices rows = space->own;
        rows.end.along[survey->axis] = rows.first.along[survey->axis] + 1;
        survey->cells = space->options.cells[survey->axis];
        find_lines(survey);
        NS_EACH_WITHIN (cell, rows)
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

/* A wave of wavenumber k has modes that fall by k h / (4 n - 2) from one to the next. In crossing a
 * cell, which changes it by twice its linear mode, upwinding takes twice the square of its first
 * missing mode from it, both beside its amplitude (Ainsworth, 2004). The highest modes tell the
 * wavenumber that errs. */
static double damping_of(const double *square, int degree) {
    if (!(square[WAVE_ERROR] > 0)) return 0;
    if (degree == 0) return fmin(1, sqrt(square[WAVE_ERROR] / square[TOP]));
    double missing = sqrt((degree + 1) * square[WAVE_ERROR]), share = 1;
    double kh = (4 * degree + 2) * fmin(1, tempering * missing / sqrt(square[TOP]));
    for (int n = 1; n <= degree + 1; n++) share *= kh / (4 * n - 2);
    return fmin(1, fmin(share, 1) * missing / sqrt(square[LINEAR]));
}

void ns_estimate_cells(ns_space *space, const double *state, const double *allowed,
                       ns_estimate *out) {
    const ns_piecewise *self = space->self;
    const ns_model *model = space->model;
    Survey survey; /* too large to clear at every step */
    survey.self = self, survey.state = state, survey.allowed = allowed, survey.out = out;
    survey.worst = 0, survey.worst_modes = survey.beyond[0] = NULL;
    if (self->find_halo) self->find_halo(space, state, survey.beyond);
    memset(survey.square, 0, (size_t)model->fields * sizeof *survey.square);
    *out = (ns_estimate){0};
    if (space->indicator)
        memset(space->indicator, 0, (size_t)space->options.cells[0] * sizeof *space->indicator);
    Squares square[NS_MAX_FIELDS];
    double excess[NS_AXES] = {0};
    ns_reduction what = {NS_AXES * KINDS * model->fields, 0, (size_t)model->dimension};
    ns_reduce(space->team, what, walk_axes, &survey, **square);
    for (int f = 0; f < model->fields; f++)
        for (int axis = 0; axis < model->dimension; axis++) {
            double error = sqrt(square[f][axis][ERROR] / ns_volume(space));
            out->error[f] = hypot(out->error[f], error);
            out->damping[f] = fmax(out->damping[f], damping_of(square[f][axis], model->degree));
            const double *wave = square[f][axis];
            if (wave[WAVE_ERROR] > 0)
                out->dissipation[f] += (2 * model->degree + 2) * wave[WAVE_ERROR] /
                                       sqrt(ns_volume(space) * (wave[LINEAR] + wave[WAVE_ERROR]));
            excess[axis] += error / allowed[f] * error / allowed[f];
        }
    out->excess = sqrt(excess[0] + excess[1] + excess[2]);
    out->rough = survey.worst_modes &&
                 sqrt(survey.worst_square) > rough_share * variation_of(self, survey.worst_modes);
    ns_keep_best(space->team, survey.worst, out, sizeof *out);
    for (int axis = 0; axis < model->dimension && !space->indicator; axis++)
        out->cells[axis] =
            space->options.cells[axis] *
            pow(model->dimension * excess[axis], 0.5 / (out->rough ? 1 : model->degree + 1));
}
