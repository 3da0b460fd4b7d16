/* Tells problems apart by what they compute, not by how their specs are written: the initial data
 * and the right-hand side on two small meshes, each reduced to a weighted sum. */
#pragma once

#include "core/solver.h"
#include "io/fault.h"

enum { NS_SIGNATURE_MESHES = 2, NS_SIGNATURE_TIMES = 3 };

typedef struct {
    double sum, size;
} ns_digest;

/* Plain doubles, so that a checkpoint can hold it. */
typedef struct {
    double time[NS_SIGNATURE_TIMES];
    ns_digest initial[NS_SIGNATURE_MESHES];
    ns_digest rate[NS_SIGNATURE_MESHES][NS_SIGNATURE_TIMES];
} ns_signature;

/* The times are set. */
ns_status ns_sign(const ns_model *model, const double *parameters, ns_signature *signature,
                  ns_fault *fault);
/* NULL if they agree; otherwise what differs, in words. */
const char *ns_signature_difference(const ns_signature *one, const ns_signature *other,
                                    double tolerance);
