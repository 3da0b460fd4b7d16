/* Errors, warnings, and the short texts that go into them. */
#pragma once

#include "nullstep/nullstep.h"

#include <stdbool.h>

enum { NS_MESSAGE = 512 };

#define NS_TRY(call)                                                                               \
    do {                                                                                           \
        ns_status tried = (call);                                                                  \
        if (tried != NS_OK) return tried;                                                          \
    } while (0)

/* Why a call failed. It has room for paths. */
typedef struct {
    char text[4 * NS_MESSAGE];
} ns_fault;

void ns_explain(ns_fault *fault, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Sets the text, and gives `status`. */
#define ns_fail(fault, status, ...) (ns_explain(fault, __VA_ARGS__), (ns_status)(status))
#define ns_no_memory(fault) ns_fail(fault, NS_FAILED, "out of memory")

/* Where warnings go. Without a function they are dropped. */
typedef struct {
    void (*warn)(void *context, const char *message);
    void *context;
} ns_listener;

void ns_warn(ns_listener listener, const char *format, ...) __attribute__((format(printf, 2, 3)));

typedef struct {
    char text[128];
} ns_word;

ns_word ns_word_of(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* As "x = 1.5" or "(x, y) = (1, 2)". */
ns_word ns_place_word(int dimension, const double *x);

/* A model's own time always runs forwards. This turns it into the spec's, or back; never into -0.
 */
static inline double ns_turn_time(bool backwards, double t) { return backwards ? 0 - t : t; }
