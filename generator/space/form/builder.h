/* What the files that build a form share. */
#pragma once

#include "space/form/form.h"
#include "spec/orders.h"

enum { MAX_NESTING = 2 * MAX_ORDER + 1 };

typedef struct {
    Form *form;
    const Problem *problem;
    Graph *graph;
    Orders orders;       /* in the equation being lowered */
    ExprMap jets;        /* the variable of each jet */
    bool convects;       /* false in L, which has no first-order terms */
    bool in_mass;        /* it is a mass that is being lowered, whose flux no condition gives */
    bool stabilises;     /* it is L, whose data hold no unknowns */
    bool in_datum;       /* the unknowns in a datum are being lowered */
    bool *by_godunov;    /* for each condition: it enters by a penalty, and no trace takes it */
    bool robin_is_value; /* Robin conditions are being read with b = 0 */
    /* The left trace's weight in the first term met, by axis and depth; lower terms follow it. */
    Expr *outer_weight[MAX_AXES][MAX_NESTING];
} FormBuilder;

/* The derivatives around an expression, outermost first. */
typedef struct {
    int depth;
    int axis[MAX_NESTING];
    Expr *left_weight[MAX_NESTING];
    Expr *slope;     /* of the rate with respect to the expression, as written in the spec */
    bool incidental; /* within a coefficient, where no flux bears on stability */
    bool convected;  /* the derivative in a first-order term such as u dx(u) */
} Context;

/* Terms of one order within one derivative. */
typedef struct {
    Expr *written;
    Order order;
    int axis;
    Expr *flux; /* the user's, or NULL */
    Context outside;
    int term_order; /* of the whole term that it belongs to */
} Part;

static inline bool is_straight(Order order, int axis) {
    return order.along[axis] == order.along[0] + order.along[1] + order.along[2];
}

/* What a part adds to its derivative. */
typedef struct {
    Expr *volume, *face, *wall[2];
} Contribution;

Expr *lower_pointwise(FormBuilder *builder, Expr *e, const Context *context);
/* An expression in jets, with a variable for each. */
Expr *lower_jets(FormBuilder *builder, Expr *e);

/* faces.c */
Expr *with_chosen_fluxes(FormBuilder *builder, Expr *equation);
Contribution lower_part(FormBuilder *builder, const Part *part);
Expr *jump_of(Expr *e);
/* The wider of the two cells at a face. */
Expr *face_width(Graph *graph, int axis);
/* The larger magnitude of `e`, which is in jets, on the two sides. */
Expr *larger_size(FormBuilder *builder, Expr *e);
/* In jets: the coefficient of the highest derivative of the part's term. */
Expr *term_coefficient(const FormBuilder *builder, const Part *part);
/* The left trace's weight in the part's flux; NULL if it follows the local sign. */
Expr *left_weight_of(FormBuilder *builder, const Part *part);
Context context_inside(const Part *part, Expr *left_weight);

/* penalty.c, for a part whose flux looks inside the cells. */
Expr *penalty_face(FormBuilder *builder, const Part *part, Expr *argument);
/* The argument as that flux sees it from one side. */
Expr *penalty_argument(FormBuilder *builder, const Part *part, Expr *argument);
Expr *jet_within_cell(FormBuilder *builder, Expr *jet);
/* Of a wall's penalty on a gap over h to this power. */
double wall_penalty_size(const Problem *problem, int power);

/* convection.c */
/* Whether the spec gives the face value of the part's term. */
bool has_given_convection(const FormBuilder *builder, const Part *part);
Expr *convective_face(FormBuilder *builder, const Part *part, Expr *flux);
/* The upwinding of first-order terms that are not derivatives, and of those that couple fields. */
Expr *convective_damping(FormBuilder *builder, int axis);

/* In jets, or zero: the speed at which the field's own terms carry it out through a wall, where it
 * takes a value only on inflow. */
Expr *outward_speed(const FormBuilder *builder, int field, int axis, int end);
/* The fields whose first-order terms form one system of waves with this one's. */
uint32_t wave_system(const FormBuilder *builder, int field, int axis);

/* coupled.c */
/* The left trace's weight that the system's symbol calls for; NULL if it leaves that open. */
Expr *system_weight(const FormBuilder *builder, const Part *part);
/* What keeps a drift along another field's slope from being taken downwind. */
Expr *drift_flux(FormBuilder *builder, const Part *part, Expr *left_weight);
/* What damps the spurious modes of a system of dispersive waves. */
Expr *wave_damping(FormBuilder *builder, int axis);
/* The same for dispersive systems, as a rate. */
Expr *dispersive_damping(FormBuilder *builder, int axis);

/* viscosity.c: the term that selects the viscosity solution of a Hamilton-Jacobi equation. */
Expr *entropy_fix(FormBuilder *builder, int axis);
/* A rate that damps the jumps in the field's slope, which took its left trace with this weight. */
Expr *slope_penalty(FormBuilder *builder, int axis, Expr *strength, double left_weight);

/* Makes such an equation's speed take the central slope, as its Hamiltonian does. */
void centre_speed(FormBuilder *builder, int axis);
/* The rate by which a Hamilton-Jacobi equation takes its values at walls. */
Expr *godunov_walls(FormBuilder *builder, int axis);

/* unreached.c: imposes the conditions that no face value has taken, or warns of them. */
void impose_unreached(FormBuilder *builder);

/* walls.c */
bool meets_walls(const FormBuilder *builder, const Part *part);
Expr *wall_value(FormBuilder *builder, const Part *part, Expr *traced, Expr *left_weight, int end);
/* A face value at a wall, where the outside holds the fields' given values, or else the inside's.
 */
Expr *against_wall(FormBuilder *builder, Expr *face, int axis, int end);
/* The datum of a `flux` condition, or NULL. */
Expr *given_flux(FormBuilder *builder, int axis, int end);
/* The field's value at a wall; NULL if it is not given. */
Expr *given_value(FormBuilder *builder, int field, int axis, int end);
static inline Side inside_of(int end) { return end ? SIDE_LEFT : SIDE_RIGHT; }

/* square_root.c: false unless the part is a(u) u_x, and the spec asks for this form. */
bool lower_square_root(FormBuilder *builder, const Part *part, Contribution *result);

/* fronts.c: what keeps a front moving where the diffusivity vanishes; zero for other parts. */
Expr *front_flux(FormBuilder *builder, const Part *part, Expr *left_weight);
/* How far the diffusivity on one side is above what the side that the flux takes can stand for. */
Expr *front_excess(Expr *taken, Expr *other);
