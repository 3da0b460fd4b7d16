/* What circulant.c and wavenumbers.c share. */
#pragma once

#include "box/operator.h"

#include <fftw3.h>

typedef struct {
    ns_vec re, im;
} Complex;

typedef struct {
    const ns_box_operator *op;
    ns_box_patch patch;
    int span[NS_AXES], offsets; /* of the stencil */
    double *stencil;            /* of A: [offset][row][column] */
    bool *used;                 /* by offset */
    int rows, vectors;          /* of wavenumbers; the latter along x */
    ptrdiff_t row_size, mode_size;
    double *spectrum;       /* [mode][row][wavenumber], transformed in place */
    double *phase[NS_AXES]; /* [offset][cos, sin][wavenumber] */
    int phases[NS_AXES];
    fftw_plan forward, backward;
    int pieces;
    char *room; /* for each piece's matrices */
    size_t room_size;
    double *vector;
    bool forwards;
} Circulant;

/* A task: solves in place for one piece of the spectrum. */
void ns_box_solve_wavenumbers(void *context, int piece);
