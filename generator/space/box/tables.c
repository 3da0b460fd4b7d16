/* The basis of a cell: products of the Legendre polynomials of a line. */
#include "space/box/tables.h"

#include "scheme/basis.h"

typedef struct {
    int degree[MAX_AXES];
} Mode;
typedef LIST(Mode) ModeList;

/* The degree along the first axis runs fastest. */
static ModeList modes_in(const Problem *problem, int dimension) {
    ModeList modes = {0};
    int line = problem->degree + 1, count = 1;
    for (int axis = 0; axis < dimension; axis++) count *= line;
    for (int n = 0; n < count; n++) {
        Mode mode = {{n % line, n / line % line, n / (line * line)}};
        if (problem->basis == BASIS_TENSOR ||
            mode.degree[0] + mode.degree[1] + mode.degree[2] < line)
            PUSH(problem->graph->arena, modes, mode);
    }
    return modes;
}

/* Lists the modes whose trace is a given mode of a face. Returns their number. */
static int put_modes_behind(Value *list, ModeList modes, int axis, Mode face) {
    int count = 0;
    for (int m = 0; m < modes.count; m++) {
        const int *own = modes.item[m].degree;
        if (own[axis == 0] != face.degree[0] || own[axis == 2 ? 1 : 2] != face.degree[1]) continue;
        put_number(list, NULL, m);
        count++;
    }
    return count;
}

static void put_matrix(Value *file, const char *key, Matrix matrix, int rows, int columns) {
    Value *table = put_table(file, key);
    for (int i = 0; i < rows; i++)
        put_numbers(table, NULL, matrix_row(file->arena, matrix, i), columns);
}

int put_cell_tables(const Problem *problem, Value *file) {
    Basis basis = basis_create(problem);
    ModeList modes = modes_in(problem, problem->dimension);
    ModeList faces = modes_in(problem, problem->dimension - 1);
    put_flag(file, "total", problem->basis == BASIS_TOTAL);
    put_numbers(file, "nodes", basis.point, basis.inner);
    put_matrix(file, "legendre", basis.values, basis.inner, basis.modes);
    put_matrix(file, "projection", basis.project, basis.modes, basis.inner);
    if (problem->interpolate_at.count) {
        put_numbers(file, "fit_nodes", basis.initial.point, basis.modes);
        put_matrix(file, "fit", basis.initial.modes, basis.modes, basis.modes);
    }
    Value *degrees = put_table(file, "degrees");
    EACH (mode, modes)
        put_numbers(degrees, NULL, (double[]){mode->degree[0], mode->degree[1], mode->degree[2]},
                    MAX_AXES);
    Value *behind = put_table(file, "behind"), *depth = put_table(file, "depth");
    for (int axis = 0; axis < problem->dimension; axis++) {
        Value *along = put_table(behind, NULL);
        EACH (face, faces) {
            int count = put_modes_behind(put_table(along, NULL), modes, axis, *face);
            if (axis == 0) put_number(depth, NULL, count);
        }
    }
    return modes.count;
}
