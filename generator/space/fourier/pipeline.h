/* Decides what crosses between modes and the grid, and when. Linear terms stay on modes. A value is
 * a spectrum that is needed on the grid, and a product is what is formed there and sent back. */
#pragma once

#include "space/fourier/multiplier.h"

/* What the pipelines of one solver have in common. */
typedef struct {
    const Problem *problem;
    ExprMap terms;
    ExprList steady;                /* found once: see steady_input */
    const Array *modes[MAX_FIELDS]; /* of the state */
} Spectra;

void spectra_start(Spectra *spectra, const Problem *problem);
/* The input that holds the spectrum of a function of position, or a function of the wavenumbers. */
Expr *steady_input(Spectra *spectra, Expr *e);

typedef struct {
    Expr *source; /* what is transformed, in kernel inputs */
    Expr *result; /* the input that holds its transform */
    int pass;
    bool kept; /* it is read later than its strip lasts */
} Transform;

typedef LIST(Transform) TransformList;

typedef struct {
    TransformList values, products; /* by slot */
    ExprList outputs;
    int passes;
} Pipeline;

typedef struct {
    Expr *const *expression; /* free of at() */
    int count;
    bool to_grid;
    bool runs_once;          /* so nothing is worth finding ahead */
    const Multiplier *times; /* of each spectrum, if given */
    const Pipeline *after;   /* whose transforms are at hand, if given */
} Request;

Pipeline pipeline_create(Spectra *spectra, Request request);
