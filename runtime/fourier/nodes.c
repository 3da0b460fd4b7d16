/* A serial run has one plan for the whole grid. Ranks take an axis at a time, as pipelines do. */
#include "fourier/fourier.h"

#include <string.h>

static void each_strip(const ns_fourier *unpadded, double *modes, bool to_grid) {
    const ns_fourier_layout *layout = &unpadded->layout;
    double *line = unpadded->worker->value_modes[0];
    size_t bytes = layout->pitch * sizeof *line;
    for (size_t strip = 0; strip < layout->strips; strip++, modes += layout->pitch) {
        if (to_grid) {
            ns_fourier_scatter(unpadded, strip, memcpy(line, modes, bytes), 0);
        } else {
            ns_fourier_gather(unpadded, strip, line, 0);
            memcpy(modes, line, bytes);
        }
    }
}

static void each_plane(const ns_fourier *unpadded, double *nodal, bool to_grid) {
    const ns_fourier_layout *layout = &unpadded->layout;
    const ns_fourier_worker *worker = unpadded->worker;
    double *row = worker->value_grid[0];
    size_t bytes = (size_t)layout->points[0] * sizeof *row;
    for (size_t plane = layout->planes.first; ns_is_in_share(layout->planes, plane); plane++) {
        double *modes = ns_fourier_plane(unpadded, worker, plane, 0);
        if (to_grid) ns_fourier_plane_to_grid(unpadded, worker, plane, 0);
        for (size_t y = 0; y < ns_fourier_rows_in_plane(layout); y++) {
            if (to_grid) {
                ns_fourier_row_to_grid(unpadded, modes, row);
                memcpy(nodal, row, bytes);
            } else {
                ns_fourier_row_to_modes(unpadded, memcpy(row, nodal, bytes), modes);
            }
            modes += layout->work_pitch, nodal += layout->points[0];
        }
        if (!to_grid) ns_fourier_plane_to_modes(unpadded, worker, plane, 0);
    }
}

void ns_fourier_to_nodes(const ns_fourier *fourier, const double *modes, double *nodal) {
    memcpy(fourier->spare, modes, fourier->layout.stride * sizeof *modes);
    if (!fourier->unpadded) {
        fftw_execute_dft_c2r(fourier->whole.to_grid.library, (fftw_complex *)fourier->spare, nodal);
        return;
    }
    each_strip(fourier->unpadded, fourier->spare, true);
    ns_fourier_transpose(fourier->unpadded, 1, false);
    each_plane(fourier->unpadded, nodal, true);
}

void ns_fourier_from_nodes(const ns_fourier *fourier, double *nodal, double *modes) {
    memset(modes, 0, fourier->layout.stride * sizeof *modes);
    if (!fourier->unpadded) {
        fftw_execute_dft_r2c(fourier->whole.to_modes.library, nodal, (fftw_complex *)modes);
        return;
    }
    each_plane(fourier->unpadded, nodal, false);
    ns_fourier_transpose(fourier->unpadded, 1, true);
    each_strip(fourier->unpadded, modes, false);
}
