/* The findings as a picture, with a curve for each in every panel. */
#include "analyze/report.h"

#include "base/gnuplot.h"

#include <math.h>
#include <string.h>

enum { CURVE_POINTS = 160, PANEL_WIDTH = 460, PANEL_HEIGHT = 380, TITLE_HEIGHT = 40 };

static void write_branch(Text *script, Finding *finding) {
    for (int i = 1; i < CURVE_POINTS; i++) {
        Branch branch = term_branch(&finding->term, M_PI * i / CURVE_POINTS);
        text_append(script, "%g %g %g\n", branch.wavenumber, creal(branch.error),
                    cimag(branch.error));
    }
}

static void write_error(Text *script, Finding *finding) {
    for (int i = 0; i < CURVE_POINTS; i++) {
        Branch branch = term_branch(&finding->term, M_PI * pow(32, (i + 0.5) / CURVE_POINTS - 1));
        text_append(script, "%g %g\n", branch.wavenumber,
                    fmax(cabs(branch.error) / cabs(branch.exact), 1e-14));
    }
}

static void write_growth(Text *script, Finding *finding) {
    const Survey *survey = &finding->term.survey;
    for (int s = 0; s < survey->count; s++)
        text_append(script, "%g %g\n", survey->theta[s],
                    finding->term.stable ? 0 : fmax(0, survey_at(survey, s, measure_growth, NULL)));
}

static void write_spectrum(Text *script, Finding *finding) {
    const Term *term = &finding->term;
    for (int n = 0; n < term->survey.count * term->survey.spectrum.size; n++) {
        double real = creal(term->survey.value[n]), imaginary = cimag(term->survey.value[n]);
        if (fabs(imaginary) < 1e-9 * term->radius) imaginary = 0;
        text_append(script, "%g %g\n%g %g\n", real, imaginary, real, -imaginary);
    }
}

/* The largest step for which a wave and every longer one is stable. */
static void write_region(Text *script, Finding *finding) {
    for (int i = 0; i <= 4 * CURVE_POINTS; i++) {
        const Stepper *stepper = &finding->stepping->stepper;
        double a0 = 0.1 * pow(100, i / (4.0 * CURVE_POINTS));
        double step =
            largest_step(stepper, finding->term.order % 2 ? I : -1, stepper->implicit ? a0 : 0);
        text_append(script, "%g %g\n", a0, fmax(1e-3, fmin(step, 1e6)));
    }
}

static void write_anisotropy(Text *script, Finding *finding, double wavenumber) {
    enum { ANGLES = 73 };
    double error[ANGLES];
    errors_by_direction(&finding->term, wavenumber, ANGLES, error);
    for (int n = 0; n < ANGLES; n++)
        text_append(script, "%g %g\n", 180.0 * n / (ANGLES - 1), error[n]);
}

static void write_long_waves(Text *script, Finding *finding) {
    write_anisotropy(script, finding, M_PI / 4);
}

static void write_short_waves(Text *script, Finding *finding) {
    write_anisotropy(script, finding, M_PI / 2);
}

typedef struct {
    const char *title, *settings, *style;
    void (*write)(Text *script, Finding *finding);
} Panel;

#define WAVES                                                                                      \
    "set xrange [0:pi]; set xlabel 'kh'\n"                                                         \
    "set xtics ('0' 0, 'π/4' pi/4, 'π/2' pi/2, '3π/4' 3*pi/4, 'π' pi)\n"

#define DIRECTIONS                                                                                 \
    "set xrange [0:180]; set xtics 45; set yrange [0:*]; set xlabel 'direction, in degrees'\n"     \
    "set ylabel '|λ − λ_{exact}| / max |λ_{exact}|'"

/* The first four need a physical branch, and the last two a plane as well. */
enum { PANEL_SPECTRUM = 4, PANEL_REGION, PANEL_ANISOTROPY };
static const Panel panels[] = {
    {"Dissipation", WAVES "set ylabel 'Re(λ − λ_{exact})'", "using 1:2 with lines", write_branch},
    {"Dispersion", WAVES "set ylabel 'Im(λ − λ_{exact})'", "using 1:3 with lines", write_branch},
    {"Error of the physical branch",
     "set logscale xy; set xrange [pi/32:pi]; set format y '10^{%T}'; set xlabel 'kh'\n"
     "set xtics ('π/32' pi/32, 'π/16' pi/16, 'π/8' pi/8, 'π/4' pi/4, 'π/2' pi/2, 'π' pi)\n"
     "set ylabel '|λ − λ_{exact}| / |λ_{exact}|'",
     "with lines", write_error},
    {"Growth, over all branches", WAVES "set ylabel 'max(Re λ, 0)'", "with lines", write_growth},
    {"Spectrum", "set xlabel 'Re λ'; set ylabel 'Im λ'", "with points", write_spectrum},
    {"Stable steps (shaded)",
     "set logscale xy; set xrange [0.1:10]; set yrange [0.1:1e4]; set format y '10^{%T}'\n"
     "set xtics (0.1, 0.2, 0.5, 1, 2, 5, 10); set xlabel 'a_0'; set ylabel 'Δt |λ|'",
     "with lines", write_region},
    {"Anisotropy at |k|h = π/4", DIRECTIONS, "with lines", write_long_waves},
    {"Anisotropy at |k|h = π/2", DIRECTIONS, "with lines", write_short_waves},
};

typedef struct {
    Text script;
    FindingList findings;
    bool ranking;
    int first_panel, columns, panels, height;
} Picture;

static bool appears(const Finding *finding, int panel) {
    if (panel >= PANEL_ANISOTROPY) return finding->plane.analysed && finding->term.pairing.exact;
    return panel >= PANEL_SPECTRUM || finding->term.pairing.exact;
}

/* gnuplot's own ticks crowd a narrow panel. */
static void space_ticks(Picture *picture) {
    double low = 0, high = 0;
    EACH (finding, picture->findings) {
        const Survey *survey = &finding->term.survey;
        for (int n = 0; n < survey->count * survey->spectrum.size; n++)
            low = fmin(low, creal(survey->value[n])), high = fmax(high, creal(survey->value[n]));
    }
    if (high == low) return;
    double least = (high - low) / 3.5, decade = pow(10, floor(log10(least)));
    double step = decade * (least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
    text_append(&picture->script, "set xtics %g; set xrange [%g:%g]\n", step,
                low - (high - low) / 20, high + (high - low) / 20);
}

static void draw_panel(Picture *picture, int index) {
    Text *script = &picture->script;
    const Panel *panel = &panels[index];
    int position = index - picture->first_panel, count = picture->findings.count;
    int column = position % picture->columns, row = position / picture->columns;
    double height = (double)PANEL_HEIGHT / picture->height;
    double top = 1 - (double)TITLE_HEIGHT / picture->height - row * height;
    text_append(script,
                "unset logscale; set autoscale; set xtics autofreq; set format xy '%%h'\n"
                "set lmargin at screen %g; set rmargin at screen %g\n"
                "set tmargin at screen %g; set bmargin at screen %g\nset title '(%c) %s'\n%s\n",
                (column + 0.27) / picture->columns, (column + 0.95) / picture->columns,
                top - 0.12 * height, top - 0.83 * height, 'a' + position, panel->title,
                panel->settings);
    if (index == PANEL_SPECTRUM) space_ticks(picture);
    text_append(script, "plot ");
    for (int i = 0; i < count && index == PANEL_REGION; i++)
        text_append(script,
                    "$panel%d_%d with filledcurves x1 linestyle %d fillstyle transparent solid %g "
                    "noborder, ",
                    index, i, i + 1, 0.2 / count);
    for (int i = 0; i < count; i++)
        if (appears(&picture->findings.item[i], index))
            text_append(script, "$panel%d_%d %s linestyle %d%s, ", index, i, panel->style, i + 1,
                        index == PANEL_SPECTRUM ? " pointsize dot" : "");
    text_append(script, "NaN\n");
}

static const char *curve_name(const Picture *picture, const Finding *finding) {
    const Term *term = &finding->term;
    Text name = {.arena = picture->script.arena};
    text_append(&name, "%s", finding_label(finding));
    if (term->flux && (picture->ranking || !name.length))
        text_append(&name, name.length ? " flux=%s" : "flux=%s", term->flux);
    if (!name.length) text_append(&name, "%s", space_name(term->frozen->space));
    if (!term->stable) text_append(&name, " (unstable)");
    return text_string(&name);
}

static int key_height(const Picture *picture) {
    size_t longest = 0;
    EACH (finding, picture->findings)
        if (strlen(curve_name(picture, finding)) > longest)
            longest = strlen(curve_name(picture, finding));
    int across = (int)fmax(1, picture->columns * PANEL_WIDTH / (12.0 * (double)longest + 110));
    return 25 + 22 * ((picture->findings.count + across - 1) / across);
}

static void draw_key(Picture *picture) {
    Text *script = &picture->script;
    text_append(script,
                "unset title; unset border; unset tics; unset grid; unset xlabel; unset ylabel\n"
                "unset logscale; set lmargin at screen 0.02; set rmargin at screen 0.98\n"
                "set tmargin at screen %g; set bmargin at screen 0.005\n"
                "set key center center horizontal Left reverse noenhanced samplen 4\n"
                "plot [0:1] [0:1] NaN notitle",
                (double)key_height(picture) / picture->height);
    for (int i = 0; i < picture->findings.count; i++)
        text_append(script, ", 2 with lines linestyle %d title %s", i + 1,
                    gnuplot_quoted(script->arena, curve_name(picture, &picture->findings.item[i])));
    text_append(script, "\n");
}

void report_plot(FindingList findings, bool ranking, const char *path) {
    const Term *first = &findings.item[0].term;
    Arena *arena = first->frozen->graph->arena;
    Picture picture = {{arena}, .ranking = ranking, PANEL_SPECTRUM, 2, PANEL_ANISOTROPY};
    /* The unstable fluxes of a ranking would flatten every other curve. */
    EACH (finding, findings) {
        if (ranking && first->stable && !finding->term.stable) continue;
        PUSH(arena, picture.findings, *finding);
        if (finding->term.pairing.exact) picture.first_panel = 0;
        if (appears(finding, PANEL_ANISOTROPY)) picture.panels = COUNT_OF(panels);
    }
    int rows = picture.first_panel ? 1 : 2;
    picture.columns = (picture.panels - picture.first_panel) / rows;
    picture.height = TITLE_HEIGHT + rows * PANEL_HEIGHT + key_height(&picture);
    Text *script = &picture.script;
    for (int panel = picture.first_panel; panel < picture.panels; panel++)
        for (int i = 0; i < picture.findings.count; i++) {
            if (!appears(&picture.findings.item[i], panel)) continue;
            text_append(script, "$panel%d_%d << END\n", panel, i);
            panels[panel].write(script, &picture.findings.item[i]);
            text_append(script, "END\n");
        }
    const char *title = format_text(arena, "%s: %s", first->frozen->name, term_equation(first));
    text_append(script,
                "dot = %g; set multiplot title %s noenhanced font ',13'\n"
                "unset key; set offsets 0, 0, graph 0.03, graph 0.03\n",
                first->survey.count > 1 ? 0.25 : 0.6, gnuplot_quoted(arena, title));
    for (int panel = picture.first_panel; panel < picture.panels; panel++)
        draw_panel(&picture, panel);
    draw_key(&picture);
    gnuplot_draw(script, path, PANEL_WIDTH * picture.columns, picture.height,
                 picture.findings.count);
}
