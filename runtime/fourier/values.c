/* Between states and functions of position. */
#include "fourier/fourier.h"

#include <string.h>

/* Round-off would otherwise seed an imaginary part. The grid never sees it, so no nonlinear term
 * would stop a linear instability from feeding it. */
void ns_fourier_make_real(const ns_fourier_layout *layout, double *modes) {
    const int *points = layout->points;
    for (int side = 0; side < 2 - points[0] % 2; side++) {
        int x = side * points[0] / 2;
        for (int z = 0; z < points[2]; z++)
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
    size_t row = sample / layout->grid_pitch, height = (size_t)layout->padded[1];
    size_t index[NS_AXES] = {sample % layout->grid_pitch, row % height, row / height};
    bool padding = index[0] >= (size_t)layout->padded[0];
    if (padding) index[0] = 0;
    for (int axis = 0; axis < NS_AXES && axis < layout->dimension; axis++)
        x[axis] = fourier->position[axis][index[axis]];
    return padding ? 0 : point_volume(space, layout->padded);
}

static void place_point(const ns_space *space, const int *point, double *x) {
    for (int axis = 0; axis < NS_AXES; axis++) x[axis] = space->vertex[axis][point[axis]];
}

static double *nodal_field(const ns_fourier *fourier, int field) {
    return fourier->nodal + (size_t)field * fourier->layout.nodal;
}

static void normalise(const ns_fourier_layout *layout, double *modes) {
    double points = (double)layout->points[0] * layout->points[1] * layout->points[2];
    int mode[NS_AXES] = {0};
    do {
        bool left_out = false;
        for (int axis = 0; axis < layout->dimension; axis++)
            left_out |= layout->dealiased && ns_fourier_is_nyquist(layout, axis, mode[axis]);
        double *amplitude = modes + ns_fourier_offset(layout, mode);
        for (int part = 0; part < 2; part++)
            amplitude[part] = left_out ? 0 : amplitude[part] / points;
    } while (ns_next_index(mode, layout->modes));
    ns_fourier_make_real(layout, modes);
}

/* Interpolates at the grid points. */
static void project(ns_space *space, ns_source *source, void *context, double *state) {
    ns_fourier *fourier = space->self;
    const ns_fourier_layout *layout = &fourier->layout;
    int point[NS_AXES] = {0};
    size_t index = 0;
    fourier->undefined = false;
    do {
        double x[NS_AXES] = {0}, values[NS_MAX_FIELDS] = {0};
        place_point(space, point, x);
        source(context, x, values);
        for (int f = 0; f < space->model->fields; f++) {
            nodal_field(fourier, f)[index] = values[f];
            if (isfinite(values[f]) || fourier->undefined) continue;
            fourier->undefined = true;
            memcpy(fourier->undefined_at, x, sizeof x);
        }
        index++;
    } while (ns_next_index(point, layout->points));
    for (int f = 0; f < space->model->fields; f++) {
        double *modes = state + (size_t)f * layout->stride;
        memset(modes, 0, layout->stride * sizeof *modes);
        fftw_execute_dft_r2c(fourier->whole.to_modes, nodal_field(fourier, f),
                             (fftw_complex *)modes);
        normalise(layout, modes);
    }
    memset(fourier->largest_rms, 0, sizeof fourier->largest_rms);
    ns_fourier_note_size(fourier, state);
}

static bool is_inside(const ns_space *space, const ns_box *box, const double *x) {
    bool inside = true;
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double slack = 1e-9 * space->at.h;
        inside &= x[axis] >= box->low[axis] - slack && x[axis] <= box->high[axis] + slack;
    }
    return inside;
}

/* The grid points serve for every purpose. */
static void visit(ns_space *space, const double *state, const ns_box *box, bool errors,
                  ns_visitor *visitor, void *context) {
    const ns_fourier *fourier = space->self;
    const ns_fourier_layout *layout = &fourier->layout;
    double values[NS_MAX_FIELDS], volume = point_volume(space, layout->points);
    bool finite = true;
    for (int f = 0; f < space->model->fields; f++) {
        memcpy(fourier->spare, state + (size_t)f * layout->stride, layout->stride * sizeof *state);
        fftw_execute_dft_c2r(fourier->whole.to_grid, (fftw_complex *)fourier->spare,
                             nodal_field(fourier, f));
        values[f] = nodal_field(fourier, f)[0];
        finite &= isfinite(values[f]) != 0;
    }
    /* A field that is not finite is so everywhere. Its origin comes first, for messages to name. */
    if (!finite && fourier->undefined) visitor(context, fourier->undefined_at, 0, values);
    int point[NS_AXES] = {0};
    size_t index = 0, visited = 0;
    do {
        double x[NS_AXES] = {0};
        place_point(space, point, x);
        for (int f = 0; f < space->model->fields; f++) values[f] = nodal_field(fourier, f)[index];
        index++;
        if (!is_inside(space, box, x)) continue;
        visitor(context, x, volume, values);
        visited++;
    } while (ns_next_index(point, layout->points));
    if (errors && !visited)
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

const ns_transfer_ops ns_fourier_transfer = {project, ns_fourier_evaluate, visit, pack};
