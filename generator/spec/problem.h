/* What a spec says, checked and free of Lua. Keys that were not given are NULL or their default. */
#pragma once

#include "base/fail.h"
#include "expr/expr.h"

enum { MAX_ORDER = 6, MAX_DEGREE = 8, MAX_FIELDS = 32, MAX_STAGES = 40 };
/* A cell has so many more points of quadrature than its degree. */
enum { DEFAULT_DEGREE = 2, MAX_SV_DEGREE = 5, SPARE_POINTS = 2 };

typedef enum { SPACE_LDG, SPACE_SV, SPACE_FOURIER, SPACE_CHEBYSHEV } SpaceKind;
typedef enum { BASIS_TOTAL, BASIS_TENSOR } BasisKind;
typedef enum { CONVECTION_LAX_FRIEDRICHS, CONVECTION_UPWIND, CONVECTION_CENTRAL } Convection;
typedef enum { TRACES_DEFAULT, TRACES_PROJECTED, TRACES_POINTWISE } Traces;
typedef enum { DIFFUSION_PLAIN, DIFFUSION_SQRT } Diffusion;
typedef enum { LIMITER_NONE, LIMITER_POSITIVE } Limiter;
typedef enum { STAGE_DATA_DEFAULT, STAGE_DATA_CORRECTED, STAGE_DATA_PLAIN } StageData;

typedef enum { MESH_FIXED, MESH_AUTO_BY_DEFAULT, MESH_AUTO } Adaptivity;

typedef LIST(double) NumberList;

typedef enum {
    A1_DEFAULT,
    A1_NONE,
    A1_CONSTANT,
    A1_POINTWISE,
    A1_STEP_MAX,
    A1_ENVELOPE,
    A1_JACOBIAN,
    A1_MOLLIFIED,
    A1_GIVEN,
    A1_LINEAR, /* never written: the linear terms themselves are implicit */
} A1Form;

typedef struct {
    A1Form form;
    Expr *given;
    Expr *c0, *delta;
    bool adjust;
} A1Choice;

typedef enum { CONDITION_DERIVATIVE, CONDITION_FLUX, CONDITION_ROBIN } ConditionKind;

typedef struct {
    int field, axis, end; /* end 0 is the low one */
    ConditionKind kind;
    int derivatives; /* along the axis: 0 for a value, 1 for a Robin condition */
    Expr *a, *b;     /* Robin: a u + b u_x = value */
    Expr *value;     /* in t, the parameters and the other coordinates */
    Expr *unknown;   /* what the datum gains from the solution; NULL for nothing */
    Expr *known;     /* a flux: the known part of G, which `value` has lost; NULL for none */
} Condition;

/* One face value for each derivative, innermost first, in SYM_ARGUMENT symbols. */
typedef struct {
    ExprList faces;
    ExprList inner; /* SV: the second chain */
    Expr *weight;   /* SV: the share of the first chain on inner faces */
    const char *text;
} FluxChoice;

/* Fields are listed in this order. */
typedef enum { FIELD_SHOWN, FIELD_SCALAR, FIELD_HIDDEN } FieldKind;

/* d/dt mass = equation + source. */
typedef struct {
    const char *name;
    const char *key;  /* that states its equation */
    bool constrained; /* the left side is zero, and the space solves for it before each rate */
    bool algebraic;   /* the left side is zero, and it is solved for together with the others */
    Expr *equation;   /* without the source */
    Expr *mass;       /* NULL for the field itself */
    Expr *source;     /* zero if there is none */
    Expr *initial;    /* zero for a constrained field; a guess for an algebraic one */
    Expr *exact;
    Expr *absolute_tolerance;
    Expr *known_flux[MAX_AXES]; /* the part of G that `equation` holds as its exact derivative */
    /* What the spec's `convection` adds to the central face value of G, in jets with sides. NULL
     * for the built-in fluxes. */
    Expr *upwinding[MAX_AXES];
    Expr *source_scale, *flux_scale; /* what turns the spec's source and G into those here */
    Expr *formula;        /* what its constraint says that it is; the other equations hold that */
    bool is_pressure;     /* its constraint is free of it, and holds for other fields, as div(u) = 0
                             does */
    Expr *invariant;      /* that constraint, once `equation` is its rate of change */
    Expr *regularisation; /* what preconditioners take for the mean in an algebraic equation */
    Expr *background;     /* what such an equation has lost, to balance; NULL if it need not */
    int velocity;         /* the field that is its rate; zero for none */
    bool is_velocity;
    A1Choice a1;
    bool walled[MAX_AXES];
    FieldKind kind;
    int order; /* the highest derivative in `equation` or `mass`; its own, if it is constrained */
} Field;

static inline bool has_upwinding(const Field *field) {
    return field->upwinding[0] || field->upwinding[1] || field->upwinding[2];
}

typedef struct {
    const char *name;
    double value;
} Parameter;

typedef struct {
    const char *name; /* NULL for one that only the solver reads; those come last */
    Expr *integrand;
    bool is_residual; /* of the constraint on `field` */
    int field;
    bool is_background; /* what that constraint's source lacks */
} Integral;

typedef struct {
    Expr *low, *high;
} Interval;

typedef struct {
    Interval along[MAX_AXES];
} Box;

typedef struct {
    int along[MAX_AXES];
} CellCount;

/* Uniform if it has neither. */
typedef struct {
    ExprList pattern;
    Expr *mapping; /* the position, with SYM_COORDINATE 0 for s */
} Mesh;

typedef enum {
    TABLEAU_EXPLICIT,
    TABLEAU_IMEX,
    TABLEAU_ROSENBROCK,
    TABLEAU_EXPONENTIAL
} TableauKind;

enum { HIGHEST_PHI = 9 };

/* What multiplies phi_index(at dt L) in the coefficients of an exponential method. */
typedef struct {
    int index;
    double at, rows[MAX_STAGES + 2][MAX_STAGES];
} PhiPart;

/* Row `stages` of a matrix holds the weights, and the next row the embedded ones. For a Rosenbrock
 * method `explicit` is alpha, and `implicit` is alpha + gamma. For an exponential one `explicit` is
 * what it becomes where L is zero. */
typedef struct {
    const char *name;
    TableauKind kind;
    int stages;
    bool embedded;
    bool stabilised; /* rkc2: the coefficients are those of its fewest stages */
    bool multistep;  /* adams: the coefficients serve only for fixed steps */
    LIST(PhiPart) parts;
    bool leapfrog; /* cnlf: the coefficients are those of its first and last step */
    double explicit[MAX_STAGES + 2][MAX_STAGES], implicit[MAX_STAGES + 2][MAX_STAGES];
} Tableau;

/* The traces of coupled fields; see scheme/system.h. Masks have a bit for each field. If it is
 * zero, each field takes the traces that it would have alone. */
typedef struct {
    bool by_symbol;
    uint32_t staggered, odd[MAX_AXES]; /* traces follow these parities */
    uint32_t central_middle;           /* no term of odd order is upwinded */
    uint32_t central;
} SystemTraces;

typedef struct {
    const char *key;
    Place place;
} KeyPlace;

typedef struct Problem {
    Graph *graph;
    const char *name;
    const char *variant; /* the choices that `each` made, as "degree=2 flux=-+"; "" if none */
    const char *path;
    const char *text; /* the spec, followed by the --set options as comments */
    LIST(KeyPlace) places;
    int table_line; /* of the spec's last return */

    LIST(Field) fields;
    LIST(Parameter) parameters;
    LIST(Condition) conditions;
    LIST(Integral) integrals;
    bool manufactured;
    bool backwards; /* the spec's time is minus that of every expression here */
    int curvature;  /* 1 in cylindrical coordinates and 2 in spherical ones */
    int dimension;
    Box domain;

    SpaceKind space;
    Adaptivity adaptivity;
    LIST(CellCount) cells; /* if the mesh adapts, that of the output */
    bool halves_cells;     /* a run that leaves the mesh and the step open takes half of `cells` */
    bool uses_mesh;        /* the spec names h or N */
    int degree, quadrature;
    BasisKind basis;
    Mesh mesh[MAX_AXES];
    NumberList partition; /* empty for Gauss points */
    Expr *dealias;
    FluxChoice flux;
    Convection convection;
    const char *convection_name;
    Traces traces;
    SystemTraces system;
    Diffusion diffusion;
    Limiter limiter;

    Expr *a0;
    int a1_every;
    const Tableau *tableau;
    LIST(const Tableau *) known_tableaux; /* specs/lib/tableaux.lua, for the defaults */
    StageData stage_data;
    Expr *dt, *tolerance, *t_start, *t_end, *steady;
    bool tolerance_is_open; /* it is the default, which may give way to the error in space */

    LIST(Box) error_region;
    NumberList measure_at, interpolate_at;
} Problem;

typedef LIST(Problem *) ProblemList;

/* d/dt of the spec over d/dt of the problem. */
static inline double time_sign(const Problem *problem) { return problem->backwards ? -1 : 1; }
/* The weight of the coordinates: 1, x or x^2. */
Expr *coordinate_weight(const Problem *problem);
Expr *mass_of(const Problem *problem, int field);
/* All that a condition asks for. */
Expr *wall_datum(const Condition *condition);
/* The field whose equation takes the derivatives of this one: its velocity under u_tt. */
int governing_field(const Problem *problem, int field);

/* Where a key was written; the spec's table if it was not. */
Place place_of(const Problem *problem, const char *key);
/* Where a field's equation was written. */
Place equation_place(const Problem *problem, int field);
/* A copy whose fields may be changed too. */
Problem *editable_copy(const Problem *problem);
bool key_given(const Problem *problem, const char *key);
/* NULL if there is no built-in tableau of that name. */
const Tableau *known_tableau(const Problem *problem, const char *name);
/* "left", "right", "bottom", ... */
const char *end_name(int axis, int end);
const char *space_name(SpaceKind space);
/* The trace of the polynomial that a face value of 1 adds to the derivative on a cell of width 1.
 */
double trace_of_lift(const Problem *problem);

/* A point at which the generator looks at the data: default parameters, the first mesh. */
typedef struct {
    const Problem *problem;
    double x[MAX_AXES], t;
    double h; /* 0 stands for the first mesh's mean width */
} Probe;

/* A Valuation whose context is a Probe. Any a1 counts as 1. */
double probe_value(const Expr *symbol, void *probe);
/* Of an expression in the parameters, h and N. */
double default_value(const Problem *problem, Expr *e);

/* Point n of a sequence that fills the domain and the run evenly, and misses their symmetries. */
Probe scattered_probe(const Problem *problem, int n);

/* The smallest and largest finite value of `e` on the initial data, over the domain and, where t
 * appears in `e`, over the run. low > high if it is nowhere finite. */
typedef struct {
    double low, high;
} Range;
Range initial_range(const Problem *problem, Expr *e);
