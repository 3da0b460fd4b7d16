/* Sums the series at a point: first over y and z, which leaves the modes of a line along x. */
#include "fourier/fourier.h"

#include <string.h>

/* The Nyquist mode stands for a cosine. */
static void fill_phases(const ns_fourier *fourier, int axis, const double *x, double *phase) {
    const ns_fourier_layout *layout = &fourier->layout;
    const ns_box *domain = &fourier->space->domain;
    double turns = axis < layout->dimension
                       ? (x[axis] - domain->low[axis]) / (domain->high[axis] - domain->low[axis])
                       : 0;
    for (int mode = 0; mode < layout->modes[axis]; mode++, phase += 2) {
        double angle = turns * ns_fourier_waves(layout, axis, mode);
        angle = 2 * M_PI * (angle - rint(angle));
        phase[0] = cos(angle);
        phase[1] = ns_fourier_is_nyquist(layout, axis, mode) ? 0 : sin(angle);
    }
}

static void sum_across(const ns_fourier *fourier, const double *modes, const double *x,
                       double *line) {
    const ns_fourier_layout *layout = &fourier->layout;
    double *along_y = fourier->phase, *along_z = along_y + 2 * (size_t)layout->modes[1];
    fill_phases(fourier, 1, x, along_y);
    fill_phases(fourier, 2, x, along_z);
    for (int i = 0; i < layout->modes[0]; i++, line += 2) {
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
    const double *phase = fourier->phase;
    double sum = 0;
    fill_phases(fourier, 0, x, fourier->phase);
    for (int mode = 0; mode < fourier->layout.modes[0]; mode++, line += 2, phase += 2)
        sum +=
            ns_fourier_copies(&fourier->layout, mode) * (line[0] * phase[0] - line[1] * phase[1]);
    return sum;
}

/* A picture asks for point after point of one line, so the last line is kept. */
void ns_fourier_evaluate(ns_space *space, const double *state, const double *x, double *values) {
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
