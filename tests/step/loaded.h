/* Runs a generated model in the test's own process, where its insides can be seen. */
#pragma once

#include "core/solver.h"
#include "support/support.h"

#include <dlfcn.h>

/* Once in a test, as the library is rebuilt in place. */
static inline const ns_model *load_model(const char *spec, const char *setting) {
    const char *folder = scratch_path("library");
    Outcome made = execute(
        WORDS(gen_path(), spec_path(spec), "-o", folder, "--set", "name=loaded", "--set", setting));
    if (made.status == 0)
        made = execute(WORDS("make", "-s", "-C", folder, "CFLAGS=-O1", "libloaded.so"));
    ck_assert_msg(made.status == 0, "%.1500s", made.errors);
    void *library = dlopen(text("%s/libloaded.so", folder), RTLD_NOW);
    ck_assert_msg(library, "%s", dlerror());
    return ((const ns_model *(*)(void))dlsym(library, "loaded_model"))();
}

static inline ns_solver *create_solver(const ns_model *model, ns_options options) {
    ns_solver *solver = NULL;
    options.threads = 1;
    ck_assert_int_eq(ns_create(model, &options, &solver), NS_OK);
    return solver;
}

static inline void advance(ns_solver *solver, double t) {
    ck_assert_msg(ns_advance(solver, t) == NS_OK, "%s", ns_message(solver));
}
