/* Whether samples are enough to interpolate over the whole domain. */
#include "io/samples.h"
#include "io/words.h"

enum { FEWEST_SAMPLES = 4, NEIGHBOURS = 3 };

typedef struct {
    const char *path;
    const double *along;
    size_t count;
    char name;
    const size_t *row;
    size_t stride; /* between rows along the axis */
} Axis;

static ns_word row_word(const Axis *axis, size_t i) {
    return axis->row ? ns_word_of(" row %zu:", axis->row[i * axis->stride]) : ns_word_of("%s", "");
}

static double spacing(const Axis *axis, size_t i) { return axis->along[i + 1] - axis->along[i]; }

/* Uneven spacing is allowed. A gap breaks an even run, or dwarfs the intervals around it. */
static bool is_gap(const Axis *axis, size_t i, double length) {
    double least = HUGE_VAL, most = 0, width = spacing(axis, i);
    for (size_t j = i > NEIGHBOURS ? i - NEIGHBOURS : 0; j <= i + NEIGHBOURS && j + 1 < axis->count;
         j++)
        if (j != i) least = fmin(least, spacing(axis, j)), most = fmax(most, spacing(axis, j));
    return (most < 1.1 * least && width > 1.7 * most) || (width > 3 * most && width > length / 10);
}

static ns_status check_axis(const Axis *axis, const ns_grid *grid, int index, const ns_box *domain,
                            ns_fault *fault) {
    double low = domain->low[index], high = domain->high[index];
    size_t last = axis->count - 1;
    if (axis->count < FEWEST_SAMPLES)
        return ns_fail(fault, NS_BAD_INPUT,
                       "%s:%s the samples end here, with only %zu along %c, which is too few; give "
                       "at least %d",
                       axis->path, row_word(axis, last).text, axis->count, axis->name,
                       FEWEST_SAMPLES);
    for (size_t i = 0; i < last; i++) {
        bool matters =
            grid->period[index] > 0 || (axis->along[i + 1] > low && axis->along[i] < high);
        if (matters && is_gap(axis, i, high - low))
            return ns_fail(fault, NS_BAD_INPUT,
                           "%s:%s there is a gap before this sample, from %c = %.9g to %.9g; add "
                           "the samples between",
                           axis->path, row_word(axis, i + 1).text, axis->name, axis->along[i],
                           axis->along[i + 1]);
    }
    double before = axis->along[0] - low, after = high - axis->along[last];
    double first_spacing = spacing(axis, 0), last_spacing = spacing(axis, last - 1);
    bool covered = before <= 1.05 * first_spacing && after <= 1.05 * last_spacing;
    /* On a periodic axis any one period will do. */
    if (grid->period[index] > 0)
        covered |= before + after <= 1.5 * fmax(first_spacing, last_spacing);
    if (covered) return NS_OK;
    return ns_fail(
        fault, NS_BAD_INPUT,
        "%s:%s the samples stop here: they cover %c from %.9g to %.9g, but the domain is "
        "[%.9g, %.9g]; extend them, or change the domain",
        axis->path, row_word(axis, after > before ? last : 0).text, axis->name, axis->along[0],
        axis->along[last], low, high);
}

ns_status ns_check_coverage(const char *path, const ns_grid *grid, const size_t *row,
                            const ns_box *domain, ns_fault *fault) {
    size_t stride = 1;
    for (int i = 0; i < grid->model->dimension; i++) {
        Axis axis = {path, grid->along[i], grid->count[i], "xyz"[i], row, stride};
        NS_TRY(check_axis(&axis, grid, i, domain, fault));
        stride *= grid->count[i];
    }
    return NS_OK;
}
