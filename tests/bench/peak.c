/* Measures one core's multiply-add peak, in operations a second, on the solvers' own vector type.
 */
#include "../../runtime/include/nullstep/simd.h"

#include <stdio.h>
#include <time.h>

enum { CHAINS = 12, PASSES = 5000000 };

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(void) {
    volatile double opaque = 0.5;
    ns_vec chain[CHAINS], factor = ns_splat(opaque), total = {0};
    for (int k = 0; k < CHAINS; k++) chain[k] = ns_splat(k);
    double start = seconds();
    for (int pass = 0; pass < PASSES; pass++) {
        NS_UNROLL
        for (int k = 0; k < CHAINS; k++) chain[k] = chain[k] * factor + factor;
    }
    for (int k = 0; k < CHAINS; k++) total += chain[k];
    opaque = ns_lane_sum(total);
    double spent = seconds() - start;
    printf("{\"seconds\": %g, \"operations\": %g}\n", spent, 2.0 * CHAINS * PASSES * NS_WIDTH);
    return 0;
}
