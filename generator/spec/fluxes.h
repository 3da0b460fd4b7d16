#pragma once

#include "spec/sandbox.h"

/* The flux at a stack index (a sign, a weight or a function of the traces), for the derivative
 * that is `position`-th from the inside, counting from 1. */
Expr *read_flux_entry(Sandbox *sandbox, int index, int position, Place place);
/* Of an expression in traces: its derivative inside each cell, across the face. */
Expr *derivative_of_traces(Expr *e);
