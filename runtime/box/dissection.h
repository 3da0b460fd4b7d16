/* Nested dissection: an order of elimination that keeps sparse factors small. */
#pragma once

#include "box/operator.h"

/* Lists the rows of the assembled operator in that order. */
void ns_box_dissect(const ns_box_operator *op, int64_t *order);
