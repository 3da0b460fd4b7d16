#include "support/answers.h"

void assert_answer(const KnownProblem *problem) {
    const Answer *answer = &problem->answer;
    Outcome generated = generate_only(problem->spec, problem->settings);
    ck_assert_msg(!strstr(generated.errors, "warning"), "%s", generated.errors);
    const char *options[COUNT_OF(problem->options) + 2] = {"--probe", answer->at};
    memcpy(options + (answer->at ? 2 : 0), problem->options, sizeof problem->options);
    Results results = solve(problem->spec, problem->settings, options);
    const char *said = results.outcome.errors;
    if (problem->singular && strstr(said, "too coarse") &&
        strstr(said, "too coarse") < strchr(said, '\n'))
        said = strchr(said, '\n');
    ck_assert_msg(!strstr(said, "warning"), "%s", said);
    const char *path = answer->at ? text("fields.%s.probes.0", answer->path) : answer->path;
    ck_assert_double_eq_tol(result(&results, 0, path), answer->value, answer->within);
    if (problem->most_steps) ck_assert_double_le(result(&results, 0, "steps"), problem->most_steps);
}
