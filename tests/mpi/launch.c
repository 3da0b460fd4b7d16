#include "launch.h"

#include <stdlib.h>
#include <unistd.h>

static void keep_to_this_machine(void) {
    static const char *const settings[][2] = {{"OMPI_ALLOW_RUN_AS_ROOT", "1"},
                                              {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
                                              {"OMPI_MCA_btl", "self,vader"},
                                              {"OMPI_MCA_pml", "ob1"},
                                              {"OMPI_MCA_plm", "isolated"},
                                              {"OMPI_MCA_oob_tcp_if_include", "lo"},
                                              {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
                                              {"OMPI_MCA_mpi_yield_when_idle", "1"},
                                              {"OMPI_MCA_hwloc_base_binding_policy", "none"},
                                              {"OMPI_MCA_odls_base_sigkill_timeout", "0"},
                                              {"MPIEXEC_TIMEOUT", "20"},
                                              {"OPENBLAS_NUM_THREADS", "1"}};
    for (int i = 0; i < COUNT_OF(settings); i++) setenv(settings[i][0], settings[i][1], true);
}

Programs build_both(const char *spec) {
    keep_to_this_machine();
    const char *const *goals = WORDS("-j2", "all", "mpi");
    const char *serial = build_solver(spec, NULL, goals), *distributed = text("%s-mpi", serial);
    if (access(distributed, X_OK) != 0)
        ck_assert_int_eq(
            execute(WORDS("cp", text("%s/solver-mpi", build_folder(goals)), distributed)).status,
            0);
    return (Programs){serial, distributed};
}

const char *const *joined(const char *const *first, const char *const *second) {
    StringList all = {0};
    for (; *first; first++) PUSH(test_arena(), all, *first);
    for (; second && *second; second++) PUSH(test_arena(), all, *second);
    PUSH(test_arena(), all, NULL);
    return all.item;
}

Results run_on(int ranks, const char *program, const char *const *options) {
    return results_of(
        execute(joined(WORDS("mpiexec", "-n", text("%d", ranks), program, "--json"), options)));
}

Results succeed_on(int ranks, const char *program, const char *const *options) {
    Results results = run_on(ranks, program, options);
    ck_assert_msg(results.outcome.status == 0, "status %d on %d ranks: %.1500s",
                  results.outcome.status, ranks, results.outcome.errors);
    return results;
}

void assert_alike_outputs(const char *one, const char *other, double share) {
    Variable ours = read_variable(one, "u"), theirs = read_variable(other, "u");
    ck_assert_str_eq(ours.dimensions, theirs.dimensions);
    ck_assert_uint_eq(ours.count, theirs.count);
    double size = 0, gap = 0;
    for (size_t i = 0; i < ours.count; i++) {
        size = fmax(size, fabs(theirs.value[i]));
        if (!(fabs(ours.value[i] - theirs.value[i]) <= gap) && !isnan(gap))
            gap = fabs(ours.value[i] - theirs.value[i]);
    }
    ck_assert_msg(gap <= share * size && size > 0, "the outputs differ by %g of %g", gap, size);
}
