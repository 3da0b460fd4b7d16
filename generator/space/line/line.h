/* LDG and spectral volumes on a line: what line.c and solve.c share. */
#pragma once

#include "space/hoist.h"
#include "space/line/cell.h"
#include "space/program.h"

typedef struct {
    Program *program;
    Basis basis;
    FixedTable fixed;
    Value *systems;
    int system_count;
    Value *sources;       /* those that are functions of their own, */
    ExprList called;      /* and what each computes */
    bool two_sided;       /* some system is, so that its solves may need refining */
    bool samples_ends;    /* whether a1 is needed at the ends of cells */
    bool reads_a1_beyond; /* and in other cells */
} Line;

typedef enum { ROLE_STEP, ROLE_CONSTRAINT } Role;

/* Adds the kernel that moving boundary data need, if they do. */
void put_wall_operator(const Scheme *scheme, Value *file);
/* Adds the kernel that flux conditions and moving Robin ones need, if there are any. */
void put_wall_gaps(const Scheme *scheme, Value *file);

/* Adds the file that factors and solves one linear system. */
void add_system(Line *line, const LinearForm *linear, Role role);
