/* Meshes along one axis, and polynomials on their cells. */
#include "space/cells.h"

static ns_status place_faces(ns_space *space, const ns_mesh *mesh, int cells, double *face) {
    ns_point at = space->at;
    double *widths = NS_NEW(space->arena, double, mesh->pattern);
    NS_TRY(ns_allocated(space->arena));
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
    return NS_OK;
}

ns_status ns_mesh_faces(ns_space *space, int axis, double **faces) {
    const ns_mesh *mesh = &space->model->mesh[axis];
    int cells = space->options.cells[axis];
    double *face = *faces = NS_NEW(space->arena, double, cells + 1);
    NS_TRY(ns_allocated(space->arena));
    NS_TRY(place_faces(space, mesh, cells, face));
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

int ns_find_cell(const double *faces, int cells, double x) {
    int low = 0, high = cells;
    double slack = 4e-16 * fmax(fabs(faces[0]), fabs(faces[cells]));
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(x + slack >= faces[middle] ? &low : &high) = middle;
    }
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

void ns_gauss_rule(int count, double *node, double *weight) {
    for (int q = 0; q < count; q++) {
        double x = -cos(M_PI * (q + 0.75) / (count + 0.5)), slope = 1, value[count + 1];
        for (int pass = 0; pass < 6; pass++) {
            ns_legendre(count + 1, x, value);
            slope = count * (x * value[count] - value[count - 1]) / (x * x - 1);
            x -= value[count] / slope;
        }
        node[q] = x;
        weight[q] = 2 / ((1 - x * x) * slope * slope);
    }
}
