/* Which checkpoints a solver takes for its own, and the container that holds them. */
#include "support/support.h"

#include "io/checkpoint.h"
#include "spec/identity.h"

#include <stdio.h>

static const char spec[] =
    "return { u_t = dx(param('nu', 1) * (1 + u^2) * dx(u)) - 1e-9 * dxxxx(u) + at(u, 1),"
    "initial = where(lt(x, 1), x, 1), domain = { 0, 3 }, t_end = 1, boundary = {"
    "left = { u = 0, u_x = 1 }, right = { u = sin(t), u_x = 0 } } }";

#define RATE(diffusion, weak, point) "u_t=" diffusion " - " weak " * dxxxx(u) + at(u, " point ")"
#define DIFFUSION "dx(param('nu', 1) * (1 + u^2) * dx(u))"
#define WALLS(left, right) "boundary={ left = { " left " }, right = { " right " } }"
static const struct {
    const char *setting, *difference; /* NULL if the problem is the same */
} edits[] = {
    {"t_end=50"},
    {"name=other"},
    {"flux=+-+-"},
    {"tableau=ark436"},
    {"a1=constant"},
    {"dt=0.1"},
    {"quadrature=7"},
    {"error_region={ 1, 2 }"},
    {RATE("param('nu', 1) * ((1 + u * u) * dxx(u) + 2 * u * dx(u)^2)", "1e-9", "1")},
    {"initial=min(x, 1)"},
    {"domain={ 0, 3.0001 }", "domain"},
    {"mesh={ 1, 2 }", "mesh"},
    {"mesh=function(s) return 1.5 * (s + s^2) end", "mesh"},
    {"initial=where(lt(x, 1), x, 1.0001)", "initial data"},
    {"source=where(gt(t, 20), 1, 0)", "equations"},
    {RATE("dx(param('nu', 1) * (1 + u^4) * dx(u))", "1e-9", "1"), "equations"},
    {RATE(DIFFUSION, "2e-9", "1"), "equations"},
    {RATE(DIFFUSION, "1e-9", "2"), "equations"},
    {WALLS("u = 0, u_x = 1", "u = sin(2 * t), u_x = 0"), "boundary"},
    {WALLS("u = 0, u_x = 1", "u = sin(t), u_xx = 0"), "boundary"},
    {WALLS("u = sin(t), u_x = 0", "u = 0, u_x = 1"), "boundary"},
};

/* Reads a checkpoint of `written`, with one entry that no release knows, as one of `wanted`. */
static ns_status read_as(const Problem *written, const Problem *wanted, ns_fault *fault) {
    const char *path = scratch_path("state");
    ns_archive_writer writer;
    ck_assert_int_eq(ns_archive_begin(&writer, path, fault), NS_OK);
    ns_archive_put(&writer, "progress.of_a_later_release", (double[]){1, 2, 3}, 3);
    ns_archive_put_text(&writer, "layout", "1D ldg of degree 2 for u");
    ns_archive_put(&writer, "cells", (double[]){8, 1, 1}, 3);
    ns_archive_put(&writer, "identity", identity_of(written), IDENTITY_NUMBERS);
    ck_assert_int_eq(ns_archive_end(&writer, fault), NS_OK);
    ns_model model = {.space = "ldg",
                      .dimension = 1,
                      .degree = wanted->degree,
                      .fields = 1,
                      .field = &(ns_field){.name = "u"},
                      .cells = (const int[][NS_AXES]){{8, 1, 1}},
                      .identity = identity_of(wanted)};
    ns_checkpoint checkpoint;
    NS_SCRATCH(arena, fault);
    return ns_checkpoint_read(&checkpoint, (ns_input){path, &arena}, &model, (ns_team){0});
}

START_TEST(a_problem_is_what_it_states_not_how_it_is_solved) {
    ns_fault fault = {""};
    ns_status status =
        read_as(read_problem(spec, NULL), read_problem(spec, WORDS(edits[_i].setting)), &fault);
    ck_assert_msg(status == (edits[_i].difference ? NS_BAD_INPUT : NS_OK), "%s", fault.text);
    if (edits[_i].difference) assert_contains(fault.text, edits[_i].difference);
}

START_TEST(defaults_of_parameters_do_not_count_but_the_degree_does) {
    Problem *written = read_problem(spec, NULL), *wanted = read_problem(spec, NULL);
    ns_fault fault;
    wanted->parameters.item[0].value = 7;
    ck_assert_int_eq(read_as(written, wanted, &fault), NS_OK);
    wanted->degree = 3;
    ck_assert_int_eq(read_as(written, wanted, &fault), NS_BAD_INPUT);
    assert_contains(fault.text, "degree 2 for u rather than 1D ldg of degree 3");
}

static void assert_refused(const char *bytes, size_t size, const char *cause) {
    const char *path = scratch_path("damaged");
    FILE *file = fopen(path, "wb");
    fwrite(bytes, 1, size, file);
    ck_assert_int_eq(fclose(file), 0);
    ns_archive archive;
    ns_fault fault;
    NS_SCRATCH(arena, &fault);
    ck_assert_int_eq(ns_archive_read(&archive, (ns_input){path, &arena}), NS_BAD_INPUT);
    assert_contains(fault.text, cause);
}

START_TEST(any_cut_or_flipped_bit_is_found) {
    const char *path = scratch_path("whole");
    const double numbers[] = {-0.0, 0.1, 5e-324};
    double found[3];
    ns_archive_writer writer;
    ns_archive whole;
    ns_fault fault;
    NS_SCRATCH(arena, &fault);
    ck_assert_int_eq(ns_archive_begin(&writer, path, &fault), NS_OK);
    ns_archive_put(&writer, "state", numbers, 3);
    ck_assert_int_eq(ns_archive_end(&writer, &fault), NS_OK);
    ck_assert_int_eq(ns_archive_read(&whole, (ns_input){path, &arena}), NS_OK);
    ck_assert(ns_archive_get(&whole, "state", found, 3));
    ck_assert_mem_eq(found, numbers, sizeof numbers);
    char *bytes = memcpy(NEW(test_arena(), char, whole.size), whole.bytes, whole.size);
    for (size_t i = 0; i < whole.size; i++) {
        assert_refused(bytes, i, "cut short");
        bytes[i] ^= 2;
        assert_refused(bytes, whole.size,
                       i < 8    ? "not a checkpoint"
                       : i == 8 ? "damaged"
                       : i < 16 ? "newer Nullstep"
                                : "damaged");
        bytes[i] ^= 2;
    }
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_problem_is_what_it_states_not_how_it_is_solved, edits);
    tcase_add_test(tests, defaults_of_parameters_do_not_count_but_the_degree_does);
    tcase_add_test(tests, any_cut_or_flipped_bit_is_found);
}
