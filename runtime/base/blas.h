/* What OpenBLAS needs of its callers. With another BLAS these do nothing. */
#pragma once

#include "base/message.h"

void ns_blas_enter(void);
void ns_blas_leave(const int *scope);
/* Keeps the BLAS on one thread until the block is left, as its results depend on their number. The
 * last to leave gives the host program its own setting back. */
#define NS_SERIAL_BLAS                                                                             \
    __attribute__((cleanup(ns_blas_leave), unused)) const int serial_blas = (ns_blas_enter(), 0)

/* Call before LAPACK or the BLAS is first used. OpenBLAS then maps a large buffer, and tries for
 * ever if the address space has no room for it. */
ns_status ns_blas_claim_buffer(ns_fault *fault);
