#include "line/line.h"
void ns_line_review(ns_space *space, double t, double *state) { (void)space, (void)t, (void)state; }
