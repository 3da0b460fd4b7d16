#include "core/parallel.h"

#include "core/fpu.h"

void ns_parallel(const ns_space *space, int count, ns_task *task, void *context) {
    int threads = space->options.threads < count ? space->options.threads : count;
    if (threads <= 1) {
        for (int index = 0; index < count; index++) task(context, index);
        return;
    }
    ns_fpu_mode mode = ns_fpu_get();
#pragma omp parallel num_threads(threads)
    {
        ns_fpu_mode own = ns_fpu_get();
        ns_fpu_restore(mode);
#pragma omp for schedule(static) nowait
        for (int index = 0; index < count; index++) task(context, index);
        ns_fpu_restore(own);
    }
}
