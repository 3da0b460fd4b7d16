/* A form on one 1D cell, multiplied out: each mode of each variable becomes an expression. */
#pragma once

#include "expr/walk.h"
#include "scheme/basis.h"
#include "space/form/form.h"

/* The columns of the runtime's geometry table. */
enum { GEOMETRY_CENTRE, GEOMETRY_WIDTH, GEOMETRY_FIRST, GEOMETRY_LAST };

/* Mode n of field f is column f * modes + n. */
extern const Array STATE;

typedef struct Cell {
    Graph *graph;
    const Basis *basis;
    const Form *form;
    Expr *width;
    Expr ***modes;        /* by variable; set one beforehand to make it an input */
    Array a1[MAX_FIELDS]; /* where it varies: its samples, by point */
    struct CellPoint *point;
} Cell;

Cell *cell_create(const Basis *basis, const Form *form);

Expr **cell_modes(Cell *cell, int variable);
/* A pointwise expression at one of the basis's points. */
Expr *cell_value(Cell *cell, Expr *e, int point);
/* A face value at the left (0) or the right (1) end. */
Expr *cell_face(Cell *cell, Expr *face, int end);
/* Nonzero in the cell at that end of the domain. */
Expr *cell_is_at_end(const Cell *cell, int end);

Expr **cell_project(Cell *cell, Expr *e);
/* The modes of a derivative times the width, given its two face values. */
Expr **cell_difference(Cell *cell, Expr *volume, Expr *const face[2]);
/* The same for the slope of a projection inside the cell. */
Expr **cell_slope(Cell *cell, Expr *e);
/* The modes of a field's rate, with its source. */
Expr **cell_rate(Cell *cell, int field);
