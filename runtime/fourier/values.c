/* Between states and functions of position. */
#include "fourier/fourier.h"

#include <string.h>

/* Round-off would otherwise seed an imaginary part. The grid never sees it, so no nonlinear term
 * would stop a linear instability from feeding it. */
void ns_fourier_make_real(const ns_fourier_layout *layout, double *modes) {
    const int *points = layout->points;
    for (int side = 0; side < 2 - points[0] % 2; side++) {
        int x = side * points[0] / 2;
        for (int z = 0; z < points[2] && ns_fourier_owns(layout, x); z++)
            for (int y = 0; y <= points[1] / 2; y++) {
                int mirror[NS_AXES] = {x, y ? points[1] - y : 0, z ? points[2] - z : 0};
                double *own = modes + ns_fourier_offset(layout, (int[]){x, y, z});
                double *opposite = modes + ns_fourier_offset(layout, mirror);
                opposite[0] = own[0];
                opposite[1] = opposite == own ? 0 : -own[1];
            }
    }
}

static double point_volume(const ns_space *space, const int *points) {
    return ns_volume(space) / points[0] / points[1] / points[2];
}

double ns_fourier_locate(const ns_space *space, size_t sample, double *x) {
    const ns_fourier *fourier = space->self;
    const ns_fourier_layout *layout = &fourier->layout;
    if (sample >= layout->grid) return 0;
    size_t row = layout->rows.first + sample / layout->grid_pitch,
           height = (size_t)layout->padded[1];
    size_t index[NS_AXES] = {sample % layout->grid_pitch, row % height, row / height};
    bool padding = index[0] >= (size_t)layout->padded[0];
    if (padding) index[0] = 0;
    for (int axis = 0; axis < NS_AXES && axis < layout->dimension; axis++)
        x[axis] = fourier->position[axis][index[axis]];
    return padding ? 0 : point_volume(space, layout->padded);
}

static void place_point(const ns_space *space, ns_index point, double *x) {
    for (int axis = 0; axis < NS_AXES; axis++) x[axis] = space->vertex[axis][point.along[axis]];
}

static double *nodal_field(const ns_fourier *fourier, int field) {
    return fourier->nodal + (size_t)field * fourier->layout.nodal;
}

static void normalise(const ns_fourier_layout *layout, double *modes) {
    double points = (double)layout->points[0] * layout->points[1] * layout->points[2];
    NS_EACH_WITHIN (mode, layout->own) {
        bool left_out = false;
        for (int axis = 0; axis < layout->dimension; axis++)
            left_out |= layout->dealiased && ns_fourier_is_nyquist(layout, axis, mode.along[axis]);
        double *amplitude = modes + ns_fourier_offset(layout, mode.along);
        for (int part = 0; part < 2; part++)
            amplitude[part] = left_out ? 0 : amplitude[part] / points;
    }
    ns_fourier_make_real(layout, modes);
}

/* Interpolates at the grid points. */
static void project(ns_space *space, ns_source *source, void *context, double *state) {
    ns_fourier *fourier = space->self;
    const ns_fourier_layout *layout = &fourier->layout;
    size_t index = 0;
    fourier->undefined = false;
    NS_EACH_WITHIN (point, space->own) {
        double x[NS_AXES] = {0}, values[NS_MAX_FIELDS] = {0};
        place_point(space, point, x);
        source(context, x, values);
        for (int f = 0; f < space->model->fields; f++) {
            nodal_field(fourier, f)[index] = values[f];
            if (isfinite(values[f]) || fourier->undefined) continue;
            fourier->undefined = true, fourier->undefined_in = fourier->sweeps;
            memcpy(fourier->undefined_at, x, sizeof x);
        }
        index++;
    }
    for (int f = 0; f < space->model->fields; f++) {
        double *modes = state + (size_t)f * layout->stride;
        ns_fourier_from_nodes(fourier, nodal_field(fourier, f), modes);
        normalise(layout, modes);
    }
}

/* The Nyquist mode stands for a cosine. */
static void fill_phases(const ns_fourier *fourier, int axis, const double *x, double *phase) {
    const ns_fourier_layout *layout = &fourier->layout;
    const ns_space *space = fourier->space;
    double turns =
        axis < layout->dimension ? (x[axis] - space->domain.low[axis]) / ns_side(space, axis) : 0;
    for (int mode = 0; mode < layout->modes[axis]; mode++, phase += 2) {
        double angle = turns * ns_fourier_waves(layout, axis, mode);
        angle = 2 * M_PI * (angle - rint(angle));
        phase[0] = cos(angle);
        phase[1] = ns_fourier_is_nyquist(layout, axis, mode) ? 0 : sin(angle);
    }
}

/* Sums the series over y and z, which leaves the modes of a line along x. */
static void sum_across(const ns_fourier *fourier, const double *modes, const double *x,
                       double *line) {
    const ns_fourier_layout *layout = &fourier->layout;
    double *along_y = fourier->phase, *along_z = along_y + 2 * (size_t)layout->modes[1];
    fill_phases(fourier, 1, x, along_y);
    fill_phases(fourier, 2, x, along_z);
    for (int i = layout->own.first.along[0]; i < layout->own.end.along[0]; i++, line += 2) {
        line[0] = line[1] = 0;
        for (int j = 0; j < layout->modes[1]; j++) {
            const double *amplitude = modes + ns_fourier_offset(layout, (int[]){i, j, 0});
            const double *phase = along_z;
            double real = 0, imaginary = 0;
            for (int k = 0; k < layout->modes[2]; k++, amplitude += 2, phase += 2) {
                real += amplitude[0] * phase[0] - amplitude[1] * phase[1];
                imaginary += amplitude[0] * phase[1] + amplitude[1] * phase[0];
            }
            phase = along_y + 2 * (size_t)j;
            line[0] += real * phase[0] - imaginary * phase[1];
            line[1] += real * phase[1] + imaginary * phase[0];
        }
    }
}

double ns_fourier_line_value(const ns_fourier *fourier, const double *line, const double *x) {
    const ns_indices *own = &fourier->layout.own;
    const double *phase = fourier->phase + 2 * (size_t)own->first.along[0];
    double sum = 0;
    fill_phases(fourier, 0, x, fourier->phase);
    for (int mode = own->first.along[0]; mode < own->end.along[0]; mode++, line += 2, phase += 2)
        sum +=
            ns_fourier_copies(&fourier->layout, mode) * (line[0] * phase[0] - line[1] * phase[1]);
    return sum;
}

/* An output asks for point after point of one line, so the last line is kept. */
static void evaluate(ns_space *space, const double *state, const double *x, double *values) {
    ns_fourier *fourier = space->self;
    const ns_fourier_layout *layout = &fourier->layout;
    bool known = fourier->line_of == state;
    for (int axis = 1; axis < layout->dimension; axis++) known &= x[axis] == fourier->line_at[axis];
    for (int f = 0; f < space->model->fields; f++) {
        double *line = fourier->line + 2 * (size_t)f * (size_t)layout->modes[0];
        if (!known) sum_across(fourier, state + (size_t)f * layout->stride, x, line);
        values[f] = ns_fourier_line_value(fourier, line, x);
    }
    fourier->line_of = state;
    memcpy(fourier->line_at, x, (size_t)layout->dimension * sizeof *x);
}

static bool is_inside(const ns_space *space, const ns_box *box, const double *x) {
    const double slack = 1e-9 * space->at.h; /* for the rounding of a point on the edge */
    bool inside = true;
    for (int axis = 0; axis < space->model->dimension; axis++)
        inside &= x[axis] >= box->low[axis] - slack && x[axis] <= box->high[axis] + slack;
    return inside;
}

/* The grid points serve for every purpose. */
static void visit(ns_space *space, const double *state, const ns_box *box, bool errors,
                  ns_visitor *visitor, void *context) {
    ns_fourier *fourier = space->self;
    const ns_fourier_layout *layout = &fourier->layout;
    double values[NS_MAX_FIELDS], volume = point_volume(space, layout->points);
    bool finite = true;
    for (int f = 0; f < space->model->fields; f++) {
        ns_fourier_to_nodes(fourier, state + (size_t)f * layout->stride, nodal_field(fourier, f));
        values[f] = layout->nodal ? nodal_field(fourier, f)[0] : 0;
        finite &= isfinite(values[f]) != 0;
    }
    if (ns_on_any_rank(space->team, !finite)) ns_fourier_share_undefined(fourier);
    /* A field that is not finite is so everywhere. Its origin comes first, for messages to name. */
    if (!finite && fourier->undefined) visitor(context, fourier->undefined_at, 0, values);
    size_t index = 0, visited = 0;
    NS_EACH_WITHIN (point, space->own) {
        double x[NS_AXES] = {0};
        place_point(space, point, x);
        for (int f = 0; f < space->model->fields; f++) values[f] = nodal_field(fourier, f)[index];
        index++;
        if (!is_inside(space, box, x)) continue;
        visitor(context, x, volume, values);
        visited++;
    }
    if (errors && !ns_on_any_rank(space->team, visited))
        ns_warn(space->listener,
                "a part of error_region holds no grid point, so no error is measured there; "
                "widen it, or use more cells");
}

/* Field by field, then strip by strip, without padding. */
static void pack(const ns_space *space, double *state, double *packed, bool back) {
    const ns_fourier_layout *layout = &((const ns_fourier *)space->self)->layout;
    for (int f = 0; f < space->model->fields; f++, state += layout->stride)
        for (size_t strip = 0; strip < layout->strips; strip++)
            for (size_t i = 0; i < 2 * (size_t)layout->modes[layout->dimension - 1]; i++)
                ns_pack_number(&state[strip * layout->pitch + i], packed++, back);
}

const ns_transfer_ops ns_fourier_transfer = {project, evaluate, visit, pack};
