/* The solver layer on an operator of the test's own: -w(x) u'' + a u + k exp(u), on a ring or
 * between Dirichlet ends, by central differences. It shows all that a new space has to supply. */
#include "solve/newton.h"
#include "support/support.h"

enum { N = 64 };

typedef struct {
    bool periodic;
    double a, b, h, t;
    double *factor, *slope, *source; /* w; the reaction's derivative; f */
    double bratu;
    int warnings;
    ns_arena arena;
    ns_fault fault;
    ns_workspace workspace;
    ns_newton newton;
} Toy;

static double second_difference(const Toy *toy, const double *u, int i) {
    double left = i > 0 || toy->periodic ? u[(i + N - 1) % N] : 0;
    double right = i < N - 1 || toy->periodic ? u[(i + 1) % N] : 0;
    return toy->factor[i] * (left - 2 * u[i] + right) / (toy->h * toy->h);
}

static ns_status set_up(void *self, double a, double b) {
    Toy *toy = self;
    toy->a = a, toy->b = b;
    return NS_OK;
}

static void apply(void *self, double *in, double *out) {
    const Toy *toy = self;
    for (int i = 0; i < N; i++)
        out[i] = toy->a * in[i] - toy->b * (second_difference(toy, in, i) + toy->slope[i] * in[i]);
}

static void residual(void *self, const double *u, double *out) {
    const Toy *toy = self;
    for (int i = 0; i < N; i++) {
        toy->slope[i] = toy->bratu * exp(u ? u[i] : 0);
        out[i] = (u ? second_difference(toy, u, i) : 0) + toy->slope[i] + toy->source[i];
    }
}

static double mean_of(void *self, const double *vector) {
    (void)self;
    double sum = 0;
    for (int i = 0; i < N; i++) sum += vector[i];
    return sum / N;
}

static void add_constant(void *self, double *vector, double constant) {
    (void)self;
    for (int i = 0; i < N; i++) vector[i] += constant;
}

static ns_status accept_as_it_is(void *self, ns_factors *factors) {
    (void)self, (void)factors;
    return NS_OK;
}

static void divide_by_diagonal(void *self, void *kept, double *vector) {
    (void)kept;
    const Toy *toy = self;
    for (int i = 0; i < N; i++)
        vector[i] /= toy->a + 2 * toy->b * toy->factor[i] / (toy->h * toy->h);
}

static void spoil(void *self, void *kept, double *vector) {
    (void)self, (void)kept;
    vector[0] = (double)NAN;
}

static const ns_preconditioner jacobi = {"Jacobi", NULL, accept_as_it_is, divide_by_diagonal, true};
static const ns_preconditioner broken = {"broken", NULL, accept_as_it_is, spoil};

static void count_warning(void *context, const char *message) {
    assert_contains(message, "falls back from broken to Jacobi");
    ((Toy *)context)->warnings++;
}

static double *new_vector(Toy *toy) { return NS_NEW(&toy->arena, double, N); }

static Toy *toy_of(bool periodic, const ns_krylov *krylov) {
    Toy *toy = NEW(test_arena(), Toy, 1);
    *toy = (Toy){periodic, .h = periodic ? 2 * M_PI / N : 1.0 / (N + 1), .arena = {&toy->fault}};
    toy->factor = new_vector(toy), toy->slope = new_vector(toy), toy->source = new_vector(toy);
    add_constant(NULL, toy->factor, 1);
    toy->workspace = (ns_workspace){&toy->arena, {count_warning, toy}};
    toy->newton =
        (ns_newton){.linear.workspace = &toy->workspace, .residual = residual, .corrections = 1};
    toy->newton.linear.op = (ns_operator){toy,
                                          {{1}, N},
                                          set_up,
                                          apply,
                                          .preconditioner = {&jacobi},
                                          .krylov = krylov,
                                          .tolerance = 1e-12,
                                          .restart = krylov == &ns_gmres ? 40 : 0,
                                          .most_uses = 4000,
                                          .mean = mean_of,
                                          .add_constant = add_constant,
                                          .unknown = "u",
                                          .remedy = "try another",
                                          .t = &toy->t};
    return toy;
}

/* The differences multiply sin(k x) by minus this. */
static double symbol_of(const Toy *toy, int k) { return pow(2 * sin(k * toy->h / 2) / toy->h, 2); }

static const ns_krylov *const methods[] = {&ns_gmres, &ns_bicgstab};

START_TEST(a_shifted_solve_falls_back_and_says_so_once) {
    Toy *toy = toy_of(true, methods[_i]);
    ns_linear_solver *solver = &toy->newton.linear;
    solver->op.preconditioner[0] = &broken, solver->op.preconditioner[1] = &jacobi;
    double *u = new_vector(toy);
    for (int shift = 1; shift <= 2; shift++) {
        for (int i = 0; i < N; i++) u[i] = sin(i * toy->h) + sin(5 * i * toy->h);
        ck_assert_int_eq(ns_linear_set_up(solver, 1, shift), NS_OK);
        ck_assert_int_eq(ns_linear_solve(solver, u), NS_OK);
        for (int i = 0; i < N; i++)
            ck_assert_double_eq_tol(u[i],
                                    sin(i * toy->h) / (1 + shift * symbol_of(toy, 1)) +
                                        sin(5 * i * toy->h) / (1 + shift * symbol_of(toy, 5)),
                                    1e-10);
    }
    ck_assert_int_eq(toy->warnings, 1);
    ck_assert_double_eq(toy->workspace.work.fallbacks, 2);
    ck_assert_double_eq(toy->workspace.work.solves, 2);
    ck_assert_str_eq(solver->used->name, "Jacobi");
    ns_arena_release(&toy->arena);
}

/* The left null vector is 1 / w, so the mean of a compatible source is not zero. */
START_TEST(a_singular_solve_removes_just_the_background) {
    Toy *toy = toy_of(true, methods[_i]);
    toy->newton.linear.op.singular = true;
    for (int i = 0; i < N; i++) {
        toy->factor[i] = 2 + sin(i * toy->h);
        toy->source[i] = toy->factor[i] * sin(i * toy->h) + 0.3;
    }
    double *u = new_vector(toy);
    ck_assert_int_eq(ns_newton_solve(&toy->newton, u), NS_OK);
    for (int i = 0; i < N; i++)
        ck_assert_double_eq_tol(u[i], sin(i * toy->h) / symbol_of(toy, 1), 1e-9);
    ns_arena_release(&toy->arena);
}

static ns_status bratu_residual(void *self, double *u, double *out) {
    Toy *toy = self;
    double slope[N];
    memcpy(slope, toy->slope, sizeof slope);
    residual(toy, u, out);
    memcpy(toy->slope, slope, sizeof slope);
    return NS_OK;
}

static ns_status bratu_jacobian(void *self, const double *u) {
    Toy *toy = self;
    residual(toy, u, (double[N]){0});
    return ns_linear_set_up(&toy->newton.linear, 0, 1);
}

static double correction_size(void *self, const double *u, const double *correction) {
    (void)u;
    return ns_length(((Toy *)self)->newton.linear.op.vectors, correction) / 1e-9;
}

/* u'' + k exp(u) = 0 has u(1/2) = 2 log cosh(c / 4), where c = sqrt(2 k) cosh(c / 4). Above
 * k = 3.51 it has no solution. */
START_TEST(newton_solves_bratus_problem_or_fails) {
    Toy *toy = toy_of(false, &ns_gmres);
    ns_nonlinear bratu = {toy,
                          toy->newton.linear.op.vectors,
                          &toy->newton.linear,
                          bratu_residual,
                          bratu_jacobian,
                          correction_size,
                          1,
                          7};
    for (int i = 0; i < NS_NONLINEAR_VECTORS; i++) bratu.work[i] = new_vector(toy);
    toy->bratu = 3;
    double *u = new_vector(toy), c = 0;
    for (int n = 0; n < 200; n++) c = sqrt(2 * toy->bratu) * cosh(c / 4);
    ck_assert_int_eq(bratu_jacobian(toy, u), NS_OK);
    ck_assert_int_eq(ns_solve_nonlinear(&bratu, u), NS_OK);
    assert_near(u[N / 2], 2 * log(cosh(c / 4)), 1e-3);
    toy->bratu = 4;
    ck_assert_int_eq(ns_solve_nonlinear(&bratu, u), NS_DIVERGED);
    ns_arena_release(&toy->arena);
}

static void add_items(void *context, size_t first, size_t end, double *out) {
    out[0] = 0, out[1] = -HUGE_VAL;
    for (size_t i = first; i < end; i++) {
        double item = i == *(size_t *)context ? (double)NAN : 1.0 / (double)((i + 1) * (i + 2));
        out[0] += item;
        if (item > out[1] || isnan(item)) out[1] = item;
    }
}

START_TEST(reductions_ignore_the_threads_and_keep_a_nan) {
    const ns_reduction what = {1, 1, 999999, 1};
    double one[2], three[2];
    ns_reduce((ns_team){1}, what, add_items, &(size_t){SIZE_MAX}, one);
    ns_reduce((ns_team){3}, what, add_items, &(size_t){SIZE_MAX}, three);
    assert_near(one[0], 1 - 1e-6, 1e-12);
    ck_assert(one[0] == three[0] && three[1] == 0.5);
    ns_reduce((ns_team){3}, what, add_items, &(size_t){500000}, three);
    ck_assert_double_nan(three[1]);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_shifted_solve_falls_back_and_says_so_once, methods);
    ADD_LOOP(tests, a_singular_solve_removes_just_the_background, methods);
    tcase_add_test(tests, newton_solves_bratus_problem_or_fails);
    tcase_add_test(tests, reductions_ignore_the_threads_and_keep_a_nan);
}
