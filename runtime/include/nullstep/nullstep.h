/* The Nullstep runtime: creates a solver from a generated model, and advances it.
 * It has no globals, never prints and never exits. Separate solvers may run on separate threads. */
#ifndef NULLSTEP_NULLSTEP_H
#define NULLSTEP_NULLSTEP_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define NS_VERSION "1.0.0"

#ifndef NS_MUST_CHECK /* Only Nullstep's own build defines it, to find a status that it drops. */
#define NS_MUST_CHECK
#endif
typedef enum NS_MUST_CHECK {
    NS_OK = 0,
    NS_FAILED = 1, /* the surroundings: memory or files */
    NS_BAD_INPUT = 2,
    NS_DIVERGED = 3,
    NS_INTERRUPTED = 4, /* the monitor asked to stop; the state is whole */
} ns_status;

/* A problem and its kernels: constant, and shared by its solvers. A solver.h declares each. */
typedef struct ns_model ns_model;
/* One run of a model, with its own mesh, parameters and state. Use it from one thread at a time. */
typedef struct ns_solver ns_solver;

/* For cells[0]: the solver chooses its mesh, and changes it as the run goes. */
enum { NS_AUTO_CELLS = -0x7FFFFFFF };

/* A member left zero takes the spec's value. */
typedef struct {
    int cells[3];             /* along each axis */
    double dt, tolerance;     /* a fixed step or an adaptive one; give at most one */
    const double *parameters; /* all of them, in the order of the spec */
    int threads;              /* of OpenMP; zero takes its default */
    void (*warn)(void *context, const char *message);       /* without it, warnings are dropped */
    int (*monitor)(void *context, const ns_solver *solver); /* between steps; nonzero interrupts */
    void *context;                                          /* passed to both */
} ns_options;

/* Writes the value of every field at the point x. */
typedef void ns_source(void *context, const double *x, double *values);

/* Starts from the spec's initial data. `options` may be NULL. Unless memory runs out, *solver is
 * set even on failure, so that its message can be read; it must then only be destroyed. */
ns_status ns_create(const ns_model *model, const ns_options *options, ns_solver **solver);
void ns_destroy(ns_solver *solver);

/* While the state is still the spec's initial data, these are computed afresh. On failure nothing
 * changes. */
ns_status ns_set_parameter(ns_solver *solver, const char *name, double value);
/* Projects a function onto the solver's space, as the state at time t. Scalars keep their values.
 */
ns_status ns_set_state(ns_solver *solver, double t, ns_source *source, void *context);
/* The run starts afresh from the present fields, which no longer count as the spec's initial data.
 */
ns_status ns_set_scalar(ns_solver *solver, const char *name, double value);

/* Steps to exactly time t, or until the spec's `steady` is met. If the spec's t_end is below its
 * t_start, time runs backwards. */
ns_status ns_advance(ns_solver *solver, double t);
/* Writes one value for each field. On a face it is the mean of both sides. */
ns_status ns_evaluate(ns_solver *solver, const double *x, double *values);

double ns_time(const ns_solver *solver);
/* The spec's t_end. */
double ns_end_time(const ns_solver *solver);
int ns_dimension(const ns_solver *solver);
/* Writes the ends of the domain, one for each axis. */
void ns_domain(const ns_solver *solver, double *low, double *high);

/* Of the present mesh, which ns_advance and ns_set_state may change. */
int ns_cell_count(const ns_solver *solver, int axis);
/* Writes ns_cell_count + 1 positions: the faces of the cells, or the nodes of a grid. */
void ns_cell_faces(const ns_solver *solver, int axis, double *faces);
/* Writes each field's estimated error in space, as a root mean square. */
void ns_space_error(ns_solver *solver, double *errors);

/* Fields, scalars and parameters count from 0, in the order of the spec. Past the last, a name is
 * NULL. */
int ns_field_count(const ns_solver *solver);
const char *ns_field_name(const ns_solver *solver, int field);
int ns_scalar_count(const ns_solver *solver);
const char *ns_scalar_name(const ns_solver *solver, int scalar);
/* NaN if the spec has no such scalar. */
double ns_scalar_value(const ns_solver *solver, const char *name);
int ns_parameter_count(const ns_solver *solver);
const char *ns_parameter_name(const ns_solver *solver, int parameter);
/* NaN if the spec has no such parameter. */
double ns_parameter_value(const ns_solver *solver, const char *name);

/* The rest serves callers that work on whole arrays, as the Python package does. */

/* Before there is a solver: a parameter's name and default, or NULL past the last. */
const char *ns_default_parameter(const ns_model *model, int parameter, double *value);
/* For ns_options: writes the last mesh of a convergence study, or zeros if the spec has none. */
void ns_last_mesh(const ns_model *model, int *cells);
/* A monitor that interrupts at intervals. Its context is two doubles: the seconds, and a zero. */
int ns_pause_at_intervals(void *context, const ns_solver *solver);

/* For each point, x holds the coordinates, and `values` the fields and then the scalars. These come
 * filled with the present state, and the source overwrites those that it knows. Unless it then sets
 * *done, the call ends with NS_INTERRUPTED, and nothing changes. */
typedef void ns_array_source(void *context, size_t points, const double *x, double *values,
                             int *done);
/* As ns_set_state, with one call for each mesh. `samples` is the most that the source has along an
 * axis, or zero for a function. */
ns_status ns_set_arrays(ns_solver *solver, double t, ns_array_source *source, void *context,
                        int samples);
/* Whether initial data must give it: a constrained field or a velocity may be left out. */
int ns_field_is_required(const ns_solver *solver, int field);
/* Interpolates a field's samples, as --initial does. `along` holds each axis in turn, and x runs
 * fastest in `samples`. */
ns_status ns_interpolate(ns_solver *solver, int field, const size_t *shape, const double *along,
                         const double *samples, size_t points, const double *x, double *values);

/* A record is what --output writes at one time. `points` is --points, or zero. This writes the
 * count along each axis. */
ns_status ns_record_shape(ns_solver *solver, int points, size_t *shape);
/* Writes each axis in turn; and each field, with x fastest, then the scalars and the integrals. */
ns_status ns_record(ns_solver *solver, int points, double *along, double *values);
/* Whether the present mesh is finer than those points. */
int ns_record_is_coarse(const ns_solver *solver, int points);
/* Of one of those values: writes its name in NetCDF, and gives the spec's; NULL past the last. */
const char *ns_record_name(const ns_solver *solver, int value, char *name, size_t size);
/* Gives each global attribute of a NetCDF output to one of the functions. */
ns_status ns_record_attributes(ns_solver *solver,
                               void (*text)(void *context, const char *name, const char *value),
                               void (*number)(void *context, const char *name, double value),
                               void *context);
/* Warns if the mesh is too coarse for the result. ns_advance does so only at the spec's t_end. */
void ns_review_result(ns_solver *solver);

/* Why the last call failed. The text lasts until the next call, and `solver` may be NULL. */
const char *ns_message(const ns_solver *solver);

#ifdef __cplusplus
}
#endif

#endif
