/* The keys that say where the problem lives, how space is divided, and where errors are measured.
 */
#include "base/text.h"
#include "expr/walk.h"
#include "spec/ddt.h"
#include "spec/symbols.h"
#include "spec/values.h"

#include <math.h>
#include <stdlib.h>

enum { DEFAULT_CELLS = 64, LIMIT_CELLS = 100000000, LIMIT_POINTS = 32 };
/* With "auto" in 3D, an output of the default size would take gigabytes. */
enum { AUTO_CELLS_IN_3D = 16 };

static bool starts_with_list(Reader *reader) {
    fetch_item(reader, 0);
    bool nested = lua_istable(reader->lua, -1);
    lua_pop(reader->lua, 1);
    return nested;
}

static Interval take_interval(Reader *reader) {
    if (list_length(reader, "{ 0, 2 * pi }") != 2)
        refuse(reader, "an interval has two ends, such as { 0, 2 * pi }");
    Interval interval;
    fetch_item(reader, 0);
    interval.low = take_expr(reader, USES(SYM_PARAMETER));
    fetch_item(reader, 1);
    interval.high = take_expr(reader, USES(SYM_PARAMETER));
    lua_pop(reader->lua, 1);
    double low = default_value(reader->problem, interval.low);
    double high = default_value(reader->problem, interval.high);
    if (!(low < high) || (same_text(reader->key, "domain") && !isfinite(high - low)))
        refuse(reader, "{ %g, %g } is not an interval; give finite ends, the lower first", low,
               high);
    return interval;
}

/* Returns the number of axes. */
static int take_box(Reader *reader, Box *box) {
    int axes = list_length(reader, "{ 0, 2 * pi } or { { 0, 1 }, { 0, 2 } }");
    if (!starts_with_list(reader)) {
        box->along[0] = take_interval(reader);
        return 1;
    }
    if (axes > MAX_AXES) refuse(reader, "it has %d axes; give at most %d", axes, MAX_AXES);
    for (int axis = 0; axis < axes; axis++) {
        fetch_item(reader, axis);
        box->along[axis] = take_interval(reader);
    }
    lua_pop(reader->lua, 1);
    return axes;
}

void read_domain(Reader *reader) {
    if (!fetch_key(reader, "domain")) refuse(reader, "it is missing; add domain = { a, b }");
    reader->problem->dimension = take_box(reader, &reader->problem->domain);
    for (int axis = reader->problem->dimension; axis < MAX_AXES; axis++) {
        Place *place = &reader->sandbox->named_axis[axis];
        if (place->file)
            warn_input(*place,
                       "the domain has no %c axis, so derivatives along it are zero; add an "
                       "interval to domain",
                       "xyz"[axis]);
        place->file = NULL;
    }
}

static CellCount take_cell_count(Reader *reader) {
    int dimension = reader->problem->dimension;
    CellCount count = {{1, 1, 1}};
    if (lua_type(reader->lua, -1) != LUA_TSTRING) {
        int all = take_integer(reader, 1, LIMIT_CELLS);
        for (int axis = 0; axis < dimension; axis++) count.along[axis] = all;
        return count;
    }
    const char *text = lua_tostring(reader->lua, -1), *next = text;
    for (int axis = 0; axis < dimension; axis++) {
        char *end;
        long along = strtol(next, &end, 10);
        if (along < 1 || along > LIMIT_CELLS || *end != (axis + 1 < dimension ? 'x' : '\0'))
            refuse(reader,
                   "\"%.100s\" does not count the cells on %d axes; write a number%s, or \"auto\"",
                   text, dimension,
                   (const char *[]){"", ", or \"4x5\"", ", or \"4x5x7\""}[dimension - 1]);
        count.along[axis] = (int)along;
        next = end + 1;
    }
    lua_pop(reader->lua, 1);
    return count;
}

static void read_cells(Reader *reader) {
    Problem *problem = reader->problem;
    if (!fetch_key(reader, "cells")) lua_pushinteger(reader->lua, DEFAULT_CELLS);
    if (is_word(reader, "auto")) {
        problem->adaptivity = MESH_AUTO;
        lua_pop(reader->lua, 1);
        lua_pushinteger(reader->lua, problem->dimension < 3 ? DEFAULT_CELLS : AUTO_CELLS_IN_3D);
    }
    if (!lua_istable(reader->lua, -1)) {
        PUSH(reader->arena, problem->cells, take_cell_count(reader));
        return;
    }
    for (int i = 0, count = list_length(reader, "{ 20, 40, 80 }"); i < count; i++) {
        fetch_item(reader, i);
        PUSH(reader->arena, problem->cells, take_cell_count(reader));
    }
    if (!problem->cells.count) refuse(reader, "the list is empty; give at least one count");
    lua_pop(reader->lua, 1);
}

static void check_mapping(Reader *reader, Expr *mapping, Interval span) {
    enum { SAMPLES = 1000 };
    double low = default_value(reader->problem, span.low);
    double high = default_value(reader->problem, span.high), before = -HUGE_VAL;
    Tape tape = tape_record(&mapping, 1);
    for (int n = 0; n <= SAMPLES; n++) {
        Probe probe = {.problem = reader->problem, .x = {(double)n / SAMPLES}};
        double position = 0, end = n ? high : low;
        tape_play(&tape, probe_value, &probe, &position);
        if (n % SAMPLES == 0 && !(fabs(position - end) <= 1e-9 * (high - low)))
            refuse(reader, "it gives %g at s = %g; it must give the domain's end, %g", position,
                   probe.x[0], end);
        if (!(position >= before))
            refuse(reader, "it falls at s = %g; give a function that increases", probe.x[0]);
        before = position;
    }
}

static Mesh take_mesh(Reader *reader, int axis) {
    Mesh mesh = {0};
    if (lua_isfunction(reader->lua, -1)) {
        push_expr(reader->lua, symbol(reader->problem->graph, SYM_COORDINATE, 0));
        sandbox_call(reader->sandbox, 1);
        mesh.mapping = take_expr(reader, USES(SYM_PARAMETER) | USES(SYM_COORDINATE));
        check_mapping(reader, mesh.mapping, reader->problem->domain.along[axis]);
        return mesh;
    }
    int count = is_word(reader, "uniform")
                    ? 0
                    : list_length(reader, "{ 0.9, 1.1 }, or a function of s in [0, 1]");
    for (int i = 0; i < count; i++) {
        fetch_item(reader, i);
        PUSH(reader->arena, mesh.pattern, take_positive(reader, USES(SYM_PARAMETER)));
    }
    lua_pop(reader->lua, 1);
    return mesh;
}

/* One mesh serves every axis; { x = ..., y = ... }, or a list of meshes, sets each. */
static void read_mesh(Reader *reader) {
    static const char *const axes[] = {"x", "y", "z", NULL};
    lua_State *lua = reader->lua;
    if (!fetch_key(reader, "mesh")) return;
    bool named = false, listed = false;
    if (lua_istable(lua, -1)) {
        fetch_item(reader, 0);
        named = lua_isnil(lua, -1);
        listed = !named && !to_expr(lua, -1);
        lua_pop(lua, 1);
    }
    if (named) check_members(reader, axes);
    if (listed && list_length(reader, "{ { 1, 2 }, \"uniform\" }") != reader->problem->dimension)
        refuse(reader, "give one mesh for each of the %d axes", reader->problem->dimension);
    for (int axis = 0; axis < reader->problem->dimension; axis++) {
        if (named && !fetch_member(reader, axes[axis])) continue;
        if (listed) fetch_item(reader, axis);
        if (!named && !listed) lua_pushvalue(lua, -1);
        reader->problem->mesh[axis] = take_mesh(reader, axis);
    }
    lua_pop(lua, 1);
}

static void read_partition(Reader *reader) {
    Problem *problem = reader->problem;
    if (!fetch_key(reader, "partition")) return;
    if (lua_type(reader->lua, -1) == LUA_TSTRING) {
        take_word(reader, (const char *[]){"gauss", NULL});
        return;
    }
    NumberList faces = take_numbers(reader, "{ 0.1, 0.9 }, or \"gauss\"");
    if (problem->space != SPACE_SV) return;
    if (faces.count != problem->degree)
        refuse(reader, "degree %d needs %d inner faces, but it has %d; change one to fit",
               problem->degree, problem->degree, faces.count);
    for (int i = 0; i <= faces.count; i++)
        if (!((i < faces.count ? faces.item[i] : 1) - (i ? faces.item[i - 1] : 0) > 1e-6))
            refuse(reader, "give faces that increase, strictly between 0 and 1");
    problem->partition = faces;
}

static int word_key(Reader *reader, const char *key, const char *const *words) {
    return fetch_key(reader, key) ? take_word(reader, words) : 0;
}

void read_space(Reader *reader) {
    Problem *problem = reader->problem;
    problem->space = (SpaceKind)word_key(
        reader, "space", (const char *[]){"ldg", "sv", "fourier", "chebyshev", NULL});
    bool volumes = problem->space == SPACE_SV;
    if (volumes && problem->dimension > 1)
        refuse(reader, "spectral volumes are 1D only; use \"ldg\" in 2D and 3D");
    read_cells(reader);
    problem->degree = fetch_key(reader, "degree")
                          ? take_integer(reader, volumes, volumes ? MAX_SV_DEGREE : MAX_DEGREE)
                          : DEFAULT_DEGREE;
    problem->quadrature = fetch_key(reader, "quadrature")
                              ? take_integer(reader, problem->degree + 1, LIMIT_POINTS)
                              : problem->degree + SPARE_POINTS;
    problem->basis =
        (BasisKind)word_key(reader, "basis", (const char *[]){"total", "tensor", NULL});
    read_mesh(reader);
    read_partition(reader);
    problem->dealias = fetch_key(reader, "dealias") ? take_expr(reader, USES(SYM_PARAMETER))
                                                    : number(problem->graph, 1);
    double padding = default_value(problem, problem->dealias);
    if (!(padding >= 1 && padding <= 8))
        refuse(reader, "it is %g; give a padding factor from 1 to 8, such as 3/2", padding);

    if (fetch_key(reader, "traces"))
        problem->traces =
            (Traces)(1 + take_word(reader, (const char *[]){"projected", "pointwise", NULL}));
    problem->diffusion =
        (Diffusion)word_key(reader, "diffusion", (const char *[]){"plain", "sqrt", NULL});
    problem->limiter =
        (Limiter)word_key(reader, "limiter", (const char *[]){"none", "positive", NULL});
}

static NumberList reference_points(Reader *reader, const char *key) {
    if (!fetch_key(reader, key)) return (NumberList){0};
    NumberList points = take_numbers(reader, "{ -2/3, 0, 2/3 }");
    if (!points.count || points.count > LIMIT_POINTS)
        refuse(reader, "give from 1 to %d points", LIMIT_POINTS);
    for (int i = 0; i < points.count; i++) {
        if (fabs(points.item[i]) > 1)
            refuse(reader, "%g is outside the reference cell; give points in [-1, 1]",
                   points.item[i]);
        for (int j = 0; j < i; j++)
            if (fabs(points.item[i] - points.item[j]) < 1e-6)
                refuse(reader, "%g is there twice; give distinct points", points.item[i]);
    }
    return points;
}

static void take_region(Reader *reader) {
    Problem *problem = reader->problem;
    Box box = {0};
    if (take_box(reader, &box) != problem->dimension)
        refuse(reader, "each region needs one interval for each of the %d axes",
               problem->dimension);
    for (int axis = 0; axis < problem->dimension; axis++) {
        Interval part = box.along[axis], whole = problem->domain.along[axis];
        if (default_value(problem, subtract(part.low, whole.high)) >= 0 ||
            default_value(problem, subtract(part.high, whole.low)) <= 0)
            refuse(reader, "a region lies outside the domain; move it inside");
    }
    PUSH(reader->arena, problem->error_region, box);
}

static void read_error_region(Reader *reader) {
    if (!fetch_key(reader, "error_region")) return;
    int count = list_length(reader, "{ { -pi, -2 }, { 1, pi } }");
    bool several = starts_with_list(reader);
    if (several && reader->problem->dimension > 1) {
        fetch_item(reader, 0);
        several = starts_with_list(reader);
        lua_pop(reader->lua, 1);
    }
    for (int i = 0; several && i < count; i++) {
        fetch_item(reader, i);
        take_region(reader);
    }
    if (several)
        lua_pop(reader->lua, 1);
    else
        take_region(reader);
}

static Expr *take_integrand(Reader *reader) {
    Expr *integrand = measured_rates(reader->problem, take_expr(reader, USES_SOLUTION));
    return multiply(coordinate_weight(reader->problem), integrand);
}

void read_measures(Reader *reader) {
    Problem *problem = reader->problem;
    read_error_region(reader);
    problem->measure_at = reference_points(reader, "measure_at");
    problem->interpolate_at = reference_points(reader, "interpolate_at");
    if (problem->interpolate_at.count && problem->interpolate_at.count != problem->degree + 1)
        refuse(reader, "degree %d needs %d points, but it has %d; change one to fit",
               problem->degree, problem->degree + 1, problem->interpolate_at.count);
    if (!fetch_key(reader, "integrals")) return;
    for (const char **name = member_names(reader); *name; name++) {
        fetch_member(reader, *name);
        PUSH(reader->arena, problem->integrals, (Integral){*name, take_integrand(reader)});
    }
    lua_pop(reader->lua, 1);
}
