#include "line/line.h"
void ns_line_wall_stiffness(ns_space *space, double dt, const double *change, double *out) {
    (void)space, (void)dt, (void)change, (void)out;
}
