#include "io/plot.h"

#include "io/figure.h"
#include "io/grid.h"
#include "io/words.h"
#include "space/cells.h"

#include <string.h>

enum { CURVE_POINTS = 2000, COLUMNS = 800, MOST_TIMES = 600, ROWS = 600, SNAPSHOTS = 3 };
enum { PIXELS = 500, MAP = PIXELS * PIXELS, FRAME_PIXELS = 200 };

/* As a share of the peak: a value that hardly shows. */
static const double faint = 0.2;

static ns_range side_of(const ns_space *space, int axis) {
    return (ns_range){space->domain.low[axis], space->domain.high[axis]};
}

/* The middle of part i of so many. */
static double middle(ns_range range, int i, int parts) {
    return range.low + (range.high - range.low) * (i + 0.5) / parts;
}

static ns_range range_of(const float *values, int count) {
    ns_range range = {HUGE_VAL, -HUGE_VAL};
    for (int i = 0; i < count; i++)
        range = (ns_range){fmin(range.low, values[i]), fmax(range.high, values[i])};
    return range;
}

void ns_plot_range(FILE *script, const char *axis, ns_range range, double share) {
    const double rounding = 1e-9; /* of the peak */
    double size = fmax(-range.low, range.high), span = range.high - range.low;
    double room = span > rounding * size ? share * span : (size > 0 ? size : 1) / 2;
    fprintf(script, "set %srange [%.17g:%.17g]\n", axis, range.low - room, range.high + room);
}

/* Data of both signs get ColorBrewer's RdBu, with white at zero; the rest get viridis. */
static void set_colours(FILE *script, const char *name, ns_range range, bool bar) {
    fputs("set colorbox\nset label 1 ", script);
    ns_figure_quote(script, name);
    fputs(" at graph 1.05,1 center offset 0,0.9\n", script);
    if (!bar) fputs("unset colorbox\nunset label 1\n", script);
    double largest = fmax(-range.low, range.high);
    bool both_signs = fmin(-range.low, range.high) > faint * largest;
    ns_plot_range(script, "cb", both_signs ? (ns_range){-largest, largest} : range, 0);
    fprintf(script, "set palette defined (%s)\n",
            both_signs ? "0 '#2166ac', 1 '#4393c3', 2 '#92c5de', 3 '#d1e5f0', 4 '#f7f7f7', "
                         "5 '#fddbc7', 6 '#f4a582', 7 '#d6604d', 8 '#b2182b'"
                       : "0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', "
                         "5 '#28ae80', 6 '#5ec962', 7 '#addc30', 8 '#fde725'");
}

/* The pixels must follow, as floats, and then a new line. */
static void start_image(FILE *script, ns_range x, int columns, ns_range y, int rows) {
    fprintf(script,
            "unset grid\nset xrange [%.17g:%.17g]\nset yrange [%.17g:%.17g]\n"
            "plot '-' binary array=(%d,%d) format='%%float' "
            "origin=(%.17g,%.17g) dx=%.17g dy=%.17g with image notitle\n",
            x.low, x.high, y.low, y.high, columns, rows, middle(x, 0, columns), middle(y, 0, rows),
            (x.high - x.low) / columns, (y.high - y.low) / rows);
}

static void frame_curves(FILE *script, const ns_space *space, int f, ns_range values) {
    fprintf(script,
            "set grid ls 100\nset xlabel 'x'\nset xrange [%.17g:%.17g]\n"
            "set key at graph 0.5,1.01 center bottom horizontal\n",
            space->domain.low[0], space->domain.high[0]);
    ns_plot_range(script, "y", values, 0.06);
    ns_figure_ylabel(script, space->model->field[f].name);
}

/* Marks along the foot of the frame. */
static void mark_faces(FILE *script, const ns_space *space) {
    fputs("$faces << END\n", script);
    for (int i = 0; i <= space->options.cells[0]; i++)
        fprintf(script, "%.17g\n", space->vertex[0][i]);
    fputs("END\nset y2range [0:1]\n", script);
}

/* Evenly, and more closely in cells that are narrower than that. */
static double next_on_curve(const ns_space *space, double x) {
    enum { POINTS_IN_CELL = 6 };
    double xi = 0, step = ns_side(space, 0) / CURVE_POINTS;
    if (!space->faces) return x + step;
    int cell = ns_find_cell(space, 0, x, &xi);
    double next = x + fmin(step, ns_width(space, 0, cell) / POINTS_IN_CELL),
           face = space->vertex[0][cell + 1];
    if (next < face || cell + 1 == space->options.cells[0]) return next;
    return fmin(next, face + ns_width(space, 0, cell + 1) / (2 * POINTS_IN_CELL));
}

static void plot_curve(FILE *script, ns_solver *solver, int f, bool with_mesh) {
    const ns_space *space = solver->space;
    bool has_exact = space->model->field[f].has_exact;
    ns_point at = space->at;
    at.t = ns_own_time(solver);
    double low = HUGE_VAL, high = -HUGE_VAL;
    if (with_mesh) mark_faces(script, space);
    fputs("$curve << END\n", script);
    at.x[0] = (space->domain.low[0] + next_on_curve(space, space->domain.low[0])) / 2;
    while (at.x[0] < space->domain.high[0]) {
        double values[NS_MAX_FIELDS] = {0}, exact[NS_MAX_FIELDS] = {0};
        (void)ns_evaluate(solver, at.x, values);
        if (has_exact) space->model->exact(&at, exact);
        fprintf(script, "%.12g %.12g %.12g\n", at.x[0], values[f], exact[f]);
        double other = has_exact && isfinite(exact[f]) ? exact[f] : values[f];
        low = fmin(low, fmin(values[f], other)), high = fmax(high, fmax(values[f], other));
        at.x[0] = next_on_curve(space, at.x[0]);
    }
    fputs("END\n", script);
    frame_curves(script, space, f, (ns_range){low, high});
    fputs(has_exact ? "plot $curve using 1:2 with lines lt 6 lw 3 title 'computed', "
                      "$curve using 1:3 with lines lc rgb 'black' lw 1 dt (10,8) title 'exact'"
                    : "plot $curve using 1:2 with lines lt 1 notitle",
          script);
    if (with_mesh)
        fputs(", $faces using 1:(0):(0):(0.035) axes x1y2 with vectors nohead lc rgb '#D55E00' "
              "notitle",
              script);
    fputc('\n', script);
}

static float *row_of(const ns_history *history, int f, int time) {
    return history->value + (ptrdiff_t)(f * (MOST_TIMES + 1) + time) * COLUMNS;
}

/* Each field's row is `pitch` after the one before. */
static void sample_line(ns_solver *solver, float *row, ptrdiff_t pitch) {
    for (int i = 0; i < COLUMNS; i++) {
        double values[NS_MAX_FIELDS] = {0};
        (void)ns_evaluate(solver, (double[NS_AXES]){middle(side_of(solver->space, 0), i, COLUMNS)},
                          values);
        for (int f = 0; f < ns_field_count(solver); f++) row[f * pitch + i] = (float)values[f];
    }
}

ns_status ns_history_add(ns_history *history, ns_solver *solver, ns_arena *arena) {
    int fields = ns_field_count(solver);
    if (history->seen && ns_own_time(solver) <= history->time[history->kept - 1]) return NS_OK;
    if (!history->seen)
        *history = (ns_history){.stride = 1,
                                .time = NS_NEW(arena, double, MOST_TIMES + 1),
                                .value = NS_NEW(arena, float, fields *(MOST_TIMES + 1) * COLUMNS)};
    if (!history->time || !history->value) return ns_no_memory(arena->fault);
    /* The latest is always kept, but gives way to the next unless it falls on the stride. */
    if (history->seen && (history->seen - 1) % history->stride) history->kept--;
    if (history->kept > MOST_TIMES) {
        history->kept = MOST_TIMES / 2 + 1;
        history->stride *= 2;
        for (int n = 1; n < history->kept; n++) {
            history->time[n] = history->time[(ptrdiff_t)2 * n];
            for (int f = 0; f < fields; f++)
                memcpy(row_of(history, f, n), row_of(history, f, 2 * n), sizeof(float[COLUMNS]));
        }
    }
    sample_line(solver, row_of(history, 0, history->kept), (ptrdiff_t)(MOST_TIMES + 1) * COLUMNS);
    history->time[history->kept++] = ns_own_time(solver);
    history->seen++;
    return NS_OK;
}

/* The first output, the middle one and the last, each darker than the one before. */
static void plot_snapshots(FILE *script, const ns_space *space, const ns_history *history, int f) {
    static const char *const colours[SNAPSHOTS] = {"#b0b0b0", "#56B4E9", "#08306b"};
    int time[SNAPSHOTS] = {0, (history->kept - 1) / 2, history->kept - 1};
    fputs("$snapshots << END\n", script);
    for (int i = 0; i < COLUMNS; i++)
        fprintf(script, "%.12g %.8g %.8g %.8g\n", middle(side_of(space, 0), i, COLUMNS),
                row_of(history, f, time[0])[i], row_of(history, f, time[1])[i],
                row_of(history, f, time[2])[i]);
    fputs("END\nunset colorbox\nunset label 1\nset key samplen 1 width -1\nplot ", script);
    for (int n = 0; n < SNAPSHOTS; n++)
        if (n == 0 || time[n] > 0)
            fprintf(script,
                    "%s$snapshots using 1:%d with lines lw 1.4 lc rgb '%s' title 't = %.4g'",
                    n ? ", " : "", n + 2, colours[n], ns_spec_time(space, history->time[time[n]]));
    fputc('\n', script);
}

/* Each row of the map blends the outputs on either side of it. */
static void plot_history(FILE *script, const ns_space *space, const ns_history *history, int f) {
    ns_range values = range_of(row_of(history, f, 0), history->kept * COLUMNS);
    double first = ns_spec_time(space, history->time[0]),
           last = ns_spec_time(space, history->time[history->kept - 1]);
    ns_range times = {fmin(first, last), fmax(first, last)};
    frame_curves(script, space, f, values);
    plot_snapshots(script, space, history, f);
    set_colours(script, space->model->field[f].name, values, true);
    ns_figure_ylabel(script, "t");
    start_image(script, side_of(space, 0), COLUMNS, times, ROWS);
    for (int row = 0; row < ROWS; row++) {
        double t = ns_turn_time(space->model->backwards, middle(times, row, ROWS));
        int n = 0;
        while (n + 2 < history->kept && history->time[n + 1] < t) n++;
        float share = (float)((t - history->time[n]) / (history->time[n + 1] - history->time[n]));
        const float *before = row_of(history, f, n), *after = row_of(history, f, n + 1);
        float blend[COLUMNS];
        for (int i = 0; i < COLUMNS; i++) blend[i] = before[i] + share * (after[i] - before[i]);
        fwrite(blend, sizeof(float), COLUMNS, script);
    }
    fputc('\n', script);
}

typedef struct {
    ns_solver *solver;
    int planes, pixels; /* the latter along a side */
    ns_grid nodes; /* of a spectral space, whose own evaluation would cost too much per pixel */
    float *pixel;  /* by field, then plane */
    double through[NS_AXES];
    double peak, peak_at[NS_AXES];
} Maps;

/* Plane 0 spans x and y, plane 1 x and z, and plane 2 y and z. */
static int across(int plane) { return plane / 2; }
static int upward(int plane) { return plane ? 2 : 1; }

/* A map is drawn to scale, unless that would make it a sliver. */
static double aspect(const ns_space *space, int plane) {
    return fmin(fmax(ns_side(space, upward(plane)) / ns_side(space, across(plane)), 0.25), 2);
}

static float *map_of(const Maps *maps, int f, int plane) {
    return maps->pixel + (size_t)(f * maps->planes + plane) * (size_t)(maps->pixels * maps->pixels);
}

/* Returns the largest magnitude on it. Each rank adds its part of the values. */
static double fill_plane(Maps *maps, int plane, double through) {
    ns_space *space = maps->solver->space;
    int fields = space->model->shown_fields, pixels = maps->pixels;
    double largest = 0, x[NS_AXES], row[pixels][fields];
    x[2 - plane] = maps->through[plane] = through;
    for (int y = 0; y < pixels; y++) {
        x[upward(plane)] = middle(side_of(space, upward(plane)), y, pixels);
        for (int i = 0; i < pixels; i++) {
            double values[NS_MAX_FIELDS];
            x[across(plane)] = middle(side_of(space, across(plane)), i, pixels);
            if (maps->nodes.value)
                ns_grid_interpolate(&maps->nodes, x, values);
            else
                space->transfer->evaluate(space, maps->solver->stepper->state, x, values);
            memcpy(row[i], values, sizeof row[i]);
        }
        ns_sum_over_ranks(space->team, *row, sizeof row / sizeof **row);
        for (int n = 0; n < pixels * fields; n++) {
            map_of(maps, n % fields, plane)[y * pixels + n / fields] =
                (float)row[n / fields][n % fields];
            largest = fmax(largest, fabs(row[n / fields][n % fields]));
        }
    }
    return largest;
}

static void note_peak(void *context, const double *x, double weight, const double *values) {
    (void)weight;
    Maps *maps = context;
    for (int f = 0; f < ns_field_count(maps->solver); f++) {
        if (fabs(values[f]) <= maps->peak) continue;
        maps->peak = fabs(values[f]);
        memcpy(maps->peak_at, x, sizeof maps->peak_at);
    }
}

/* A slice passes through the centre, or if the fields are faint there, through their peak. */
static ns_status fill_maps(Maps *maps, ns_arena *arena) {
    ns_space *space = maps->solver->space;
    if (!maps->pixel)
        maps->pixel = NS_NEW(arena, float, space->model->shown_fields * maps->planes * MAP);
    if (!maps->pixel) return ns_no_memory(arena->fault);
    if (space->model->spectral) {
        NS_TRY(ns_grid_of_nodes(&maps->nodes, space, arena));
        NS_TRY(ns_grid_fill(&maps->nodes, maps->solver));
        ns_grid_prepare(&maps->nodes, &space->domain);
        /* A part of a value may well be negative. */
        if (space->team.ranks) memset(maps->nodes.not_negative, 0, sizeof maps->nodes.not_negative);
    }
    if (maps->planes > 1)
        space->transfer->visit(space, maps->solver->stepper->state, &space->domain, false,
                               note_peak, maps);
    ns_keep_best(space->team, maps->peak, maps->peak_at, sizeof maps->peak_at);
    maps->peak = ns_largest_over_ranks(space->team, maps->peak);
    for (int plane = 0; plane < maps->planes; plane++)
        if (fill_plane(maps, plane, middle(side_of(space, 2 - plane), 0, 1)) < faint * maps->peak)
            fill_plane(maps, plane, maps->peak_at[2 - plane]);
    return NS_OK;
}

static void plot_map(FILE *script, const ns_space *space, int plane, const float *map, int pixels) {
    ns_figure_ylabel(script, ns_axis_name(upward(plane)));
    fprintf(script, "set xlabel '%c'\nset size ratio %.6g\n", "xyz"[across(plane)],
            aspect(space, plane));
    start_image(script, side_of(space, across(plane)), pixels, side_of(space, upward(plane)),
                pixels);
    fwrite(map, sizeof(float) * (size_t)pixels, (size_t)pixels, script);
    fputc('\n', script);
}

static void plot_maps(FILE *script, const Maps *maps, int f) {
    const ns_space *space = maps->solver->space;
    ns_range values = range_of(map_of(maps, f, 0), maps->planes * MAP);
    for (int plane = 0; plane < maps->planes; plane++) {
        if (maps->planes > 1)
            fprintf(script, "set title '%c = %.4g' offset 0,-0.6\n", "zyx"[plane],
                    maps -> through[plane]);
        set_colours(script, space->model->field[f].name, values, plane + 1 == maps->planes);
        plot_map(script, space, plane, map_of(maps, f, plane), PIXELS);
    }
}

static ns_panels panels_for(const ns_space *space, int planes, bool evolves) {
    int fields = space->model->shown_fields;
    if (evolves) return (ns_panels){fields, 2, 3.7, 2.8, .last_bar = true, .headings = true};
    ns_panels panels = ns_panels_for(fields, fields > 1 ? 3.6 : 4.8, 2.8);
    panels.headings = planes || space->model->exact;
    if (!planes) return panels;
    double tallest = 0;
    for (int plane = 0; plane < planes; plane++) tallest = fmax(tallest, aspect(space, plane));
    if (planes > 1)
        return (ns_panels){fields, 3, 2.4, 2.4 * tallest, .last_bar = true, .headings = true};
    panels.width = 3.2 / sqrt(tallest), panels.height = 3.2 * sqrt(tallest);
    if (tallest < 0.6) panels.rows = fields, panels.columns = 1;
    panels.bars = true;
    return panels;
}

ns_status ns_plot_solution(const char *path, ns_solver *solver, const ns_history *history,
                           bool with_mesh, ns_arena *arena) {
    const ns_space *space = solver->space;
    const ns_model *model = space->model;
    Maps maps = {solver, model->dimension * (model->dimension - 1) / 2, PIXELS};
    if (maps.planes) NS_TRY(fill_maps(&maps, arena));
    if (!ns_is_root(space->team)) return NS_OK;
    bool evolves = history->kept > 1 && !with_mesh;
    ns_word cells = ns_cells_word(model->dimension, space->options.cells);
    ns_word mesh = model->spectral ? ns_word_of("N = %s", cells.text)
                                   : ns_word_of("%s cells of degree %d", cells.text, model->degree);
    ns_word detail = evolves ? mesh : ns_word_of("%s, t = %.6g", mesh.text, ns_time(solver));
    FILE *script = NULL;
    NS_TRY(ns_figure_begin(&script, path, model, detail.text,
                           panels_for(space, maps.planes, evolves), arena->fault));
    for (int f = 0; f < model->shown_fields; f++)
        if (evolves)
            plot_history(script, space, history, f);
        else if (maps.planes)
            plot_maps(script, &maps, f);
        else
            plot_curve(script, solver, f, with_mesh);
    return ns_figure_draw(script, path, arena->fault);
}

size_t ns_frame_size(const ns_model *model) {
    return model->dimension == 1 ? COLUMNS : FRAME_PIXELS * FRAME_PIXELS;
}

ns_status ns_sample_frame(ns_solver *solver, float *frame, ns_fault *fault) {
    NS_SCRATCH(scratch, fault);
    if (solver->space->model->dimension > 1)
        return fill_maps(&(Maps){solver, 1, FRAME_PIXELS, .pixel = frame}, &scratch);
    sample_line(solver, frame, COLUMNS);
    return NS_OK;
}

ns_panels ns_frame_panels(const ns_space *space) {
    return panels_for(space, space->model->dimension - 1, false);
}

void ns_plot_frame(FILE *script, const ns_space *space, int f, const float *values,
                   ns_range range) {
    if (space->model->dimension > 1) {
        set_colours(script, space->model->field[f].name, range, true);
        plot_map(script, space, 0, values, FRAME_PIXELS);
        return;
    }
    frame_curves(script, space, f, range);
    fputs("plot '-' using 1:2 with lines lt 1 lw 2 notitle\n", script);
    for (int i = 0; i < COLUMNS; i++)
        fprintf(script, "%.12g %.8g\n", middle(side_of(space, 0), i, COLUMNS), values[i]);
    fputs("e\n", script);
}
