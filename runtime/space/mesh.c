/* Meshes along one axis, and polynomials on their cells. */
#include "space/cells.h"

#include <string.h>

static ns_status mesh_axis(ns_space *space, int axis) {
    const ns_mesh *mesh = &space->model->mesh[axis];
    int cells = space->options.cells[axis];
    ns_point at = space->at;
    double *face = space->vertex[axis] = NS_NEW(space->arena, double, cells + 1);
    double *widths = NS_NEW(space->arena, double, mesh->pattern);
    NS_TRY(ns_allocated(space->arena));
    if (space->faces && axis == 0) {
        memcpy(face, space->faces, (size_t)(cells + 1) * sizeof *face);
        space->faces = face;
        space->at.h = ns_narrowest_piece(&(ns_partition){cells + 1, .at = face});
        return NS_OK;
    }
    if (mesh->pattern) mesh->function(&at, widths);
    for (int j = 0; j <= cells; j++) {
        at.x[0] = (double)j / cells;
        if (!mesh->function)
            face[j] = j;
        else if (!mesh->pattern)
            mesh->function(&at, &face[j]);
        else if (j > 0)
            face[j] = face[j - 1] + widths[(j - 1) % mesh->pattern];
    }
    if (axis >= space->model->dimension) return NS_OK;
    double low = space->domain.low[axis], length = space->domain.high[axis] - low;
    double first = face[0], span = face[cells] - first, smallest = length / cells;
    for (int j = 0; j <= cells; j++) {
        face[j] = j < cells ? low + length * ((face[j] - first) / span) : space->domain.high[axis];
        if (j > 0 && !(face[j] > face[j - 1]))
            return ns_fail(
                space->fault, NS_BAD_INPUT,
                "cell %d of the mesh has no width; make the mesh increase, or use fewer cells", j);
        if (j > 0 && mesh->function) smallest = fmin(smallest, face[j] - face[j - 1]);
    }
    if (space->at.h == 0 || smallest < space->at.h) space->at.h = smallest;
    return NS_OK;
}

ns_status ns_mesh_create(ns_space *space) {
    for (int axis = 0; axis < NS_AXES; axis++) NS_TRY(mesh_axis(space, axis));
    return NS_OK;
}

int ns_find_cell(const ns_space *space, int axis, double x, double *xi) {
    const double *face = space->vertex[axis], rounding = 4e-16; /* of a face's position */
    int low = 0, high = space->options.cells[axis];
    double slack = rounding * fmax(fabs(face[0]), fabs(face[high]));
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(x + slack >= face[middle] ? &low : &high) = middle;
    }
    *xi = 2 * (x - face[low]) / ns_width(space, axis, low) - 1;
    return low;
}

void ns_legendre(int count, double x, double *value) {
    double before = 0, now = 1;
    for (int n = 0; n < count; n++) {
        value[n] = now;
        now = ((2 * n + 1) * x * now - n * before) / (n + 1);
        before = value[n];
    }
}

void ns_gauss_rule(int count, double *node, double *share) {
    enum { NEWTON_STEPS = 6 }; /* from that guess, enough for every digit */
    for (int q = 0; q < count; q++) {
        double x = -cos(M_PI * (q + 0.75) / (count + 0.5)), slope = 1, value[count + 1];
        for (int pass = 0; pass < NEWTON_STEPS; pass++) {
            ns_legendre(count + 1, x, value);
            slope = count * (x * value[count] - value[count - 1]) / (x * x - 1);
            double before = x;
            x -= value[count] / slope;
            if (x == before) break;
        }
        node[q] = x;
        share[q] = 1 / ((1 - x * x) * slope * slope);
    }
}
