#pragma once

#include "spec/problem.h"

/* Refuses what a Chebyshev grid cannot do. */
void check_chebyshev(const Problem *problem);
