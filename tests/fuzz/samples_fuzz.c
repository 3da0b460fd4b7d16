/* Any bytes are either refused with a message, or become a grid that can be interpolated. */
#include "fuzz.h"

#include "io/samples.h"

static void check_grid(ns_grid *grid) {
    for (int axis = 0; axis < grid->model->dimension; axis++)
        for (size_t i = 1; i < grid->count[axis]; i++)
            REQUIRE(grid->along[axis][i] > grid->along[axis][i - 1]);
    for (size_t i = 0; i < grid->points * (size_t)grid->model->fields; i++)
        REQUIRE(isfinite(grid->value[i]));
    for (int n = 0; n <= 4; n++) {
        double values[NS_MAX_FIELDS];
        ns_grid_interpolate(grid, (double[]){0.75 * n, 3 - 0.75 * n, 0.75 * n}, values);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const ns_box domain = {{0, 0, 0}, {3, 3, 3}};
    char *bytes = copy_of(data, size);
    for (const ns_model *model = models; model < models + MODELS; model++) {
        ns_fault fault = {""};
        NS_SCRATCH(arena, &fault);
        ns_grid grid = {model, &arena};
        ns_status status =
            ns_parse_samples((ns_input){"file", &arena}, bytes, size, &domain, &grid);
        if (status == NS_OK)
            check_grid(&grid);
        else
            REQUIRE(status == NS_BAD_INPUT && strncmp(fault.text, "file:", 5) == 0);
    }
    free(bytes);
    return 0;
}
