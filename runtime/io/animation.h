/* An animation of a 1D or 2D solution. Its frames wait in a temporary file until the range of all
 * of them is known. When there are too many, every other one is dropped. */
#pragma once

#include "core/solver.h"

/* It starts as NULL, and lasts as long as the arena. */
typedef struct ns_animation ns_animation;

ns_status ns_animation_add(ns_animation **animation, ns_solver *solver, ns_arena *arena);
ns_status ns_animation_draw(ns_animation *animation, const char *path, const ns_space *space);
