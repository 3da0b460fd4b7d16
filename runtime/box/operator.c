/* The box's systems as operators of the solver layer. */
#include "box/operator.h"

/* An iteration stops at this share of the steps' tolerance, kept within the bounds. It is relative
 * to the increment, which is far smaller than the solution. */
static const double share_of_tolerance = 0.1, tightest = 1e-10, loosest = 1e-5;
/* The memory estimate allows for the method that would be chosen at this contrast. */
static const double high_contrast = 1e3;

ns_forecast ns_box_forecast(const ns_box_operator *op, double condition, double operations,
                            double numbers) {
    return (ns_forecast){ns_expected_uses(&op->newton.linear, condition),
                         operations / ns_box_unit_cost(op),
                         sizeof(double) * numbers * ns_box_own_cells(op->box)};
}

/* Each derivative takes about 20 operations a mode, and twice that beside the state's. */
double ns_box_unit_cost(const ns_box_operator *op) {
    return 20.0 * op->columns * op->box->dimension * fmax(1, op->system->order) *
           (op->system->averaged ? 2 : 1);
}

void ns_box_apply(const ns_box_operator *op, const double *change, const double *data, double scale,
                  const double *plus, double *out) {
    ns_box_call call = op->call;
    call.change = change;
    call.data_change = data;
    call.scale = scale;
    call.plus = plus;
    call.out = out;
    ns_box_run(op->box, op->system->apply, &call);
}

void ns_box_multiply(const ns_box_operator *op, ns_box_call call, const double *in, double *out) {
    call.change = in;
    call.scale = op->scale;
    call.keep = op->identity;
    call.plus = op->identity != 0 ? in : NULL;
    call.out = out;
    ns_box_run(op->box, op->system->apply, &call);
}

void ns_box_copy_vector(const ns_box_operator *op, const double *from, double *to) {
    for (ptrdiff_t group = 0, size = op->box->modes * op->box->lanes; group < op->groups; group++)
        ns_box_copy(op->box, from + group * size, op->columns, to + group * size, op->columns);
}

static ns_status set_up(void *self, double a, double b) {
    ns_box_operator *op = self;
    op->identity = a;
    op->scale = -b;

    op->level = op->box->space->a1.level[op->system->field];
    if (ns_box_a1_varies(op)) ns_box_survey_a1(op);
    return NS_OK;
}

static void apply(void *self, double *in, double *out) {
    ns_box_multiply(self, ((const ns_box_operator *)self)->call, in, out);
}

static double *gather(void *self, double *state) {
    const ns_box_operator *op = self;
    const ns_box_space *box = op->box;
    const ns_space *space = box->space;
    double *own = space->model->fields == 1 ? state : box->scratch, *data = state + space->tail;
    ns_box_copy(box, state + ns_box_field_start(op), box->columns, own, box->modes);
    if (ns_length((ns_vectors){space->team, space->data}, data) == 0) return own;
    ns_box_copy(box, NULL, 0, box->work[0], box->modes);
    ns_box_apply(op, box->work[0], data, -op->scale, own, own);
    return own;
}

static void scatter(void *self, double *solution, double *state) {
    const ns_box_space *box = ((const ns_box_operator *)self)->box;
    ns_box_copy(box, solution, box->modes, state + ns_box_field_start(self), box->columns);
}

static double mean(void *self, const double *vector) {
    const ns_box_space *box = ((const ns_box_operator *)self)->box;
    return ns_mean(&box->piecewise, vector, box->modes);
}

static void add_constant(void *self, double *vector, double constant) {
    const ns_box_operator *op = self;
    ns_box_add_constant(op->box, vector, op->columns, constant);
}

static void residual(void *self, const double *u, double *out) {
    const ns_box_operator *op = self;
    ns_box_call call = op->call;
    call.out = out;
    ns_box_copy(op->box, u, op->box->modes, (double *)call.state + ns_box_field_start(op),
                op->box->columns);
    ns_box_run(op->box, op->system->residual, &call);
}

static double tolerance_of(const ns_space *space) {

    bool fixed = space->options.dt > 0 || space->model->step;
    double tolerance = fixed ? 0 : ns_settings_of(space).tolerance;
    if (space->options.tolerance > 0) tolerance = space->options.tolerance;
    return fmin(fmax(share_of_tolerance * tolerance, tightest), loosest);
}

static void distribute(ns_operator *op, const ns_ranks *ranks) {
    static const ns_preconditioner *const named[NS_MOST_PRECONDITIONERS] = {
        &ns_box_algebraic_multigrid};
    op->krylov = ranks->bicgstab;
    for (int i = 0; i < NS_MOST_PRECONDITIONERS; i++) {
        const ns_preconditioner *own = op->preconditioner[i];
        op->preconditioner[i] = ranks->assembles       ? named[i]
                                : own && own->on_ranks ? own->on_ranks
                                                       : own;
    }
}

static void describe(ns_box_space *box, const ns_box_system *system, ns_box_operator *op) {
    bool stage = !system->residual;
    int groups = system->field == NS_BOX_ALL_FIELDS ? box->space->model->fields : 1;
    *op = (ns_box_operator){
        box,          system, groups, groups * box->modes, ns_box_call_on(box, 0, NULL, NULL),
        .contrast = 1};
    op->newton = (ns_newton){.residual = residual, .corrections = 1, .constant = !system->changes};
    op->newton.linear.op =
        (ns_operator){op,
                      ns_box_vectors(op, &box->grid),
                      set_up,
                      apply,
                      stage ? gather : NULL,
                      stage ? scatter : NULL,
                      .preconditioner = {system->method[0], system->method[1], system->method[2],
                                         system->method[3]},
                      .varies = ns_box_a1_varies(op),
                      .krylov = &ns_bicgstab,
                      .tolerance = stage ? tolerance_of(box->space) : tightest,
                      .conservative = stage,
                      .mean = mean,
                      .add_constant = add_constant,
                      .remedy = "use a1 = \"constant\", a smaller step or fewer cells",
                      .t = &op->call.at.t};
    if (box->space->team.ranks) distribute(&op->newton.linear.op, box->space->team.ranks);
}

double ns_box_operator_bytes(ns_box_space *box) {
    double bytes = 0, arrays = 1;
    for (int i = 0; i < box->kernels->systems; i++) {
        ns_box_operator op;
        describe(box, &box->kernels->system[i], &op);
        if (!op.system->direct) arrays = 3 + ns_bicgstab.work_vectors;
        int usual = ns_cheapest(&op.newton.linear, -1);
        const ns_preconditioner *const *method = op.newton.linear.op.preconditioner;
        bytes += method[usual]->forecast(&op).bytes;
        op.contrast = ns_box_a1_varies(&op) ? high_contrast : 1;
        int hard = ns_cheapest(&op.newton.linear, -1);
        if (hard != usual) bytes += method[hard]->forecast(&op).bytes;
    }
    return bytes + arrays * sizeof(double) *
                       (box->space->model->tableau->jacobian ? 3 * box->columns : box->modes) *
                       ns_box_own_cells(box);
}

ns_status ns_box_operators_create(ns_box_space *box) {
    box->op = NS_NEW(box->space->arena, ns_box_operator, box->kernels->systems);
    for (int i = 0; i < box->kernels->systems && box->op; i++) {
        ns_box_operator *op = &box->op[i];
        describe(box, &box->kernels->system[i], op);
        if (ns_box_a1_varies(op)) op->scaling = ns_box_new_array(box, &box->grid, 1);
        if (ns_box_is_jacobian(op))
            NS_TRY(ns_box_jacobian_create(op));
        else
            ns_add_solver(box->space, op->system->field, &op->newton.linear);
    }
    return ns_allocated(box->space->arena);
}
