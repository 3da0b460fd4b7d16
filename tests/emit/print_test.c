/* Printed C, compiled and run, against values that never went through the graph. */
#include "base/text.h"
#include "emit/kernel.h"
#include "expr/sample.h"

#include <stdlib.h>

enum { SAMPLES = 500 };

static const Array LANES = {SYM_LOCAL, "lanes"};

static const char program[] =
    "#include <nullstep/simd.h>\n"
    "#include <stdio.h>\n"
    "int main(void) {\n"
    "    const ns_point *at = &(ns_point){.x = {%.17g}, .parameter = (double[]){%.17g}};\n"
    "    NS_UNUSED const ns_vec lanes = ns_splat(at->x[0]);\n"
    "    static %s out[%d];\n"
    "%s%s"
    "    for (int n = 0; n < %d; n++) printf(\"%%.17g\\n\", out[n]%s);\n"
    "}\n";

START_TEST(printed_kernels_have_the_right_values) {
    bool vectors = _i;
    const Problem *problem = read_problem(
        "return { u_t = param('p', 1), domain = { 0, 1 }, initial = 0, t_end = 1 }", NULL);
    Graph *graph = problem->graph;
    Sampler sampler = {graph, 11, 0.63, -1.37,
                       vectors ? element_of(graph, &LANES, 0, 0)
                               : symbol(graph, SYM_COORDINATE, 0)};
    Kernel kernel = {vectors ? KERNEL_ROW : KERNEL_POINT, .weights_in_place = _i == 2};
    double expected[SAMPLES];
    for (int n = 0; n < SAMPLES; n++) {
        Sample sample = sample_expression(&sampler, 2 + n % 6);
        assign(&kernel, sample.e, "out[%d]", n);
        expected[n] = sample.value;
    }
    PrintedKernel printed = kernel_print(problem, &kernel);
    const char *source =
        write_scratch("printed.c", text(program, sampler.x, sampler.parameter,
                                        vectors ? "ns_vec" : "double", SAMPLES, printed.before,
                                        printed.body, SAMPLES, vectors ? "[NS_WIDTH - 1]" : ""));
    Outcome built = execute(WORDS("cc", "-Wall", "-Wextra", "-Werror", "-Iruntime/include", source,
                                  "-o", scratch_path("printed"), "-lm"));
    ck_assert_msg(built.status == 0, "%.1500s", built.errors);
    char *output = (char *)execute(WORDS(scratch_path("printed"))).output;
    for (int n = 0; n < SAMPLES; n++)
        ck_assert_double_eq_tol(strtod(output, &output), expected[n], 1e-10);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, printed_kernels_have_the_right_values, 0, 3);
}
