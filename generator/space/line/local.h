/* A linear system, seen from one cell, as in hybridised DG. Cells exchange traces: the share of a
 * face value that comes from one side.
 *
 * Unknowns: the modes of the fields, the traces that go right, those that go left, then the modes
 * of the other variables. Inputs: the right-hand side's modes, the traces that arrive from the
 * left, those from the right, then the boundary data. The first `outputs` of each list thus
 * correspond.
 */
#pragma once

#include "space/line/cell.h"

typedef struct {
    int variable; /* the one that it defines, or whose face value it is part of */
    bool trace;
} Unknown;

/* Equation i belongs to unknown i: the sum over all columns of entry[i][column] times the unknown
 * or input in that column is zero. */
typedef struct {
    const LinearForm *linear;
    Cell *cell;
    int modes, rightward, leftward, outputs;
    int unknowns, columns;
    Unknown *unknown;
    const char **name; /* by column, for readers of the generated code */
    Expr ***entry;
} LocalSystem;

Expr *inverse_shift(Graph *graph);

/* The equations are (M u - r) / shift = L u, where M is zero for a constraint. With `walls`,
 * the entries hold for the cells at the ends too. */
LocalSystem local_system(const Basis *basis, const LinearForm *linear, bool walls);

/* The same cell after symbolic elimination: `matrix` w = `to_core`^T inputs, and
 * outputs = `from_core` w + `direct` inputs. Matrices are indexed [row][column]. */
typedef struct {
    int size;
    int *unknown; /* those that make up w */
    Expr ***matrix, ***to_core, ***from_core, ***direct;
} CoreSystem;

CoreSystem local_eliminate(const LocalSystem *local);

Expr ***expr_matrix(Graph *graph, int rows, int columns);
