#include "base/blas.h"

#include "base/memory.h"

#include <lapacke.h>
#include <math.h>
#include <sys/mman.h>

/* NULL unless the BLAS is OpenBLAS. */
int openblas_get_num_threads(void) __attribute__((weak));
void openblas_set_num_threads(int threads) __attribute__((weak));

/* The runtime's only global: it mirrors state that OpenBLAS keeps for the whole process. */
static struct {
    int users, host_threads;
    bool has_buffer;
} blas;

void ns_blas_enter(void) {
    if (!openblas_get_num_threads || !openblas_set_num_threads) return;
#pragma omp critical(ns_blas)
    {
        int threads = openblas_get_num_threads();
        if (blas.users++ == 0 || threads > 1) blas.host_threads = threads;
        if (threads > 1) openblas_set_num_threads(1);
    }
}

void ns_blas_leave(const int *scope) {
    (void)scope;
    if (!openblas_get_num_threads || !openblas_set_num_threads) return;
#pragma omp critical(ns_blas)
    if (--blas.users == 0 && blas.host_threads > 1) openblas_set_num_threads(blas.host_threads);
}

/* A factorisation of any size takes the buffer, and leaves it for later calls. */
static bool claim_buffer(size_t size) {
    void *room = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) return false;
    munmap(room, size);
    return LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, 1, 1, &(double){1}, 1, &(lapack_int){0}) == 0;
}

ns_status ns_blas_claim_buffer(ns_fault *fault) {
    enum { MIB = 129 };
    if (!openblas_get_num_threads || isinf(ns_address_limit())) return NS_OK;
    bool claimed = false;
#pragma omp critical(ns_blas)
    claimed = blas.has_buffer = blas.has_buffer || claim_buffer((size_t)MIB << 20);
    return claimed ? NS_OK
                   : ns_fail(fault, NS_FAILED,
                             "out of memory: OpenBLAS needs %d MiB of address space; raise "
                             "ulimit -v",
                             MIB);
}
