/* Every one-step method, rewritten as one kind of program. Stage i fills register v_i:
 *
 *     (I - shift dt L) v_i = action + sum_j right[j] v_j
 *
 * and the step adds sum_j result[j] v_j to u. The runtime has one stepper, which runs these. */
#pragma once

#include "spec/problem.h"

#include <complex.h>

enum { MAX_REGISTERS = 3 * MAX_STAGES + 4, MAX_WALL_TERMS = 2 * (MAX_STAGES + 1) + 1 };

typedef enum {
    ACTION_NONE,
    ACTION_RATE,            /* dt F(u + sum_j state[j] v_j) */
    ACTION_APPLY,           /* dt L (sum_j state[j] v_j) */
    ACTION_APPLY_TO_START,  /* dt L u */
    ACTION_TIME_DERIVATIVE, /* dt^2 times the partial derivative of F in t */
    ACTION_REMAINDER,       /* of an exponential method: F - L, at the state that its parts give */
} Action;

typedef struct {
    Action action;
    double time, shift;
    double state[MAX_REGISTERS], right[MAX_REGISTERS];
    /* Boundary data g: the change in the stage's state, and those of v_i. They are weights of
     * g(t_j) - g(t_0) at each node, of dt g'(t_j) at each node, and of dt^2 times the curvature. */
    double wall_state[MAX_WALL_TERMS], wall_result[MAX_WALL_TERMS];
} Stage;

typedef struct {
    LIST(Stage) stage;
    double result[MAX_REGISTERS], error[MAX_REGISTERS];
    bool has_error;
    const Tableau *exponential; /* NULL for any other kind */
    int nodes;
    double node[MAX_STAGES + 1];
    bool stiff_curvature; /* the curvature is g'' less the boundary value of L u_t */
} Stages;

typedef struct {
    bool implicit;       /* false where L is zero */
    bool jacobian;       /* L is the exact linearisation */
    bool time_dependent; /* F depends on t other than through boundary data */
    bool estimate;       /* use the embedded weights, if there are any */
    bool corrected;      /* stage_boundary */
    bool whole; /* stage i solves mass(U) = mass(u) + sum_j right[j] v_j + shift v_i, for v_i = dt
                   F(U) */
} StageNeeds;

Stages stages_build(Arena *arena, const Tableau *tableau, StageNeeds needs);

/* What one step multiplies u by, when dt F = z u and dt L = z_implicit. */
double complex stages_amplification(const Stages *stages, double complex z,
                                    double complex z_implicit);
