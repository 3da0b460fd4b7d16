/* The principal symbol of a system: which fields differentiate one another, and how often. */
#pragma once

#include "spec/problem.h"

/* The evolving fields on which a field depends and which depend on it, itself included. */
uint32_t coupled_with(const Problem *problem, int field);
/* The most derivatives that one field's rate takes of another; -1 if it is free of it. */
int coupling_order(const Problem *problem, int rate, int field);
/* Whether a field is one of a pair whose terms of this even order damp every wave on the initial
 * data, whatever the sign of its own term. */
bool pair_diffuses(const Problem *problem, int field, int order);
/* Whether some field's rate differentiates another that is coupled with it. */
bool is_system(const Problem *problem);
/* The traces that suit the symbol. */
SystemTraces system_traces(const Problem *problem);
/* Central traces throughout, which are stable wherever a constant-coefficient system is. */
SystemTraces central_traces(const Problem *problem);
