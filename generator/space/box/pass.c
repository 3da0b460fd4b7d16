/* Writes the steps of a pass. Sums of variables are acted on through their modes, and everything
 * else at the quadrature points. */
#include "space/box/pass.h"

#include "base/text.h"
#include "spec/orders.h"

#include <stdarg.h>
#include <stdio.h>

typedef struct {
    Pass *pass;
    Site site;
} Evaluation;

static const Problem *problem_of(const Pass *pass) { return pass->plan->form->scheme->problem; }

void add_step(Pass *pass, const char *format, ...) {
    char line[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    put_text(put_table(pass->steps, NULL), "text", format_text(pass->arena, "%s", line));
}

void add_loop(Pass *pass, const char *count, const char *target, Expr *value) {
    Value *step = put_table(pass->steps, NULL);
    put_text(step, "count", count);
    assign(put_kernel(step, "kernel", KERNEL_ROW), value, "%s[q]", target);
}

static Expr *local(const Pass *pass, const char *text) {
    return named_symbol(problem_of(pass)->graph, SYM_LOCAL, text, 0);
}

Expr *element_of(Pass *pass, const char *array) {
    return local(pass, format_text(pass->arena, "%s[q]", array));
}

/* True the first time that it sees a name. */
static bool is_new(Pass *pass, const char *name) {
    Expr *key = local(pass, name);
    if (map_get(&pass->declared, key)) return false;
    map_put(&pass->declared, key, key);
    return true;
}

static const char *new_array(Pass *pass, const char *stem, const char *count) {
    const char *name = format_text(pass->arena, "%s%d", stem, pass->temporaries++);
    add_step(pass, "ns_vec %s[%s];", name, count);
    return name;
}

static const char *point_count(Site site) {
    return (const char *[]){"POINTS", "FIT_POINTS", "FACE_POINTS"}[site.kind];
}

static const char *mode_count(Site site) { return site.kind == SITE_FACE ? "FACE_MODES" : "MODES"; }

static bool is_beyond(const Expr *symbol, Site site) {
    return site.kind == SITE_FACE && symbol->side == (site.end ? SIDE_RIGHT : SIDE_LEFT);
}

static const char *name_on_face(const Pass *pass, Site site, bool beyond, const char *name) {
    return format_text(pass->arena, "%s%s_%s", beyond ? "beyond_" : "",
                       end_name(site.axis, site.end), name);
}

/* The modes of a variable's symbol: on a face, those of its trace. */
static const char *polynomial_on(Pass *pass, const Expr *symbol, Site site) {
    const Plan *plan = pass->plan;
    int index = symbol->index;
    const char *modes = modes_of(pass, index);
    if (site.kind != SITE_FACE) return modes;
    const char *name = name_on_face(pass, site, is_beyond(symbol, site), plan->name[index]);
    if (!is_new(pass, name)) return name;
    add_step(pass, "ns_vec %s[FACE_MODES];", name);
    if (is_beyond(symbol, site))
        add_step(pass, "trace_beyond(&cell, %d, %d, %s, %s, %s);", site.axis, site.end, modes,
                 plan->pass[index] < 0 && index < plan->first_change ? "COLUMNS" : "MODES", name);
    else
        add_step(pass, "trace(%d, %d, %s, %s);", site.axis, site.end, modes, name);
    return name;
}

static Expr *variable_at(Pass *pass, const Expr *symbol, Site site) {
    const char *modes = polynomial_on(pass, symbol, site);
    const char *name = format_text(
        pass->arena, "at_%s", site.kind == SITE_FACE ? modes : pass->plan->name[symbol->index]);
    if (is_new(pass, name)) {
        add_step(pass, "ns_vec %s[%s];", name, point_count(site));
        add_step(pass, "%sto_points(%s, %s);", site.kind == SITE_FACE ? "face_" : "", modes, name);
    }
    return element_of(pass, name);
}

static Expr *a1_at(Pass *pass, const Expr *symbol, Site site) {
    const char *samples = format_text(pass->arena, "a1_%d", symbol->index);
    if (is_new(pass, samples))
        add_step(pass,
                 "const ns_vec *%s = (const ns_vec *)call->sampled[%d] + cell.block * SAMPLES;",
                 samples, symbol->index);
    if (site.kind != SITE_FACE) return element_of(pass, samples);
    bool beyond = is_beyond(symbol, site);
    const char *start = format_text(pass->arena, "%d%s", pass->face_sample[site.axis],
                                    site.end != beyond ? " + FACE_POINTS" : "");
    if (!beyond) return local(pass, format_text(pass->arena, "%s[%s + q]", samples, start));
    const char *name = name_on_face(pass, site, true, samples);
    if (is_new(pass, name)) {
        add_step(pass, "ns_vec %s[FACE_POINTS];", name);
        add_step(pass, "samples_beyond(&cell, %d, %d, %s + %s, %s);", site.axis, site.end, samples,
                 start, name);
    }
    return element_of(pass, name);
}

static Expr *datum_at(Pass *pass, const Expr *symbol, Site site) {
    const char *name = new_array(pass, "datum", "FACE_POINTS");
    add_step(pass, "load_datum(call, &cell, %d, call->data%s, %d, %s);", site.axis,
             symbol->part ? "_change" : "", symbol->index, name);
    return element_of(pass, name);
}

/* Which node along `axis` the site's point q is at. */
static const char *node_index(const Pass *pass, Site site, int axis) {
    const char *count = site.kind == SITE_FIT ? "LINE" : "NODES";
    int place = axis - (site.kind == SITE_FACE && axis > site.axis);
    return format_text(pass->arena,
                       place == 0   ? "q %% %s"
                       : place == 1 ? "q / %s %% %s"
                                    : "q / (%s * %s)",
                       count, count);
}

static Expr *position_at(const Pass *pass, Site site, int axis, const char *node) {
    return local(pass, format_text(pass->arena, "position(&cell, %d, %s[%s])", axis,
                                   site.kind == SITE_FIT ? "fit_node" : "node", node));
}

static Expr *geometry_at(const Pass *pass, const Expr *symbol, Site site) {
    int axis = symbol->index;
    bool across = site.kind == SITE_FACE && axis == site.axis;
    bool beyond = across && is_beyond(symbol, site), width = symbol->kind == SYM_WIDTH;
    if (!width && !across) return position_at(pass, site, axis, node_index(pass, site, axis));
    return local(pass, format_text(pass->arena, "cell.geometry[%d][NS_BOX_%s%s%s]", axis,
                                   width ? "WIDTH" : "FACE", beyond ? "_BEYOND" : "",
                                   site.end && (beyond || !width) ? " + 1" : ""));
}

/* A function of one coordinate is evaluated once for each node along its axis. */
static Expr *tabulated(Pass *pass, Expr *e) {
    if (e->op < OP_POW || !uses_only(e, USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_COORDINATE)))
        return NULL;
    ExprList coordinates = symbols_in(e, SYM_COORDINATE);
    if (coordinates.count != 1) return NULL;
    Expr *known = map_get(&pass->declared, e);
    if (known) return known;
    Site volume = {SITE_VOLUME};
    int axis = coordinates.item[0]->index;
    const char *table = new_array(pass, "along", "NODES");
    add_loop(pass, "NODES", table,
             substitute(e, coordinates.item[0], position_at(pass, volume, axis, "q")));
    known = local(pass, format_text(pass->arena, "%s[%s]", table, node_index(pass, volume, axis)));
    map_put(&pass->declared, e, known);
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
    case SYM_WIDTH: return geometry_at(at->pass, e, at->site);
    default: return e;
    }
}

const char *values_at(Pass *pass, Expr *e, Site site) {
    Expr *value = rewrite(e, at_point, &(Evaluation){pass, site});
    const char *name = new_array(pass, "values", point_count(site));
    add_loop(pass, point_count(site), name, value);
    return name;
}

/* With `copy`, the array is always a new one, which may be overwritten. */
static const char *project(Pass *pass, Expr *e, Site site, bool copy) {
    if (is_symbol(e, SYM_VARIABLE) && !copy) return polynomial_on(pass, e, site);
    Expr *linear = number(e->graph, 0), *rest = linear;
    SummandList terms = summands_of(e);
    EACH (term, terms) {
        if (is_symbol(term->rest, SYM_VARIABLE) && !(term->factor->uses & USES(SYM_DATUM)))
            linear = add(linear, multiply(term->factor,
                                          element_of(pass, polynomial_on(pass, term->rest, site))));
        else
            rest = add(rest, multiply(term->factor, term->rest));
    }
    const char *values = is_number(rest, 0) ? NULL : values_at(pass, rest, site);
    const char *name = new_array(pass, site.kind == SITE_FACE ? "face" : "sum", mode_count(site));
    if (values) {
        const char *call[] = {"from_points(", "interpolate(fit, ", "face_from_points("};
        add_step(pass, "%s%s, %s);", call[site.kind], values, name);
        if (is_number(linear, 0)) return name;
        linear = add(linear, element_of(pass, name));
    }
    add_loop(pass, mode_count(site), name, linear);
    return name;
}

const char *projection_of(Pass *pass, Expr *e, Site site) { return project(pass, e, site, false); }

static const char *face_value(Pass *pass, const Variable *variable, int end) {
    Site site = {SITE_FACE, variable->axis, end};
    Expr *wall = variable->wall[end];
    const char *face = project(pass, variable->face, site, wall != NULL);
    if (!wall) return face;
    /* What the branch declares is not seen outside it. */
    Pass branch = *pass;
    branch.declared = (ExprMap){0};
    ExprList inputs = symbols_in(wall, SYM_VARIABLE);
    EACH (input, inputs) is_new(&branch, modes_of(pass, (*input)->index));
    branch.temporaries = pass->temporaries;
    Value *step = put_table(pass->steps, NULL);
    put_text(step, "condition", format_text(pass->arena, "cell.at_wall[%d][%d]", site.axis, end));
    branch.steps = put_table(step, "steps");
    const char *value = projection_of(&branch, wall, site);
    add_step(&branch, "use_at_wall(&cell, %d, %d, %s, %s);", site.axis, end, value, face);
    pass->temporaries = branch.temporaries;
    return face;
}

/* Declares a variable that this pass computes: where later passes look for it, if they do. */
static void declare_result(Pass *pass, int index, const char *name) {
    int slot = pass->plan->slot[index];
    if (slot < 0)
        add_step(pass, "ns_vec %s[MODES];", name);
    else
        add_step(pass, "ns_vec *%s = STORED(%d);", name, slot);
}

static void compute(Pass *pass, int index, const char *name) {
    const Variable *variable = &pass->plan->form->variables.item[index];
    Site volume = {SITE_VOLUME};
    if (variable->kind == VARIABLE_PROJECTION) {
        const char *values = values_at(pass, variable->volume, volume);
        declare_result(pass, index, name);
        add_step(pass, "from_points(%s, %s);", values, name);
    } else {
        const char *inside = projection_of(pass, variable->volume, volume);
        const char *low = face_value(pass, variable, 0), *high = face_value(pass, variable, 1);
        declare_result(pass, index, name);
        add_step(pass, "differentiate(&cell, %d, %s, %s, %s, %s);", variable->axis, inside, low,
                 high, name);
    }
    add_step(pass, "%s", "");
}

const char *modes_of(Pass *pass, int variable) {
    const Plan *plan = pass->plan;
    const char *name = format_text(pass->arena, "modes_%s", plan->name[variable]);
    if (!is_new(pass, name)) return name;
    if (plan->pass[variable] == pass->index)
        compute(pass, variable, name);
    else if (plan->pass[variable] >= 0)
        add_step(pass, "const ns_vec *%s = STORED(%d);", name, plan->slot[variable]);
    else if (variable < plan->first_change)
        add_step(pass, "const ns_vec *%s = FIELD(%d);", name, variable);
    else
        add_step(pass, "const ns_vec *%s = CHANGE;", name);
    return name;
}
