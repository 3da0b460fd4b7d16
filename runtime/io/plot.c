#include "io/plot.h"

#include "io/grid.h"
#include "io/plot_curves.h"
#include "io/words.h"
#include "space/measure.h"

#include <stdlib.h>

enum { PIXELS = 500, MAP = PIXELS * PIXELS };

typedef struct {
    ns_solver *solver;
    ns_grid nodes; /* of a spectral space, whose own evaluation would cost too much per pixel */
    int planes;
    float *pixel; /* by field, then plane */
} Maps;

/* Plane 0 spans x and y, plane 1 x and z, and plane 2 y and z. */
static int across(int plane) { return plane / 2; }
static int upward(int plane) { return plane ? 2 : 1; }

static double extent(const ns_box *domain, int axis) {
    return domain->high[axis] - domain->low[axis];
}

/* A map is drawn to scale, unless that would make it a sliver. */
static double aspect(const ns_box *domain, int plane) {
    return fmin(fmax(extent(domain, upward(plane)) / extent(domain, across(plane)), 0.25), 2);
}

static float *map_of(const Maps *maps, int f, int plane) {
    return maps->pixel + (size_t)(f * maps->planes + plane) * MAP;
}

/* Returns the largest magnitude on it. */
static double fill_plane(Maps *maps, int plane, const double *through) {
    const ns_space *space = maps->solver->space;
    const ns_box *domain = &space->domain;
    double largest = 0;
    for (int pixel = 0; pixel < MAP; pixel++) {
        double x[NS_AXES] = {through[0], through[1], through[2]}, values[NS_MAX_FIELDS] = {0};
        int axis[] = {across(plane), upward(plane)}, index[] = {pixel % PIXELS, pixel / PIXELS};
        for (int k = 0; k < 2; k++)
            x[axis[k]] = domain->low[axis[k]] + extent(domain, axis[k]) * (index[k] + 0.5) / PIXELS;
        if (maps->nodes.value)
            ns_grid_interpolate(&maps->nodes, x, values);
        else
            ns_evaluate(maps->solver, x, values);
        for (int f = 0; f < space->model->fields; f++) {
            map_of(maps, f, plane)[pixel] = (float)values[f];
            largest = fmax(largest, fabs(values[f]));
        }
    }
    return largest;
}

/* A slice passes through the centre, or if the fields nearly vanish there, through their peak. */
static void fill_maps(Maps *maps, double *through) {
    ns_space *space = maps->solver->space;
    double peak_at[NS_AXES] = {0}, centre[NS_AXES];
    double peak =
        maps->planes > 1 ? ns_largest_value(space, maps->solver->stepper->state, peak_at) : 0;
    for (int axis = 0; axis < NS_AXES; axis++)
        through[axis] = centre[axis] = (space->domain.low[axis] + space->domain.high[axis]) / 2;
    for (int plane = 0; plane < maps->planes; plane++) {
        if (fill_plane(maps, plane, centre) >= 0.2 * peak) continue;
        through[2 - plane] = peak_at[2 - plane];
        fill_plane(maps, plane, through);
    }
}

static void plot_plane(FILE *script, const Maps *maps, int f, int plane) {
    const ns_box *domain = &maps->solver->space->domain;
    int a = across(plane), b = upward(plane);
    double left = domain->low[a], width = extent(domain, a);
    double bottom = domain->low[b], height = extent(domain, b);
    ns_figure_ylabel(script, (char[]){"xyz"[b], 0});
    fprintf(script,
            "set xlabel '%c'\nset xrange [%.17g:%.17g]\nset yrange [%.17g:%.17g]\n"
            "set size ratio %.6g\nplot '-' binary array=(%d,%d) format='%%float' "
            "origin=(%.17g,%.17g) dx=%.17g dy=%.17g with image notitle\n",
            "xyz"[a], left, left + width, bottom, bottom + height, aspect(domain, plane), PIXELS,
            PIXELS, left + width / PIXELS / 2, bottom + height / PIXELS / 2, width / PIXELS,
            height / PIXELS);
    fwrite(map_of(maps, f, plane), sizeof(float), MAP, script);
    fputc('\n', script);
}

static void plot_maps(FILE *script, Maps *maps) {
    double through[NS_AXES];
    fill_maps(maps, through);
    for (int f = 0; f < maps->solver->space->model->fields; f++) {
        double low = HUGE_VAL, high = -HUGE_VAL;
        for (int i = 0; i < maps->planes * MAP; i++) {
            double value = map_of(maps, f, 0)[i];
            low = fmin(low, value), high = fmax(high, value);
        }
        for (int plane = 0; plane < maps->planes; plane++) {
            if (maps->planes > 1)
                fprintf(script, "set title '%c = %.4g' offset 0,-0.6\n", "zyx"[plane],
                        through[2 - plane]);
            ns_figure_colours(script, maps->solver->space->model->field[f].name, low, high);
            if (plane + 1 < maps->planes) ns_figure_hide_bar(script);
            plot_plane(script, maps, f, plane);
        }
    }
}

static ns_status prepare_maps(Maps *maps, ns_fault *fault) {
    const ns_space *space = maps->solver->space;
    maps->planes = space->model->dimension == 3 ? 3 : 1;
    maps->pixel = calloc((size_t)space->model->fields * (size_t)maps->planes, MAP * sizeof(float));
    if (!maps->pixel) return ns_no_memory(fault);
    if (!space->model->spectral) return NS_OK;
    NS_TRY(ns_grid_for_output(maps->solver, 1, &maps->nodes, fault));
    ns_grid_fill(&maps->nodes, maps->solver);
    ns_grid_prepare(&maps->nodes, &space->domain);
    return NS_OK;
}

static ns_panels panels_for(const Maps *maps, bool evolves) {
    const ns_space *space = maps->solver->space;
    const ns_model *model = space->model;
    if (evolves) return (ns_panels){model->fields, 2, 3.7, 2.8, .last_bar = true, .headings = true};
    ns_panels panels = ns_panels_for(model->fields, model->fields > 1 ? 3.6 : 4.8, 2.8);
    if (model->dimension == 1) {
        panels.headings = model->exact != NULL;
        return panels;
    }
    double tallest = 0;
    for (int plane = 0; plane < maps->planes; plane++)
        tallest = fmax(tallest, aspect(&space->domain, plane));
    if (model->dimension == 3)
        return (ns_panels){model->fields,   3, 2.4, 2.4 * tallest, .last_bar = true,
                           .headings = true};
    panels.width = 3.2 / sqrt(tallest), panels.height = 3.2 * sqrt(tallest);
    if (tallest < 0.6) panels.rows = model->fields, panels.columns = 1;
    panels.bars = panels.headings = true;
    return panels;
}

static ns_status draw(const char *path, Maps *maps, const ns_history *history, ns_fault *fault) {
    ns_solver *solver = maps->solver;
    const ns_model *model = solver->space->model;
    bool evolves = history->kept > 1;
    ns_word cells = ns_cells_word(model->dimension, solver->space->options.cells);
    ns_word mesh = model->spectral ? ns_word_of("N = %s", cells.text)
                                   : ns_word_of("%s cells of degree %d", cells.text, model->degree);
    FILE *script = NULL;
    ns_word detail = evolves ? mesh : ns_word_of("%s, t = %.6g", mesh.text, ns_time(solver));
    NS_TRY(ns_figure_begin(&script, path, model, detail.text, panels_for(maps, evolves), fault));
    if (evolves)
        ns_plot_history(script, solver, history);
    else if (model->dimension == 1)
        ns_plot_curves(script, solver);
    else
        plot_maps(script, maps);
    return ns_figure_draw(script, path, fault);
}

ns_status ns_plot_solution(const char *path, ns_solver *solver, const ns_history *history,
                           ns_fault *fault) {
    Maps maps = {solver};
    ns_status status = solver->space->model->dimension > 1 ? prepare_maps(&maps, fault) : NS_OK;
    if (status == NS_OK) status = draw(path, &maps, history, fault);
    free(maps.pixel);
    ns_grid_release(&maps.nodes);
    return status;
}
