/* Built by embed_test.c against the public header alone. Exits with the line that fails. */
#include <nullstep/nullstep.h>

#include <math.h>
#include <string.h>

#define REQUIRE(condition)                                                                         \
    if (!(condition)) return __LINE__

const ns_model *heat_model(void);

static void not_finite(void *context, const double *x, double *values) {
    (void)context;
    values[0] = log(x[0] - 1);
}

static int stop_halfway(void *context, const ns_solver *solver) {
    return ns_time(solver) > *(double *)context;
}

static int describes_itself(ns_solver *solver) {
    double low, high;
    ns_domain(solver, &low, &high);
    REQUIRE(ns_dimension(solver) == 1 && low == 0 && high == 2 * M_PI);
    REQUIRE(ns_field_count(solver) == 1 && strcmp(ns_field_name(solver, 0), "u") == 0);
    REQUIRE(strcmp(ns_parameter_name(solver, 0), "nu") == 0 && !ns_parameter_name(solver, 1));
    REQUIRE(ns_parameter_value(solver, "nu") == 1 && isnan(ns_parameter_value(solver, "mu")));
    return 0;
}

static int survives_errors(ns_solver *solver, double *stop) {
    double u;
    REQUIRE(ns_set_parameter(solver, "mu", 1) == NS_BAD_INPUT && strstr(ns_message(solver), "mu"));
    REQUIRE(ns_set_parameter(solver, "nu", (double)NAN) == NS_BAD_INPUT);
    REQUIRE(ns_set_state(solver, 0, not_finite, NULL) == NS_BAD_INPUT);
    REQUIRE(ns_evaluate(solver, (double[]){7}, &u) == NS_BAD_INPUT);
    REQUIRE(ns_advance(solver, -1) == NS_BAD_INPUT);
    REQUIRE(ns_advance(solver, 1) == NS_INTERRUPTED && ns_time(solver) < 1);
    *stop = HUGE_VAL;
    REQUIRE(ns_advance(solver, 1) == NS_OK);
    REQUIRE(ns_set_parameter(solver, "nu", 2) == NS_OK && ns_advance(solver, 1.5) == NS_OK);
    REQUIRE(ns_evaluate(solver, (double[]){1}, &u) == NS_OK && fabs(u - exp(-2) * sin(1)) < 1e-5);
    return 0;
}

int main(void) {
    ns_solver *solver;
    REQUIRE(ns_create(heat_model(), &(ns_options){.cells = {-1}}, &solver) == NS_BAD_INPUT);
    ns_destroy(solver);
    double stop = 0.5;
    ns_options options = {.dt = 0.01, .monitor = stop_halfway, .context = &stop};
    REQUIRE(ns_create(heat_model(), &options, &solver) == NS_OK);
    int line = describes_itself(solver);
    if (!line) line = survives_errors(solver, &stop);
    ns_destroy(solver);
    return line;
}
