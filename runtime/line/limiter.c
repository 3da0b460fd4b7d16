#include "line/line.h"
void ns_line_limit(ns_space *space, double *state) { (void)space, (void)state; }
