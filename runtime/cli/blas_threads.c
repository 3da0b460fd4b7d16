#include "cli/blas_threads.h"

#include "base/blas.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

void ns_stop_blas_threads(void) { ns_blas_enter(); }

#ifdef __GLIBC__
#include <sys/auxv.h>

/* OpenBLAS starts its threads as it is loaded. Under ulimit -v they wait for ever for their
 * buffers, and exit waits for them. Only the environment can prevent that, so the program starts
 * again with the setting, before any library has been initialised. */
static void start_without_threads(int argc, char **argv, char **environment) {
    (void)argc;
    static char setting[] = "OPENBLAS_NUM_THREADS=1";
    bool run_by_loader = !getauxval(AT_BASE); /* /proc/self/exe is then not this program */
    if (isinf(ns_address_limit()) || run_by_loader) return;
    size_t count = 0;
    for (; environment[count]; count++)
        if (strcmp(environment[count], setting) == 0) return;
    char *extended[count + 2];
    extended[0] = setting;
    memcpy(extended + 1, environment, (count + 1) * sizeof *extended);
    execve("/proc/self/exe", argv, extended);
}

__attribute__((section(".preinit_array"),
               used)) static __typeof__(start_without_threads) *const before_libraries =
    start_without_threads;
#endif
