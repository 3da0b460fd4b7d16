/* transforms POINTS COUNT: the time of that many real transforms, half of them each way, with the
 * best plans that FFTW can measure and data that stay in the cache. */
#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 3) return EXIT_FAILURE;
    int points = (int)strtol(argv[1], NULL, 10);
    long count = strtol(argv[2], NULL, 10);
    double *given = fftw_alloc_real((size_t)points), *returned = fftw_alloc_real((size_t)points);
    fftw_complex *modes = fftw_alloc_complex((size_t)points / 2 + 1);
    fftw_plan to_modes = fftw_plan_dft_r2c_1d(points, given, modes, FFTW_MEASURE);
    fftw_plan to_grid = fftw_plan_dft_c2r_1d(points, modes, returned, FFTW_MEASURE);
    for (int i = 0; i < points; i++) given[i] = exp(sin(2 * M_PI * i / points));

    double start = now();
    for (long done = 0; done < count; done += 2) {
        fftw_execute(to_modes);
        fftw_execute(to_grid);
    }
    printf("{\"seconds\": %.9g, \"round_trip\": %.17g}\n", now() - start,
           returned[1] / points / given[1]);
    fftw_destroy_plan(to_modes);
    fftw_destroy_plan(to_grid);
    fftw_free(given);
    fftw_free(returned);
    fftw_free(modes);
    return EXIT_SUCCESS;
}
