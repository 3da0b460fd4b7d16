/* Runs one suite, and leaves its counts beside the program for tests.mk to add up. */
#include "support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

int main(int argc, char **argv) {
    (void)argc;
    setenv("NULLSTEP_SCRATCH", text("%s.scratch", argv[0]), 1);
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    setenv("OMP_WAIT_POLICY", "passive", 0);
    unsetenv("MAKEFLAGS");
    unsetenv("MAKELEVEL");
    Suite *suite = suite_create(argv[0]);
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, 600);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner), passed = srunner_ntests_run(runner) - failed;
    srunner_free(runner);
    struct rusage used;
    getrusage(RUSAGE_CHILDREN, &used);
    printf("%s took %ld s of processor time\n", argv[0],
           used.ru_utime.tv_sec + used.ru_stime.tv_sec);
    FILE *counts = fopen(text("%s.counts", argv[0]), "w");
    if (!counts) return EXIT_FAILURE;
    fprintf(counts, "%d %d\n", passed, failed);
    return fclose(counts) == 0 && !failed ? EXIT_SUCCESS : EXIT_FAILURE;
}
