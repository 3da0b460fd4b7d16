/* Freezes an equation's coefficients at a point of the initial data. What is left is again a
 * problem, linear and along one axis, which the solver's own lowering can take. */
#pragma once

#include "spec/problem.h"

/* The fields that are analysed together, and the axis that their waves run along. */
typedef struct {
    const Problem *problem;
    uint32_t fields;
    int axis;
} Subject;
typedef LIST(Subject) SubjectList;
/* As an axis, of a problem in 2D: the frozen one is in 2D too. */
enum { BOTH_AXES = -1 };

typedef LIST(Probe) ProbeList;

static inline bool has_field(Subject subject, int field) { return subject.fields >> field & 1; }
/* The subject's field, or -1 if it has several. */
int sole_field(Subject subject);

/* Each field alone; and all together, if one's highest derivative is of another. */
SubjectList leading_subjects(const Problem *problem, int axis);
/* Every evolving field. */
Subject whole_system(const Problem *problem, int axis);

/* The highest-order terms, with a coefficient of size 1. */
Problem *freeze_leading(Subject subject);
/* Gives such a problem the kinds of condition that the subject has, with no data. False if it has
 * none. */
bool freeze_walls(Subject subject, Problem *frozen);
/* The terms of order `lowest` and above. */
Problem *freeze_at(Subject subject, Probe point, int lowest);
/* An expression in the spec's terms, such as a stabiliser, along the subject's axis. */
Expr *freeze_term(Subject subject, Probe point, Expr *term, Problem *frozen);

/* Where the coefficients are largest and smallest; at least one point. */
ProbeList extreme_points(Subject subject);
/* The value of an expression in fields or jets. */
double initial_value(Expr *e, Probe point);
/* Of a frozen problem: what multiplies that derivative of `field` in the equation of `rate`. */
double frozen_coefficient(const Problem *frozen, int rate, int field, int derivatives);
