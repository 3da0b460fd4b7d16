/* Orders a kernel's operations, and prints them. Templates see these members by the same names. */
#pragma once

#include "space/program.h"

typedef struct {
    const char *before; /* what is the same in every row, and the values that a sweep carries */
    const char *body;
    int warm_up;     /* a sweep starts at row -warm_up, and stores nothing before row 0 */
    int halo;        /* how many rows beyond either end it reads */
    int reach;       /* how many of those bear on its results */
    int first, last; /* the rows of its window, relative to the present one */
    int operations;  /* additions, multiplications and calls in the body */
    int statements;
    bool emits, reads_point; /* whether it needs EMIT, and `at` */
    /* Those that it reads or writes. Templates see `uses`: by an array's name, the set of indices.
     */
    ExprList elements;
} PrintedKernel;

PrintedKernel kernel_print(const Problem *problem, const Kernel *kernel);
