/* The 1D half of ns_plot_solution. */
#pragma once

#include "io/figure.h"
#include "io/plot.h"

/* Each adds the plots of every field to a figure whose layout is set. */
void ns_plot_curves(FILE *script, ns_solver *solver);
void ns_plot_history(FILE *script, ns_solver *solver, const ns_history *history);
