/* Problems with known answers, run as a user runs them. */
#pragma once

#include "support/support.h"

typedef struct {
    const char *path; /* in the JSON, as for result(); with `at`, the name of a field */
    double value, within;
    const char *at;
} Answer;

typedef struct {
    const char *spec;
    Answer answer;
    const char *settings[6], *options[5];
    int most_steps; /* zero for any number */
    bool singular;  /* it has a jump or a kink, whose error in space may be warned of */
} KnownProblem;

/* Fails the test on a wrong answer, and on any other warning. */
void assert_answer(const KnownProblem *problem);
