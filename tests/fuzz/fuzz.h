/* What the fuzz targets share: problems of each dimension, and a check that survives NDEBUG. */
#pragma once

#include "nullstep/model.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : (fputs("broken: " #condition "\n", stderr), abort()))

static const ns_field periodic[] = {{.name = "u"}};
static const ns_field walled[] = {{.name = "u", .walled = {true}},
                                  {.name = "U", .walled = {true}},
                                  {.name = "phi", .constrained = true}};
static const ns_field mixed[] = {{.name = "u"},
                                 {.name = "u_t", .velocity = true},
                                 {.name = "T", .auxiliary = true},
                                 {.name = "u_t_t", .auxiliary = true}};
static const ns_parameter parameters[] = {{"alpha", 1}, {"a", 2}};

static const ns_model models[] = {
    {.dimension = 1,
     .fields = 1,
     .shown_fields = 1,
     .field = periodic,
     .parameters = 2,
     .parameter = parameters},
    {.dimension = 1, .fields = 3, .shown_fields = 3, .field = walled},
    {.dimension = 2,
     .fields = 1,
     .shown_fields = 1,
     .field = walled,
     .parameters = 1,
     .parameter = parameters},
    {.dimension = 3, .fields = 1, .shown_fields = 1, .field = periodic},
    {.dimension = 1,
     .fields = 4,
     .shown_fields = 2,
     .scalars = 1,
     .backwards = true,
     .field = mixed},
};
enum { MODELS = sizeof models / sizeof *models };

/* With a zero after it. The caller frees it. */
static inline char *copy_of(const uint8_t *data, size_t size) {
    char *copy = calloc(size + 1, 1);
    REQUIRE(copy);
    return memcpy(copy, data, size);
}
