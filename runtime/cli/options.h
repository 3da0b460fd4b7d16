/* A solver's command line. */
#pragma once

#include "base/ranks.h"
#include "io/sweep.h"
#include "nullstep/model.h"

#include <stdio.h>

enum { NS_MOST_MESHES = 256 };

typedef enum { NS_TEXT, NS_CSV, NS_MARKDOWN, NS_LATEX, NS_JSON } ns_format;

/* What was not given is zero, unless it says otherwise. The paths point into the arguments. */
typedef struct {
    const ns_model *model;
    ns_team team; /* without its threads */
    ns_arena *arena;
    int meshes;
    int cells[NS_MOST_MESHES][NS_AXES];
    double dt, tolerance;
    double t_end;      /* NaN if not given */
    double *parameter; /* each NaN if not given */
    ns_sweep sweep;
    int threads;

    ns_format format;
    int probes;
    double (*probe)[NS_AXES];

    const char *output, *plot, *initial, *checkpoint, *restart;
    const char *tag;
    double every;
    int points;
    bool plot_mesh, help, version;
} ns_command;

/* On ranks, options with a single dash go to them. */
ns_status ns_parse_command(const ns_model *model, ns_ranks *ranks, int argc, char **argv,
                           ns_command *command, ns_arena *arena);

void ns_print_help(FILE *out, const ns_model *model, const ns_ranks *ranks);
