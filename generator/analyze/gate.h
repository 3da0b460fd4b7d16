/* Judges the scheme before a solver is written for it. */
#pragma once

#include "spec/problem.h"

/* Settles the defaults on which stability depends: the degree, the traces of a system, and the
 * basis. */
void choose_stable_defaults(Problem *problem);
/* Warns if the scheme lets some wave grow where the equation does not. */
void warn_of_instability(const Problem *problem);
