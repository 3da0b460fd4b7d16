/* Time derivatives as people write them, brought to the form d/dt mass = equation. A ddt whose
 * coefficient is constant in time joins the mass, which steps then conserve. Any other is taken by
 * the chain rule, with a hidden field for each rate that it needs. */
#pragma once

#include "spec/problem.h"

/* Whether `e` takes two time derivatives of a field, which is given by its symbol. */
bool takes_second_ddt(Expr *e, Expr *field);
/* Lowers a field's `equation`, which is a rate or else a residual. The initial data are known. */
void lower_ddts(Problem *problem, int field, bool is_residual);
/* `e` with each ddt taken by the chain rule. It may add fields. */
Expr *with_rates(Problem *problem, Expr *e);
/* The same for what is only reported, which takes a rate itself wherever that is explicit. */
Expr *measured_rates(Problem *problem, Expr *e);
/* Gives each velocity that is differentiated the rates of its field's conditions. */
void add_velocity_conditions(Problem *problem);
/* Multiplies both sides of an equation, and the data of its fluxes, by a number. */
void scale_equation(Problem *problem, int field, double factor);
