/* Where modes and grid points lie in their arrays, and which of them a rank has. */
#include "fourier/fourier.h"

/* An odd number of cache lines, so that entries this far apart do not evict one another. */
static size_t odd_vectors(size_t size) { return ns_fourier_whole_vectors(size) | NS_WIDEST_VECTOR; }

/* Opposite modes have the same place along x, and so stay on one rank. */
static void lay_out_modes(ns_fourier_layout *layout, ns_team team) {
    int last = layout->dimension - 1;
    ns_share along_x = ns_own_share(team, (size_t)layout->modes[0]);
    layout->own =
        (ns_indices){{{(int)along_x.first}},
                     {{(int)(along_x.first + along_x.count), layout->modes[1], layout->modes[2]}}};
    layout->pitch = ns_fourier_whole_vectors(2 * (size_t)layout->modes[last]);
    layout->strips = 1;
    for (int axis = 0; axis < last; axis++) {
        layout->step[axis] = layout->strips * layout->pitch;
        layout->strips *= axis ? (size_t)layout->modes[axis] : along_x.count;
    }
    layout->step[last] = 2;
}

static void lay_out_grid(ns_fourier_layout *layout, ns_team team) {
    int last = layout->dimension - 1, ranks = ns_rank_count(team), own = ns_own_rank(team);
    size_t rows = ns_fourier_rows_in_plane(layout);
    layout->planes = ns_block_share(last ? (size_t)layout->padded[last] : 1, ranks, own);
    layout->rows = (ns_share){layout->planes.first * rows, layout->planes.count * rows};
    layout->grid_pitch = ns_fourier_whole_vectors((size_t)layout->padded[0]);
    layout->grid = layout->rows.count * layout->grid_pitch;
    layout->grid_points = (double)layout->padded[0] * layout->padded[1] * layout->padded[2];
    size_t nodes = ns_block_share((size_t)layout->points[last], ranks, own).count;
    for (int axis = 0; axis < last; axis++) nodes *= (size_t)layout->points[axis];
    layout->nodal = ns_fourier_whole_vectors(nodes);
}

void ns_fourier_lay_out(ns_fourier_layout *layout, ns_team team) {
    lay_out_modes(layout, team);
    lay_out_grid(layout, team);
    int last = layout->dimension - 1, ranks = ns_rank_count(team);
    size_t widest = ns_even_share((size_t)layout->modes[0], ranks, 0).count,
           rows = last == 2 ? (size_t)layout->modes[1] : 1;
    layout->stride = ns_padded((last ? widest * rows : 1) * layout->pitch);
    layout->work_pitch = odd_vectors((size_t)layout->padded[0] + 2);
    layout->work_plane = odd_vectors(ns_fourier_rows_in_plane(layout) * layout->work_pitch);
    layout->row_step = team.ranks ? 2 * widest : layout->work_pitch;
    layout->plane_step = team.ranks ? odd_vectors(rows * layout->row_step) : layout->work_plane;
    size_t planes = ns_block_share((size_t)layout->padded[last], ranks, 0).count * (size_t)ranks;
    layout->work = last ? planes * layout->plane_step : 0;
    layout->room = ns_fourier_whole_vectors(2 * (size_t)(last ? layout->padded[last] : 0)) +
                   layout->work_pitch;
}
