/* A spec that gen must refuse, and what the message must say. */
#pragma once

#include "support/support.h"

typedef struct {
    const char *spec;
    int line; /* 0 if the spec's file is not to blame */
    const char *cause, *remedy;
    const char *setting; /* may be NULL */
} Refusal;

/* The rest of a good spec, after its equation. */
#define REST " domain = { 0, 2 * pi }, initial = sin(x), t_end = 1 }"
#define HEAT "return { u_t = dxx(u)," REST

static inline void assert_refused(Refusal refusal) {
    Outcome outcome = generate_only(refusal.spec, WORDS(refusal.setting));
    ck_assert_msg(outcome.status == 2, "status %d: %.1500s", outcome.status, outcome.errors);
    ck_assert_str_eq(outcome.output, "");
    assert_contains(outcome.errors,
                    refusal.line ? text("%s:%d: error: ", spec_path(refusal.spec), refusal.line)
                                 : text("--set %s: error: ", refusal.setting));
    assert_contains(outcome.errors, refusal.cause);
    assert_contains(outcome.errors, refusal.remedy);
}
