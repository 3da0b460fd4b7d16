/* Semi-coarsening, in rounds. Each merges only the cells that are among the narrowest along any
 * axis, so long or graded cells become squarer, which is what the smoother needs. */
#include "box/levels.h"

/* A round merges neighbours up to this many times the narrowest width, which it then doubles. */
#define WIDEST_MERGER 2.9
/* A cell below this share of its neighbour's width would slow the smoother. */
#define SLIVER 0.6

/* Returns the number of coarse cells. */
static int merge_cells(const double *face, int cells, double widest, int *first_child) {
    int count = 0;
    for (int cell = 0; cell < cells; count++) {
        first_child[count] = cell++;
        if (cell < cells && face[cell + 1] - face[cell - 1] <= widest) cell++;
        /* A last cell that is left over would become a sliver. */
        double width = face[cell] - face[first_child[count]];
        if (cell == cells - 1 && width > widest / 2 && face[cells] - face[cell] < SLIVER * width &&
            cell - first_child[count] > 1)
            cell++;
    }
    first_child[count] = cells;
    return count;
}

/* Adds a level after `level`, unless no cells along the axis merge. */
static ns_status halve(const ns_box_space *box, ns_box_level *level, int axis, double widest) {
    ns_space *space = box->space;
    int cells[NS_AXES] = {level->grid.cells[0], level->grid.cells[1], level->grid.cells[2]};
    int *first_child = NS_NEW(space->arena, int, cells[axis] + 1);
    NS_TRY(ns_allocated(space->arena));
    cells[axis] = merge_cells(level->faces[axis], cells[axis], widest, first_child);
    if (cells[axis] == level->grid.cells[axis]) return NS_OK;

    ns_box_level *coarser = NS_NEW(space->arena, ns_box_level, 1);
    double *face = NS_NEW(space->arena, double, cells[axis] + 1);
    NS_TRY(ns_allocated(space->arena));
    for (int i = 0; i <= cells[axis]; i++) face[i] = level->faces[axis][first_child[i]];
    coarser->grid = ns_box_grid_of(box, cells);
    coarser->grid.stored = box->grid.stored;
    for (int n = 0; n < NS_AXES; n++) {
        coarser->faces[n] = n == axis ? face : level->faces[n];
        coarser->grid.walls[n][0] = coarser->grid.walls[n][1] = true;
    }
    level->coarser = coarser;
    level->axis = axis;
    level->first_child = first_child;
    NS_TRY(ns_box_grid_fill(box, &coarser->grid, coarser->faces));
    return ns_box_transfers_create(box, level);
}

ns_status ns_box_levels_create(const ns_box_space *box, ns_box_level *finest) {
    ns_box_level *level = finest;
    *level = (ns_box_level){box->grid,
                            {box->space->vertex[0], box->space->vertex[1], box->space->vertex[2]},
                            .smooths = true};
    double widest = WIDEST_MERGER * box->space->at.h;
    while (level->grid.cells[0] > 1 || ns_box_rows(&level->grid) > 1) {
        /* x comes last, when there is least left to move between lanes. */
        for (int axis = box->dimension - 1; axis >= 0; axis--) {
            NS_TRY(halve(box, level, axis, widest));
            if (level->coarser) level = level->coarser;
        }
        level->smooths = true;
        widest *= 2;
    }
    return NS_OK;
}
