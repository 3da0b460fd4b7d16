/* A solver's command line. */
#pragma once

#include "nullstep/space.h"

enum { NS_MOST_MESHES = 64, NS_MOST_PROBES = 1024, NS_MOST_PARAMETERS = 256 };

typedef struct {
    ns_options options;
    int meshes, probes;
    int cells[NS_MOST_MESHES][NS_AXES];
    double probe[NS_MOST_PROBES][NS_AXES];
    double parameters[NS_MOST_PARAMETERS];
    double t_end; /* NaN for the spec's */
    bool json;
    char message[NS_MESSAGE];
} ns_command;

ns_status ns_parse_command(const ns_model *model, int argc, char **argv, ns_command *command);
