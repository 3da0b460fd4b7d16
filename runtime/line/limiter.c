/* Zhang and Shu's limiter, which keeps fields from going negative, and keeps their mass. The mass
 * that negative means lack, their deficit, is first taken from the next cells that have enough.
 * Each cell that dips below zero is then shrunk towards its mean until its minimum is zero. */
#include "line/line.h"

#include <float.h>

#include "nullstep/simd.h"

/* So many halvings find a minimum to half the digits, and so its value to all. */
enum { MOST_LANES = 8, HALVINGS = 26 };
static const double all_but_empty = 0.01; /* a mean, over the bound on its dip */

/* One field of a state. `share` has the same layout, and is zero in slots that repeat a cell. */
typedef struct {
    const ns_line *line;
    double *modes;
    const double *share;
    ptrdiff_t pitch;
} Field;

static ptrdiff_t row_start(const Field *field, int strip, int row) {
    return (ptrdiff_t)ns_offset(&field->line->layout, (ns_slot){strip, row}, field->line->columns);
}

/* A deficit d that enters a lane leaves it as max(d - mass, left). */
typedef struct {
    double mass[MOST_LANES], left[MOST_LANES], entering[MOST_LANES];
} LaneDeficits;

NS_INLINE void scan_lanes(const Field *field, int lanes, ptrdiff_t at, ptrdiff_t stride,
                          LaneDeficits *deficits) {
    LaneDeficits own = {0};
    for (int row = 0; row < field->line->layout.rows; row++, at += stride)
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++) {
            double mass = field->share[at + lane] * field->modes[at + lane];
            own.mass[lane] += mass;
            own.left[lane] = ns_max1(own.left[lane] - mass, 0);
        }
    *deficits = own;
}

NS_INLINE void settle(const Field *field, int lanes, ptrdiff_t at, ptrdiff_t stride,
                      LaneDeficits deficits) {
    for (int row = 0; row < field->line->layout.rows; row++, at += stride)
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++) {
            double share = field->share[at + lane], mean = field->modes[at + lane];
            double deficit = deficits.entering[lane];
            field->modes[at + lane] = ns_max1(mean - deficit / (share + NS_NEGLIGIBLE), 0);
            deficits.entering[lane] = ns_max1(deficit - share * mean, 0);
        }
}

/* Carries a deficit along the line, to the right or to the left. Returns what is left. */
NS_INLINE double carry_deficit(const Field *field, int lanes, bool rightward, double deficit) {
    const ns_layout *layout = &field->line->layout;
    ptrdiff_t stride = rightward ? field->pitch : -field->pitch;
    for (int n = 0; n < layout->strips; n++) {
        ptrdiff_t start = rightward ? row_start(field, n, 0)
                                    : row_start(field, layout->strips - 1 - n, layout->rows - 1);
        LaneDeficits deficits;
        scan_lanes(field, lanes, start, stride, &deficits);
        for (int k = 0; k < lanes; k++) {
            int lane = rightward ? k : lanes - 1 - k;
            deficits.entering[lane] = deficit;
            deficit = ns_max1(deficit - deficits.mass[lane], deficits.left[lane]);
        }
        settle(field, lanes, start, stride, deficits);
    }
    return deficit;
}

/* The least of c1 P_1 + c2 P_2 on the cell. The square of a tiny c1 would underflow. */
NS_INLINE double quadratic_dip(double c1, double c2) {
    double vertex = -0.5 * c2 - c1 * (c1 / (6 * c2 + DBL_MIN));
    return 3 * c2 > fabs(c1) ? vertex : c2 - fabs(c1);
}

/* The same for any degree: the best of a grid, with each dip then narrowed down. */
static double deepest_dip(const ns_line *line, const double *modes) {
    int intervals = 6 * line->kernels->modes;
    double lowest = HUGE_VAL, before = HUGE_VAL, here = ns_polynomial(line, modes, -1);
    for (int k = 0; k <= intervals; k++) {
        double angle = M_PI * k / intervals, step = M_PI / intervals, best = here;
        double after = k < intervals ? ns_polynomial(line, modes, -cos(angle + step)) : HUGE_VAL;
        for (int pass = 0; pass < HALVINGS && here <= before && here <= after; pass++) {
            step /= 2;
            double left = ns_polynomial(line, modes, -cos(angle - step));
            double right = ns_polynomial(line, modes, -cos(angle + step));
            if (left < best || right < best) angle += left < right ? -step : step;
            best = fmin(best, fmin(left, right));
        }
        lowest = fmin(lowest, best);
        before = here, here = after;
    }
    return lowest - modes[0];
}

NS_INLINE void shrink_row(const ns_line *line, int lanes, double *modes) {
    int count = line->kernels->modes;
    double dip[MOST_LANES] = {0};
    if (count == 3) {
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++)
            dip[lane] = quadratic_dip(modes[lanes + lane], modes[2 * lanes + lane]);
    } else {
        for (int n = 1; n < count; n++)
#pragma omp simd
            for (int lane = 0; lane < lanes; lane++) dip[lane] -= fabs(modes[n * lanes + lane]);
    }
    /* That bound is sharp enough for a cell that is all but empty. */
    for (int lane = 0; lane < lanes && count > 3; lane++)
        if (modes[lane] + dip[lane] < 0 && modes[lane] > -all_but_empty * dip[lane])
            dip[lane] = deepest_dip(line, modes + lane);
    double factor[MOST_LANES];
#pragma omp simd
    for (int lane = 0; lane < lanes; lane++)
        factor[lane] = ns_limiter_scale(modes[lane], dip[lane]);
    for (int n = 1; n < count; n++)
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++) modes[n * lanes + lane] *= factor[lane];
}

NS_INLINE void limit_field(const Field *field, int lanes) {
    const ns_layout *layout = &field->line->layout;
    double deficit = carry_deficit(field, lanes, true, 0);
    if (deficit > 0) carry_deficit(field, lanes, false, deficit);
    for (int strip = 0; strip < layout->strips; strip++) {
        double *modes = field->modes + row_start(field, strip, 0);
        for (int row = 0; row < layout->rows; row++)
            shrink_row(field->line, lanes, modes + row * field->pitch);
    }
}

void ns_line_limit(ns_space *space, double *state) {
    const ns_line *line = space->self;
    int lanes = line->layout.lanes;
    for (int f = 0; f < space->model->fields; f++) {
        ptrdiff_t first = (ptrdiff_t)f * line->kernels->modes * lanes;
        Field field = {line, state + first, space->states.weight + first,
                       (ptrdiff_t)line->columns * lanes};
        if (space->model->field[f].constrained) continue;
        /* With the width a constant, the loops over lanes become single instructions. */
        switch (lanes) {
        case 8: limit_field(&field, 8); break;
        case 4: limit_field(&field, 4); break;
        case 2: limit_field(&field, 2); break;
        default: limit_field(&field, 1);
        }
    }
}
