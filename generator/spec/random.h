/* math.random gives a plain number, once, where a writer may expect noise at every point. */
#pragma once

#include "spec/sandbox.h"

/* Call it before the spec runs. Stream 0 is the spec's own; any other draws different numbers,
 * whatever seed the spec sets. Returns what random_was_used takes. */
int random_open(Sandbox *sandbox, int stream);
bool random_was_used(Sandbox *sandbox, int opened);

/* Reads the same spec again, on that stream. */
typedef ProblemList Rereader(const void *context, int stream);

/* Warns of each key in which all that math.random changes is one constant. */
void warn_of_random_constants(ProblemList problems, Rereader *reread, const void *context);
