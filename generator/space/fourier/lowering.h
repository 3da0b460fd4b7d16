/* What the parts of the Fourier lowering share. They write the tables of nullstep/fourier.h. */
#pragma once

#include "space/fourier/pipeline.h"
#include "space/hoist.h"
#include "space/program.h"

typedef LIST(bool) FlagList;

typedef struct {
    Program *program;
    const Problem *problem;
    Value *pipelines, *samples;
    Spectra spectra;
    FixedTable fixed;
    ExprList sampled;                    /* the at() or the mean that each sample stands for */
    FlagList keeps_value, keeps_product; /* by slot, in any pipeline */
} Fourier;

typedef enum {
    STORE_MODES,
    STORE_SCALED, /* times `scale`, and with `plus` */
    STORE_GRID,
} Store;

/* A pipeline as generated code has it. */
typedef struct {
    const char *name, *purpose;
    Store store;
    ExprList samples;   /* to take first */
    const char *shares; /* the pipeline whose first values it has, if any */
    bool runs_once;
} Heading;

/* Outputs that are NULL are not stored. */
void put_pipeline(Fourier *fourier, Heading heading, const Pipeline *pipeline);
void put_fixed_table(Fourier *fourier, Value *file);
/* After every pipeline but the steady one. */
void put_symbols(Fourier *fourier, Value *file);

/* `e` with a sample in the place of each at(). The samples are added to `needed`. */
Expr *with_samples(Fourier *fourier, Expr *e, ExprList *needed);
/* The sample that is the mean of `e` over the domain. */
Expr *mean_sample(Fourier *fourier, Expr *e);
/* Adds a pipeline that gives the modes of `e`, times a multiplier unless that is NULL. */
void put_spectrum(Fourier *fourier, Heading heading, Expr *e, const Multiplier *times);

/* Adds `factor` times what a linear expression does to a mode of each field. */
void add_to_row(Fourier *fourier, Multiplier *row, Expr *factor, Expr *linear);
/* F, or F less that term for each field unless they are NULL. */
Pipeline rate_pipeline(Fourier *fourier, Heading *heading, Expr *const *less);
void put_exponential(Fourier *fourier, Value *file);
void put_stabiliser(Fourier *fourier);
void put_jacobian(Fourier *fourier, Value *file);
/* Replaces each pressure in a rate by its solution, where that takes no iteration, so that the two
 * share their transforms. */
Expr *with_pressures(Fourier *fourier, Expr *rate);
void put_constraints(Fourier *fourier, Value *file);
