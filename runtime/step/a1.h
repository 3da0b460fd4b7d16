/* One field's a1, and the coefficient c that it must cover. */
#pragma once

#include "step/stepper.h"

typedef struct {
    int field;
    double *c;     /* at the start of the step */
    double *later; /* at a stage */
    bool too_low;  /* a stage found a1 below the bound */
} ns_a1;

static inline const ns_field *ns_field_of(const ns_stepper *stepper, const ns_a1 *a1) {
    return &stepper->space->model->field[a1->field];
}

/* a1.c */
ns_status ns_a1_create(ns_stepper *stepper, int field, ns_a1 *a1);
/* Raises c to `later`, wherever that is larger. */
void ns_a1_cover_later(const ns_stepper *stepper, ns_a1 *a1);
/* Makes a1 from c, and marks the factors out of date if it has changed. */
ns_status ns_a1_shape(ns_stepper *stepper, const ns_a1 *a1, double a0);

/* bound.c */
double ns_largest_sample(const ns_space *space, const double *c);
/* Whether `share` of the bound for these samples of c is above a1 anywhere, by enough to matter in
 * a step of dt. Any amount matters if dt is infinite. */
bool ns_breaks_bound(const ns_stepper *stepper, const ns_a1 *a1, const double *c, double share,
                     double dt);
/* The largest a1 / c, up to `most`. */
double ns_largest_ratio(const ns_space *space, const ns_a1 *a1, double most);
void ns_warn_of_bound(ns_stepper *stepper, const ns_a1 *a1, double t);
/* What to change in the spec. */
const char *ns_bound_remedy(const ns_field *field);
