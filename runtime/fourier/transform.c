/* By FFTW, or by stockham.c where that serves. A transform is taken one axis at a time and one
 * strip at a time, so that a kernel finds its strip in the cache, padding is skipped, and no bit
 * depends on who took which strip. */
#include "base/planner.h"
#include "fourier/fourier.h"

#include <string.h>

static fftw_complex *as_complex(double *numbers) { return (fftw_complex *)numbers; }

static fftw_iodim64 reversed(fftw_iodim64 axis) { return (fftw_iodim64){axis.n, axis.os, axis.is}; }

static ns_fourier_plans plan_real(int rank, const fftw_iodim64 *axes, double *grid, double *modes) {
    fftw_iodim64 back[NS_AXES];
    for (int i = 0; i < rank; i++) back[i] = reversed(axes[i]);
    fftw_plan to_grid = NULL, to_modes = NULL;
    NS_PLAN(to_grid, fftw_plan_guru64_dft_c2r, rank, back, 0, NULL, as_complex(modes), grid);
    NS_PLAN(to_modes, fftw_plan_guru64_dft_r2c, rank, axes, 0, NULL, grid, as_complex(modes));
    return (ns_fourier_plans){{to_grid}, {to_modes}};
}

/* Of one line, or else of so many that lie side by side. */
static ns_fourier_transform plan_one_way(ns_arena *arena, fftw_iodim64 axis, int columns, int sign,
                                         double *in, double *out) {
    ns_transform_shape shape = {(int)axis.n, sign, 2 * axis.is, 2 * axis.os, columns};
    if (ns_stockham_serves(shape.length))
        return (ns_fourier_transform){.own = ns_stockham_plan(arena, shape)};
    fftw_iodim64 batch = {columns ? columns : 1, 1, 1};
    fftw_plan plan = NULL;
    NS_PLAN(plan, fftw_plan_guru64_dft, 1, &axis, 1, &batch, as_complex(in), as_complex(out), sign);
    return (ns_fourier_transform){plan};
}

static ns_fourier_plans plan_complex(ns_arena *arena, fftw_iodim64 axis, int columns, double *work,
                                     double *modes) {
    ns_fourier_transform to_grid =
        plan_one_way(arena, reversed(axis), columns, FFTW_BACKWARD, modes, work);
    return (ns_fourier_plans){to_grid,
                              plan_one_way(arena, axis, columns, FFTW_FORWARD, work, modes)};
}

static void execute(ns_fourier_transform transform, double *in, double *out) {
    if (transform.own)
        transform.own->run(transform.own, in, out);
    else
        fftw_execute_dft(transform.library, as_complex(in), as_complex(out));
}

static ns_fourier_plans plan_whole(const ns_fourier *fourier) {
    const ns_fourier_layout *layout = &fourier->layout;
    fftw_iodim64 axes[NS_AXES];
    ptrdiff_t step = 1;
    for (int axis = 0; axis < layout->dimension; step *= layout->points[axis++])
        axes[layout->dimension - 1 - axis] =
            (fftw_iodim64){layout->points[axis], step, (ptrdiff_t)layout->step[axis] / 2};
    return plan_real(layout->dimension, axes, fourier->nodal, fourier->spare);
}

static bool is_made(ns_fourier_plans plans) {
    return (plans.to_grid.library && plans.to_modes.library) ||
           (plans.to_grid.own && plans.to_modes.own);
}

ns_status ns_fourier_plan(ns_fourier *fourier) {
    const ns_fourier_layout *layout = &fourier->layout;
    const ns_fourier_worker *worker = fourier->worker;
    ns_arena *arena = fourier->space->arena;
    if (ns_fourier_halves_pay(layout->padded[0])) {
        fourier->twiddle = NS_NEW(arena, double, layout->padded[0] / 2 + 2);
        NS_TRY(ns_allocated(arena));
        ns_fourier_fill_twiddles(layout->padded[0], fourier->twiddle);
    }
    ns_ranks *ranks = fourier->space->team.ranks;
    int last = layout->dimension - 1;
    if (ranks)
        fourier->transposition =
            ranks->block_transposition(ranks, arena, (size_t)layout->padded[last],
                                       layout->plane_step, fourier->work[0], *fourier->idle_work);
    if (!ranks) fourier->whole = plan_whole(fourier);
    bool made = ranks || is_made(fourier->whole);
    bool transforms = ranks || fourier->kernels->values + fourier->kernels->products > 0;
    for (int axis = 0; axis < layout->dimension && transforms; axis++) {
        ptrdiff_t n = layout->padded[axis];
        ptrdiff_t step = (ptrdiff_t)(axis == last ? layout->plane_step : layout->work_pitch) / 2;
        double *work = axis == last ? fourier->work[0] : ns_fourier_plane(fourier, worker, 0, 0),
               *modes = worker->value_modes[0];
        if (axis == 0 && fourier->twiddle)
            fourier->along[0] =
                plan_complex(arena, (fftw_iodim64){n / 2, 1, 1}, 0, worker->value_grid[0], modes);
        else if (axis == 0)
            fourier->along[0] =
                plan_real(1, &(fftw_iodim64){n, 1, 1}, worker->value_grid[0], modes);
        else if (axis == last)
            fourier->along[axis] = plan_complex(arena, (fftw_iodim64){n, step, 1}, 0, work, modes);
        else
            fourier->along[axis] =
                plan_complex(arena, (fftw_iodim64){n, step, step}, layout->modes[0], work, work);
        made &= is_made(fourier->along[axis]);
    }
    NS_TRY(ns_allocated(arena));
    return made ? NS_OK
                : ns_fail(fourier->space->fault, NS_FAILED,
                          "FFTW cannot plan a transform of this size; choose other cells");
}

static void destroy_plans(ns_fourier_plans plans) {
    if (plans.to_grid.library) fftw_destroy_plan(plans.to_grid.library);
    if (plans.to_modes.library) fftw_destroy_plan(plans.to_modes.library);
}

void ns_fourier_destroy_plans(void *self) {
    const ns_fourier *fourier = self;
    destroy_plans(fourier->whole);
    for (int axis = 0; axis < NS_AXES; axis++) destroy_plans(fourier->along[axis]);
}

/* With padding, an axis keeps this many modes from zero upwards, and one fewer below zero. */
static size_t kept_modes(const ns_fourier_layout *layout, int axis) {
    return (size_t)(layout->points[axis] + 1) / 2;
}

static void clear(double *numbers, size_t first, size_t end) {
    if (first < end) memset(numbers + first, 0, (end - first) * sizeof *numbers);
}

static size_t padded_row(const ns_fourier_layout *layout, int y) {
    return (size_t)(ns_fourier_waves(layout, 1, y) < 0 ? y + layout->padded[1] - layout->points[1]
                                                       : y);
}

/* Where a strip starts in a work array; NULL if its modes are left out. */
static double *work_strip(const ns_fourier *fourier, size_t strip, int transform) {
    const ns_fourier_layout *layout = &fourier->layout;
    ns_fourier_place place = ns_fourier_place_of(layout, strip);
    int x = place.x, y = place.y;
    if (layout->dealiased &&
        (ns_fourier_is_nyquist(layout, 0, x) || ns_fourier_is_nyquist(layout, 1, y)))
        return NULL;
    /* Padding is not sent to other ranks. */
    size_t row = fourier->transposition ? (size_t)y : padded_row(layout, y);
    return fourier->work[transform] + row * layout->row_step +
           2 * (size_t)(x - layout->own.first.along[0]);
}

/* Moves the negative wavenumbers to the end of a line of `to` modes, and clears the gap. */
static void resize(double *modes, size_t kept, int from, int to) {
    size_t negative = 2 * (kept - 1), start = 2 * (size_t)to - negative;
    memmove(modes + start, modes + 2 * (size_t)from - negative, negative * sizeof *modes);
    clear(modes, 2 * kept, start);
}

void ns_fourier_scatter(const ns_fourier *fourier, size_t strip, double *modes, int transform) {
    const ns_fourier_layout *layout = &fourier->layout;
    int last = layout->dimension - 1;
    double *work = last ? work_strip(fourier, strip, transform) : NULL;
    if (!work) return;
    if (layout->dealiased)
        resize(modes, kept_modes(layout, last), layout->points[last], layout->padded[last]);
    execute(fourier->along[last].to_grid, modes, work);
}

void ns_fourier_gather(const ns_fourier *fourier, size_t strip, double *modes, int transform) {
    const ns_fourier_layout *layout = &fourier->layout;
    int last = layout->dimension - 1;
    double *work = last ? work_strip(fourier, strip, transform) : NULL;
    if (work) execute(fourier->along[last].to_modes, work, modes);
    size_t filled = (size_t)layout->modes[last];
    if (layout->dealiased && work)
        resize(modes, kept_modes(layout, last), layout->padded[last], layout->points[last]);
    else if (layout->dealiased)
        filled = last ? 0 : kept_modes(layout, 0);
    clear(modes, 2 * filled, layout->pitch);
}

void ns_fourier_transpose(const ns_fourier *fourier, int transforms, bool back) {
    for (int i = 0; i < transforms && fourier->transposition; i++) {
        double *done = *fourier->idle_work;
        fourier->transposition->run(fourier->transposition, fourier->work[i], done, back);
        *fourier->idle_work = fourier->work[i], fourier->work[i] = done;
    }
}

/* Between the pieces that each rank has sent, and the whole plane. */
static void join_pieces(const ns_fourier *fourier, double *whole, size_t plane, int transform,
                        bool back) {
    const ns_fourier_layout *layout = &fourier->layout;
    int ranks = ns_rank_count(fourier->space->team),
        rows = layout->dimension == 3 ? layout->modes[1] : 1;
    for (int rank = 0; rank < ranks; rank++) {
        ns_share along_x = ns_even_share((size_t)layout->modes[0], ranks, rank);
        double *piece = fourier->work[transform] +
                        ((size_t)rank * layout->planes.count + plane - layout->planes.first) *
                            layout->plane_step;
        for (int y = 0; y < rows; y++, piece += layout->row_step) {
            double *row = whole + padded_row(layout, y) * layout->work_pitch + 2 * along_x.first;
            memcpy(back ? piece : row, back ? row : piece, 2 * along_x.count * sizeof *row);
        }
    }
}

void ns_fourier_plane_to_grid(const ns_fourier *fourier, const ns_fourier_worker *worker,
                              size_t plane, int transform) {
    const ns_fourier_layout *layout = &fourier->layout;
    double *work = ns_fourier_plane(fourier, worker, plane, transform);
    if (fourier->transposition) join_pieces(fourier, work, plane, transform, false);
    if (layout->dimension < 3) return;
    size_t kept = kept_modes(layout, 1);
    if (layout->dealiased)
        clear(work, kept * layout->work_pitch,
              ((size_t)layout->padded[1] - (kept - 1)) * layout->work_pitch);
    execute(fourier->along[1].to_grid, work, work);
}

void ns_fourier_plane_to_modes(const ns_fourier *fourier, const ns_fourier_worker *worker,
                               size_t plane, int transform) {
    double *work = ns_fourier_plane(fourier, worker, plane, transform);
    if (fourier->layout.dimension == 3) execute(fourier->along[1].to_modes, work, work);
    if (fourier->transposition) join_pieces(fourier, work, plane, transform, true);
}

void ns_fourier_row_to_grid(const ns_fourier *fourier, double *modes, double *grid) {
    const ns_fourier_layout *layout = &fourier->layout;
    if (layout->dealiased) clear(modes, 2 * kept_modes(layout, 0), layout->work_pitch);
    if (!fourier->twiddle) {
        fftw_execute_dft_c2r(fourier->along[0].to_grid.library, as_complex(modes), grid);
        return;
    }
    ns_fourier_to_halves(fourier->twiddle, layout->padded[0], modes);
    execute(fourier->along[0].to_grid, modes, grid);
}

void ns_fourier_row_to_modes(const ns_fourier *fourier, double *grid, double *modes) {
    if (!fourier->twiddle) {
        fftw_execute_dft_r2c(fourier->along[0].to_modes.library, grid, as_complex(modes));
        return;
    }
    execute(fourier->along[0].to_modes, grid, modes);
    ns_fourier_from_halves(fourier->twiddle, fourier->layout.padded[0], modes);
}
