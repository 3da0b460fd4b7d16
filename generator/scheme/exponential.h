/* Exponential methods: the linear term that they integrate exactly, and what they do to a mode. */
#pragma once

#include "scheme/scheme.h"

/* A field's row of it, written as in a spec: its stabiliser, and every other term that is linear in
 * the evolving fields with constant coefficients. */
Expr *exponential_term(const Scheme *scheme, int field);
/* Whether the scheme, or its adaptive steps, are exponential. */
static inline bool is_exponential(const Scheme *scheme) {
    return scheme->multistep || scheme->tableau->kind == TABLEAU_EXPONENTIAL;
}
/* Refuses an exponential tableau where it cannot work. */
void check_exponential(const Problem *problem);

/* What one step multiplies u by, when dt F = z u and dt L = z_linear. */
double complex exponential_amplification(const Tableau *tableau, double complex z,
                                         double complex z_linear);
/* Of stage i; 1 for the result. */
double node_of(const Tableau *tableau, int i);
/* The multiples of the step at which it takes phi functions. */
NumberList phi_steps(Arena *arena, const Tableau *tableau);
