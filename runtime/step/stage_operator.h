/* The matrix of a whole stage, M - shift J, where the space has only a part of it. */
#pragma once

#include "step/stepper.h"

typedef struct ns_stage_operator ns_stage_operator;

/* Takes the place of the space's `implicit`, unless that is already the whole. */
ns_status ns_stage_operator_create(ns_space *space, ns_stage_operator **made);
/* Takes M and J at a copy of this state. `unit` has a typical size for each field. */
ns_status ns_stage_operator_move(ns_stage_operator *self, double t, const double *state,
                                 const double *unit);
