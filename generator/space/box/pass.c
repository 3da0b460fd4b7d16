/* Writes the steps of a pass, by sum factorisation. Sums of variables are acted on through their
 * modes, and everything else at the quadrature points. */
#include "space/box/pass.h"

#include "base/text.h"
#include "spec/orders.h"

/* By whether it is the neighbour's, then by the end. */
static const Array WIDTHS[2][2] = {{{SYM_LOCAL, "cell", "$.geometry[#][NS_BOX_WIDTH]"},
                                    {SYM_LOCAL, "cell", "$.geometry[#][NS_BOX_WIDTH]"}},
                                   {{SYM_LOCAL, "cell", "$.geometry[#][NS_BOX_WIDTH_BEYOND]"},
                                    {SYM_LOCAL, "cell", "$.geometry[#][NS_BOX_WIDTH_BEYOND + 1]"}}};
static const Array FACES[2][2] = {{{SYM_LOCAL, "cell", "$.geometry[#][NS_BOX_FACE]"},
                                   {SYM_LOCAL, "cell", "$.geometry[#][NS_BOX_FACE + 1]"}},
                                  {{SYM_LOCAL, "cell", "$.geometry[#][NS_BOX_FACE_BEYOND]"},
                                   {SYM_LOCAL, "cell", "$.geometry[#][NS_BOX_FACE_BEYOND + 1]"}}};
/* A coordinate of point q, by the place of its axis among those that the points span. */
static const Array POSITIONS[MAX_AXES] = {
    {SYM_LOCAL, "position", "$(&cell, #, node[q % NODES])"},
    {SYM_LOCAL, "position", "$(&cell, #, node[q / NODES % NODES])"},
    {SYM_LOCAL, "position", "$(&cell, #, node[q / (NODES * NODES)])"}};
static const Array FIT_POSITIONS[MAX_AXES] = {
    {SYM_LOCAL, "position", "$(&cell, #, fit_node[q % LINE])"},
    {SYM_LOCAL, "position", "$(&cell, #, fit_node[q / LINE % LINE])"},
    {SYM_LOCAL, "position", "$(&cell, #, fit_node[q / (LINE * LINE)])"}};
static const Array NODE_POSITIONS = {SYM_LOCAL, "position", "$(&cell, #, node[q])"};
/* How point q reads a buffer of the nodes along an axis, and a1's samples on each face. */
static const char *const AT_NODE[MAX_AXES] = {"$[q % NODES]", "$[q / NODES % NODES]",
                                              "$[q / (NODES * NODES)]"};
static const char *const ON_FACE[2] = {"$[# + q]", "$[# + FACE_POINTS + q]"};

static const Site VOLUME = {SITE_VOLUME};

typedef struct {
    Pass *pass;
    Site site;
} Evaluation;

static Graph *graph_of(const Pass *pass) { return pass->plan->form->scheme->problem->graph; }

static void put_buffer(Value *step, const char *key, const Buffer *buffer) {
    static const char *const extents[] = {"MODES",      "FACE_MODES",  "POINTS",
                                          "FIT_POINTS", "FACE_POINTS", "NODES"};
    if (!buffer) return;
    Value *entry = put_table(step, key);
    put_text(entry, "name", buffer->array.name);
    put_text(entry, "extent", extents[buffer->extent]);
    put_flag(entry, "modal", buffer->extent == MODES || buffer->extent == FACE_MODES);
}

static Value *put_step(Pass *pass, Step step) {
    Value *entry = put_table(pass->steps, NULL);
    put_text(entry, "action", step.action);
    put_buffer(entry, "to", step.to);
    put_buffer(entry, "from", step.from);
    put_buffer(entry, "low", step.low);
    put_buffer(entry, "high", step.high);
    put_number(entry, "axis", step.site.axis);
    put_number(entry, "side", step.site.end);
    put_number(entry, "index", step.index);
    put_number(entry, "first", step.first);
    put_number(entry, "count", step.count);
    return entry;
}

void add_step(Pass *pass, Step step) { put_step(pass, step); }

static Expr *at_q(const Pass *pass, const Buffer *buffer) {
    return element_of(graph_of(pass), &buffer->array, 0, 0);
}

/* An element of the buffer other than that at q. */
static Expr *spelled(const Pass *pass, const Buffer *buffer, const char *spelling, int index) {
    const Array *view = new_array(pass->arena, (Array){SYM_LOCAL, buffer->array.name, spelling});
    return element_of(graph_of(pass), view, index, 0);
}

static void add_loop(Pass *pass, const Buffer *target, Expr *value) {
    Value *step = put_step(pass, (Step){"loop", target});
    store(put_kernel(step, "kernel", KERNEL_ROW), at_q(pass, target), value);
}

void add_onto(Pass *pass, const Buffer *sum, const Buffer *term) {
    Expr *own = at_q(pass, sum);
    add_loop(pass, sum, add(own, at_q(pass, term)));
}

static Buffer *new_buffer(Pass *pass, const char *name, Extent extent) {
    Buffer *buffer = NEW(pass->arena, Buffer, 1);
    *buffer = (Buffer){{SYM_LOCAL, name, "$[q]"}, extent};
    return buffer;
}

static Buffer *declared(Pass *pass, const char *name, Extent extent) {
    Buffer *buffer = new_buffer(pass, name, extent);
    add_step(pass, (Step){"declare", buffer});
    return buffer;
}

static const Buffer *temporary(Pass *pass, const char *stem, Extent extent) {
    return declared(pass, format_text(pass->arena, "%s%d", stem, pass->temporaries++), extent);
}

static Extent points_of(Site site) {
    return (Extent[]){POINTS, FIT_POINTS, FACE_POINTS}[site.kind];
}

static int site_number(Site site) {
    return site.kind == SITE_FACE ? 1 + 2 * site.axis + site.end : 0;
}

static bool is_beyond(const Expr *symbol, Site site) {
    return site.kind == SITE_FACE && symbol->side == (site.end ? SIDE_RIGHT : SIDE_LEFT);
}

/* In a scope, a symbol has a side only if it is the neighbour's. */
static Expr *key_of(Expr *symbol, Site site) {
    return is_beyond(symbol, site) ? symbol : on_side(symbol, SIDE_NONE);
}

static const char *name_on_face(const Pass *pass, Site site, bool beyond, const char *name) {
    return format_text(pass->arena, "%s%s_%s", beyond ? "beyond_" : "",
                       end_name(site.axis, site.end), name);
}

/* The modes of a variable's symbol: on a face, those of its trace. */
static const Buffer *polynomial_on(Pass *pass, Expr *symbol, Site site) {
    const Plan *plan = pass->plan;
    int index = symbol->index;
    const Buffer *modes = modes_of(pass, index);
    if (site.kind != SITE_FACE) return modes;
    ExprMap *known = &pass->scope.polynomials[site_number(site)];
    Buffer *trace = map_get(known, key_of(symbol, site));
    if (trace) return trace;
    bool beyond = is_beyond(symbol, site);
    bool in_state = plan->pass[index] < 0 && (index < plan->first_change || plan->all_change);
    trace = declared(pass, name_on_face(pass, site, beyond, plan->name[index]), FACE_MODES);
    map_put(known, key_of(symbol, site), trace);
    const char *action = !beyond ? "trace" : in_state ? "state_trace_beyond" : "trace_beyond";
    add_step(pass, (Step){action, trace, modes, .site = site});
    return trace;
}

static Expr *variable_at(Pass *pass, Expr *symbol, Site site) {
    const Buffer *modes = polynomial_on(pass, symbol, site);
    ExprMap *known = &pass->scope.values[site_number(site)];
    Buffer *values = map_get(known, key_of(symbol, site));
    if (!values) {
        bool face = site.kind == SITE_FACE;
        const char *name = face ? modes->array.name : pass->plan->name[symbol->index];
        values = declared(pass, format_text(pass->arena, "at_%s", name), points_of(site));
        map_put(known, key_of(symbol, site), values);
        add_step(pass, (Step){face ? "face_to_points" : "to_points", values, modes});
    }
    return at_q(pass, values);
}

static const Buffer *a1_samples(Pass *pass, Expr *symbol) {
    Buffer *samples = map_get(&pass->scope.values[0], key_of(symbol, VOLUME));
    if (samples) return samples;
    samples = new_buffer(pass, format_text(pass->arena, "a1_%d", symbol->index), POINTS);
    map_put(&pass->scope.values[0], key_of(symbol, VOLUME), samples);
    add_step(pass, (Step){"find_samples", samples, .index = symbol->index});
    return samples;
}

static Expr *a1_at(Pass *pass, Expr *symbol, Site site) {
    const Buffer *samples = a1_samples(pass, symbol);
    if (site.kind != SITE_FACE) return at_q(pass, samples);
    int first = pass->face_sample[site.axis];
    if (!is_beyond(symbol, site)) return spelled(pass, samples, ON_FACE[site.end], first);
    ExprMap *known = &pass->scope.values[site_number(site)];
    Buffer *values = map_get(known, symbol);
    if (!values) {
        values = declared(pass, name_on_face(pass, site, true, samples->array.name), FACE_POINTS);
        map_put(known, symbol, values);
        add_step(pass, (Step){"samples_beyond", values, samples, .site = site, .first = first});
    }
    return at_q(pass, values);
}

static Expr *datum_at(Pass *pass, const Expr *symbol, Site site) {
    const Buffer *values = temporary(pass, "datum", FACE_POINTS);
    add_step(pass, (Step){symbol->part ? "load_datum_change" : "load_datum", values, .site = site,
                          .index = symbol->index});
    return at_q(pass, values);
}

static Expr *geometry_at(const Expr *symbol, Site site) {
    int axis = symbol->index, place = axis - (site.kind == SITE_FACE && axis > site.axis);
    bool across = site.kind == SITE_FACE && axis == site.axis;
    bool beyond = across && is_beyond(symbol, site);
    const Array *array = symbol->kind == SYM_WIDTH ? &WIDTHS[beyond][site.end]
                         : across                  ? &FACES[beyond][site.end]
                         : site.kind == SITE_FIT   ? &FIT_POSITIONS[place]
                                                   : &POSITIONS[place];
    return element_of(symbol->graph, array, axis, 0);
}

/* A function of one coordinate is evaluated once for each node along its axis. */
static Expr *tabulated(Pass *pass, Expr *e) {
    if (e->op < OP_POW || !uses_only(e, USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_COORDINATE)))
        return NULL;
    ExprList coordinates = symbols_in(e, SYM_COORDINATE);
    if (coordinates.count != 1) return NULL;
    Expr *known = map_get(&pass->scope.tabulated, e);
    if (known) return known;
    int axis = coordinates.item[0]->index;
    const Buffer *table = temporary(pass, "along", NODES);
    add_loop(pass, table,
             substitute(e, coordinates.item[0], element_of(e->graph, &NODE_POSITIONS, axis, 0)));
    known = spelled(pass, table, AT_NODE[axis], 0);
    map_put(&pass->scope.tabulated, e, known);
    return known;
}

static Expr *at_point(Expr *e, void *context) {
    const Evaluation *at = context;
    if (e->op != OP_SYMBOL) return at->site.kind == SITE_VOLUME ? tabulated(at->pass, e) : NULL;
    switch (e->kind) {
    case SYM_VARIABLE: return variable_at(at->pass, e, at->site);
    case SYM_COEFFICIENT: return a1_at(at->pass, e, at->site);
    case SYM_DATUM: return datum_at(at->pass, e, at->site);
    case SYM_COORDINATE:
    case SYM_WIDTH: return geometry_at(e, at->site);
    default: return e;
    }
}

const Buffer *values_at(Pass *pass, Expr *e, Site site) {
    Expr *value = rewrite(e, at_point, &(Evaluation){pass, site});
    const Buffer *values = temporary(pass, "values", points_of(site));
    add_loop(pass, values, value);
    return values;
}

/* With `copy`, the buffer is always a new one, which may be overwritten. */
static const Buffer *project(Pass *pass, Expr *e, Site site, bool copy) {
    if (is_symbol(e, SYM_VARIABLE) && !copy) return polynomial_on(pass, e, site);
    Expr *linear = number(e->graph, 0), *rest = linear;
    SummandList terms = summands_of(e);
    EACH (term, terms) {
        if (is_symbol(term->rest, SYM_VARIABLE) && !(term->factor->uses & USES(SYM_DATUM)))
            linear = add(linear,
                         multiply(term->factor, at_q(pass, polynomial_on(pass, term->rest, site))));
        else
            rest = add(rest, multiply(term->factor, term->rest));
    }
    const Buffer *values = is_number(rest, 0) ? NULL : values_at(pass, rest, site);
    const Buffer *modes = site.kind == SITE_FACE ? temporary(pass, "face", FACE_MODES)
                                                 : temporary(pass, "sum", MODES);
    if (values) {
        const char *actions[] = {"from_points", "interpolate", "face_from_points"};
        add_step(pass, (Step){actions[site.kind], modes, values});
        if (is_number(linear, 0)) return modes;
        linear = add(linear, at_q(pass, modes));
    }
    add_loop(pass, modes, linear);
    return modes;
}

const Buffer *projection_of(Pass *pass, Expr *e, Site site) {
    if (site.kind != SITE_VOLUME || e->op == OP_SYMBOL) return project(pass, e, site, false);
    /* The derivatives of lap(e) share it. */
    if (!map_get(&pass->scope.polynomials[0], e))
        map_put(&pass->scope.polynomials[0], e, (Buffer *)project(pass, e, site, false));
    return map_get(&pass->scope.polynomials[0], e);
}

static const Buffer *face_value(Pass *pass, const Variable *variable, int end) {
    Site site = {SITE_FACE, variable->axis, end};
    Expr *wall = variable->wall[end];
    const Buffer *face = project(pass, variable->face, site, wall != NULL);
    if (!wall) return face;
    /* What the branch declares is not seen outside it. */
    Scope scope = {0};
    ExprList inputs = symbols_in(wall, SYM_VARIABLE);
    EACH (input, inputs) {
        Buffer *modes = (Buffer *)modes_of(pass, (*input)->index);
        map_put(&scope.polynomials[0], key_of(*input, VOLUME), modes);
    }
    Pass branch = *pass;
    branch.scope = scope;
    branch.steps = put_table(put_step(pass, (Step){"at_wall", .site = site}), "steps");
    add_step(&branch,
             (Step){"use_at_wall", face, projection_of(&branch, wall, site), .site = site});
    pass->temporaries = branch.temporaries;
    return face;
}

/* A variable that later passes need is computed where they look for it. */
static void compute(Pass *pass, int index, const Buffer *modes) {
    const Variable *variable = &pass->plan->form->variables.item[index];
    Step step = {"from_points", modes, .site.axis = variable->axis};
    if (variable->kind == VARIABLE_PROJECTION) {
        step.from = values_at(pass, variable->volume, VOLUME);
    } else if (variable->kind == VARIABLE_SLOPE) {
        step.action = "slope";
        step.from = projection_of(pass, variable->volume, VOLUME);
    } else {
        step.action = "differentiate";
        step.from = projection_of(pass, variable->volume, VOLUME);
        step.low = face_value(pass, variable, 0);
        step.high = face_value(pass, variable, 1);
    }
    int slot = pass->plan->slot[index];
    add_step(pass, (Step){slot < 0 ? "declare" : "declare_stored", modes, .index = slot});
    add_step(pass, step);
    add_step(pass, (Step){"paragraph"});
}

const Buffer *modes_of(Pass *pass, int variable) {
    const Plan *plan = pass->plan;
    Expr *key = symbol(graph_of(pass), SYM_VARIABLE, variable);
    Buffer *modes = map_get(&pass->scope.polynomials[0], key);
    if (modes) return modes;
    modes = new_buffer(pass, format_text(pass->arena, "modes_%s", plan->name[variable]), MODES);
    map_put(&pass->scope.polynomials[0], key, modes);
    if (plan->pass[variable] == pass->index)
        compute(pass, variable, modes);
    else if (plan->pass[variable] >= 0)
        add_step(pass, (Step){"find_stored", modes, .index = plan->slot[variable]});
    else if (variable < plan->first_change)
        add_step(pass, (Step){"find_field", modes, .index = variable});
    else
        add_step(pass, (Step){plan->all_change ? "find_field_change" : "find_change", modes,
                              .index = variable - plan->first_change});
    return modes;
}
