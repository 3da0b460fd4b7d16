/* Whether samples are enough to interpolate over the whole domain. */
#include "io/samples.h"

enum { FEWEST_SAMPLES = 4, NEIGHBOURS = 3 };
/* In spacings: how far samples may stop short of an end, or of a whole period. */
static const double short_of_end = 1.05, short_of_period = 1.5;

/* Uneven spacing is allowed. A gap breaks an even run, or dwarfs the intervals around it. */
static bool is_gap(const double *along, size_t last, size_t i, double length) {
    const double even = 1.1, one_missing = 1.7, dwarfing = 3, noticeable = length / 10;
    double least = HUGE_VAL, most = 0, width = along[i + 1] - along[i];
    for (size_t j = i > NEIGHBOURS ? i - NEIGHBOURS : 0; j <= i + NEIGHBOURS && j < last; j++)
        if (j != i)
            least = fmin(least, along[j + 1] - along[j]),
            most = fmax(most, along[j + 1] - along[j]);
    return (most < even * least && width > one_missing * most) ||
           (width > dwarfing * most && width > noticeable);
}

ns_status ns_cover_domain(ns_input input, ns_grid *grid, const size_t *row, const ns_box *domain) {
    ns_grid_prepare(grid, domain);
    size_t stride = 1;
    for (int axis = 0; axis < grid->model->dimension; stride *= grid->count[axis++]) {
        const double *along = grid->along[axis], low = domain->low[axis], high = domain->high[axis];
        size_t last = grid->count[axis] - 1;
        bool periodic = grid->period[axis] > 0;
        if (last + 1 < FEWEST_SAMPLES)
            return ns_refuse(
                input, row ? row[last * stride] : 0,
                "the samples end here, with only %zu along %c, which is too few; give at least %d",
                last + 1, "xyz"[axis], FEWEST_SAMPLES);
        for (size_t i = 0; i < last; i++)
            if ((periodic || (along[i + 1] > low && along[i] < high)) &&
                is_gap(along, last, i, high - low))
                return ns_refuse(input, row ? row[(i + 1) * stride] : 0,
                                 "there is a gap before this sample, from %c = %.9g to %.9g; add "
                                 "the samples between",
                                 "xyz"[axis], along[i], along[i + 1]);
        double before = along[0] - low, after = high - along[last];
        double first_spacing = along[1] - along[0], last_spacing = along[last] - along[last - 1];
        if (before <= short_of_end * first_spacing && after <= short_of_end * last_spacing)
            continue;
        /* On a periodic axis any one period will do. */
        if (periodic && before + after <= short_of_period * fmax(first_spacing, last_spacing))
            continue;
        return ns_refuse(input, row ? row[after > before ? last * stride : 0] : 0,
                         "the samples stop here: they cover %c from %.9g to %.9g, but the domain "
                         "is [%.9g, %.9g]; extend them, or change the domain",
                         "xyz"[axis], along[0], along[last], low, high);
    }
    return NS_OK;
}
