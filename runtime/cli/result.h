/* What is kept of a run on one mesh, and the forms in which it is printed. */
#pragma once

#include "cli/options.h"
#include "core/solver.h"
#include "space/measure.h"

typedef struct {
    int mesh; /* its place among the meshes */
    int cells[NS_AXES];
    ns_status status;
    double t; /* the spec's */
    double steps, rejected, seconds;
    ns_work work;
    ns_traffic traffic; /* of the root */
    double memory;      /* the most bytes that any rank has held */
    ns_word linear_solver;
    const char *tableau; /* that took the last step */
    ns_measures measures[NS_MAX_FIELDS];
    double space_error[NS_MAX_FIELDS];
    double change[NS_MAX_FIELDS];   /* the rms difference from the mesh before; NaN if unknown */
    double (*probe)[NS_MAX_FIELDS]; /* by probe, then by field */
    double *parameter;
    double *total; /* see ns_read_totals */
} ns_result;

typedef struct {
    const ns_command *command;
    ns_arena *arena;
    int runs;
    ns_result *run;                   /* with room for every mesh, at every point of a sweep */
    bool may_stop_early;              /* at a steady state */
    double (*scatter)[NS_MAX_FIELDS]; /* the last solution, where meshes are compared */
} ns_study;

/* Measures the solver's state as the next run. `compare` asks for the change between meshes. */
ns_status ns_study_add(ns_study *study, ns_solver *solver, ns_status status, double seconds,
                       bool compare);

/* Adds a run that diverged before its first step. */
ns_status ns_study_add_unstarted(ns_study *study, const int *cells, const double *parameter);
/* Adds copies of the runs of another study. */
ns_status ns_study_append(ns_study *study, const ns_study *other);

typedef enum { NS_L1, NS_L2, NS_LINF, NS_CHANGE } ns_error_kind;

/* NaN if it is unknown, or the run did not end. */
double ns_study_error(const ns_study *study, int run, int field, ns_error_kind kind);
/* From the run before to this one; NaN if they do not show one. */
double ns_study_order(const ns_study *study, int run, int field, ns_error_kind kind);
/* The cells along an axis; their geometric mean, if the axes differ. */
double ns_study_resolution(const ns_study *study, int run);

const char *ns_status_name(ns_status status);

/* header.c: the method, with all that was chosen for the user. */
void ns_print_header(FILE *out, const ns_solver *solver, double t_end, bool too_few_points);
#define NS_TOO_FEW_POINTS "too few points to show the solution; raise --points"
/* json.c */
void ns_print_json(FILE *out, const ns_command *command, const ns_result *result);
/* table.c: in the command's format. */
ns_status ns_print_table(FILE *out, const ns_study *study);
/* plot_sweep.c: for a whole sweep, with so many meshes at each point. */
ns_status ns_plot_sweep(const char *path, const ns_study *study, int meshes);
/* plot_errors.c: one plot for each field that has errors enough to show. */
int ns_error_plots(const ns_study *study);
ns_status ns_plot_errors(const char *path, const ns_study *study);
