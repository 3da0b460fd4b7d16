/* The first-order (mixed) form of the equations, for LDG and spectral volumes in any dimension.
 * It fixes every face value, but knows neither the degree nor the mesh.
 *
 * Each variable is a piecewise polynomial, defined from earlier ones by pointwise expressions in
 * SYM_VARIABLE symbols. In a face value, each symbol carries the side that it is taken from. */
#pragma once

#include "scheme/scheme.h"

/* A slope is the derivative of a projection inside each cell, and so has no face value. */
typedef enum {
    VARIABLE_FIELD,
    VARIABLE_PROJECTION,
    VARIABLE_DERIVATIVE,
    VARIABLE_SLOPE
} VariableKind;

typedef struct {
    VariableKind kind;
    const char *name;
    int field; /* the field itself, or the one that it chiefly derives from */
    int order; /* the derivatives taken on the way */
    int axis;
    Expr *volume;  /* what is projected or differentiated */
    Expr *face;    /* a derivative's value on faces between cells */
    Expr *wall[2]; /* and on the two walls, from the inside; NULL if periodic */
    Expr *traced;  /* the part of `volume` that a user's flux sees */
} Variable;

/* SYM_DATUM i stands for datum i. In 1D these are the problem's conditions; beyond, their
 * derivatives along the wall follow. */
typedef struct {
    int condition;
    Expr *value;
} Datum;
typedef LIST(Datum) DatumList;

/* SYM_SAMPLE i stands for the value of `argument` at `point`; its mean, if that is infinite. */
typedef struct {
    Expr *argument, *point;
} Sample;

typedef struct {
    Scheme *scheme;
    LIST(Variable) variables; /* the fields come first */
    Expr *rate[MAX_FIELDS];   /* to be projected, without the source; NULL if the form has none */
    Expr *source[MAX_FIELDS];
    Expr *mass[MAX_FIELDS];        /* NULL unless stages are solved whole */
    Expr *coefficient[MAX_FIELDS]; /* the stabiliser's c */
    ExprList integrands;
    LIST(Sample) samples;
    int rate_samples; /* the first so many; only integrands read the rest */
    DatumList *data;
    const char *flux_text; /* of the first field's highest term, for reports */
} Form;

/* Of the equations. The rate of a constrained field is its constraint's residual. */
Form *form_of_equations(Scheme *scheme);
/* Of the stabilisers L, with the same boundary data and the same choice of fluxes. */
Form *form_of_stabilisers(const Form *equations);

/* A form followed by the changes in its variables, which obey linear equations. */
typedef struct {
    Form form;
    int first; /* the first variable that is a change; those of the fields lead, in order */
    LIST(int) fields;
    Expr *rate[MAX_FIELDS]; /* the change in each of `fields`' rates */
    Expr *mass[MAX_FIELDS]; /* and masses; NULL for the change itself */
} LinearForm;

/* The change in datum i. */
Expr *datum_change(Graph *graph, int datum);
/* With respect to the fields whose bits are set, and to the boundary data. */
LinearForm *form_linearise(const Form *form, uint32_t fields);
/* J - M / shift for all the fields, with SYM_LEVEL 0 for 1 / shift. */
LinearForm *form_of_jacobian(const Form *form);
/* The same without walls, and with SYM_LEVEL 1 + i for each coefficient i that varies. */
LinearForm *form_averaged(const LinearForm *linear, ExprList *coefficients);
/* A bit for each field whose mean the linear form leaves alone. */
uint32_t conserved_fields(const LinearForm *linear);
/* The same form with each rate replaced by its partial derivative in t, or in a sample. */
Form *form_partial(const Form *form, Expr *symbol);
/* The same form with the masses for its rates. */
Form *form_of_masses(const Form *form);

/* What a field's equation is multiplied by: the coordinates' weight, if it has derivatives. */
Expr *equation_weight(const Problem *problem, int field);
/* Returns the symbol of an equal variable, which is added if there is none. */
Expr *form_variable(Form *form, Variable variable);
