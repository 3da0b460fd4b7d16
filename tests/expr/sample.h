/* Seeded random expressions in x and one parameter, each with a value that plain C has computed. */
#pragma once

#include "expr/walk.h"
#include "support/support.h"

typedef struct {
    Graph *graph;
    uint64_t seed;
    double x, parameter;
    Expr *variable; /* what stands for x */
} Sampler;

typedef struct {
    Expr *e;
    double value;
} Sample;

/* Every part is finite and of modest size. */
Sample sample_expression(Sampler *sampler, int depth);
/* A Valuation whose context is a Sampler. */
double sampled_value(const Expr *symbol, void *sampler);
