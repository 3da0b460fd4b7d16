/* Draws the findings with gnuplot. The picture comes back on its standard output, so no path of the
 * user's enters the script. */
#include "analyze/report.h"

#include "base/process.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { CURVE_POINTS = 160, KEY_COLUMNS = 4 };

/* Okabe and Ito's colours, which readers with any colour vision can tell apart. */
static const char *const colours[] = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                      "#E69F00", "#56B4E9", "#000000"};

typedef struct {
    Text script;
    FindingList findings;
    bool ranking;
    double panel_height, key_height; /* shares of the picture */
    int columns, drawn;
} Picture;

static const char *suffix_of(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot ? dot + 1 : "";
}

void plot_check_name(const char *path) {
    const char *suffix = suffix_of(path);
    if (strcasecmp(suffix, "png") && strcasecmp(suffix, "svg") && strcasecmp(suffix, "pdf"))
        fail_input((Place){path},
                   "--plot cannot tell the format; end the name in .png, .svg or .pdf");
}

static void set_terminal(Text *script, const char *path, int width, int height) {
    if (strcasecmp(suffix_of(path), "png") == 0)
        text_append(script, "set terminal pngcairo size %d,%d fontscale 1.5 linewidth 1.5",
                    3 * width / 2, 3 * height / 2);
    else if (strcasecmp(suffix_of(path), "svg") == 0)
        text_append(script, "set terminal svg size %d,%d fontscale 1.3 background 'white'", width,
                    height);
    else
        text_append(script, "set terminal pdfcairo size %gin,%gin fontscale 0.48 linewidth 0.7",
                    width / 100.0, height / 100.0);
    text_append(script, " enhanced font 'sans,11'\nset encoding utf8\n");
}

/* Within single quotes gnuplot expands nothing. */
static void append_quoted(Text *script, const char *text) {
    text_append(script, "'");
    for (; *text; text++)
        text_append(script, "%s",
                    *text == '\'' ? "\u2019"
                                  : (char[]){(unsigned char)*text < ' ' ? ' ' : *text, 0});
    text_append(script, "'");
}

static void write_branch(Text *script, Term *term) {
    for (int i = 1; i < CURVE_POINTS; i++) {
        Branch branch = term_branch(term, M_PI * i / CURVE_POINTS);
        text_append(script, "%g %g %g\n", branch.wavenumber, creal(branch.error),
                    cimag(branch.error));
    }
}

static void write_error(Text *script, Term *term) {
    for (int i = 0; i < CURVE_POINTS; i++) {
        Branch branch = term_branch(term, M_PI * pow(32, (i + 0.5) / CURVE_POINTS - 1));
        double relative = cabs(branch.error) / cabs(branch.exact);
        if (relative > 1e-13) text_append(script, "%g %g\n", branch.wavenumber, relative);
    }
}

static void write_growth(Text *script, Term *term) {
    for (int s = 0; s < term->survey.count; s++)
        text_append(script, "%g %g\n", term->survey.theta[s],
                    survey_at(&term->survey, s, measure_growth, NULL));
}

static void write_spectrum(Text *script, Term *term) {
    for (int n = 0; n < term->survey.count * term->survey.spectrum.size; n++) {
        double real = creal(term->survey.value[n]), imaginary = cimag(term->survey.value[n]);
        if (fabs(imaginary) < 1e-9 * term->radius) imaginary = 0;
        text_append(script, "%g %g\n%g %g\n", real, imaginary, real, -imaginary);
    }
}

/* The largest step for which this wave and every longer one is stable. */
static void write_region(Text *script, const Finding *finding) {
    for (int i = 0; i <= 4 * CURVE_POINTS; i++) {
        double a0 = 0.1 * pow(100, i / (4.0 * CURVE_POINTS));
        double step =
            largest_step(&finding->stepping->stepper, finding->term.order % 2 ? I : -1, a0);
        text_append(script, "%g %g\n", a0, fmax(1e-3, fmin(step, 1e6)));
    }
}

static void write_data(Picture *picture) {
    static const char *const names[] = {"branch", "error", "growth", "spectrum"};
    static void (*const writers[])(Text *, Term *) = {write_branch, write_error, write_growth,
                                                      write_spectrum};
    for (int i = 0; i < picture->findings.count; i++) {
        Finding *finding = &picture->findings.item[i];
        for (int k = finding->term.pairing.exact ? 0 : 3; k < COUNT_OF(names); k++) {
            text_append(&picture->script, "$%s%d << END\n", names[k], i);
            writers[k](&picture->script, &finding->term);
            text_append(&picture->script, "END\n");
        }
        text_append(&picture->script, "$region%d << END\n", i);
        write_region(&picture->script, finding);
        text_append(&picture->script,
                    "END\nset style line %d linecolor '%s' linewidth 2 dashtype %d "
                    "pointtype 7 pointsize %g\n",
                    i + 1, colours[i % COUNT_OF(colours)], 1 + i % 5,
                    finding->term.survey.count > 1 ? 0.25 : 0.6);
    }
}

static void start_panel(Picture *picture, const char *title, const char *settings) {
    int column = picture->drawn % picture->columns, row = picture->drawn / picture->columns;
    double width = 1.0 / picture->columns, top = 0.93 - row * picture->panel_height;
    text_append(&picture->script,
                "unset logscale; set autoscale; set xtics autofreq; set format xy '%%h'\n"
                "set lmargin at screen %g; set rmargin at screen %g\n"
                "set tmargin at screen %g; set bmargin at screen %g\n"
                "set title '(%c) %s'\n%s\nplot ",
                (column + 0.25) * width, (column + 0.94) * width,
                top - 0.11 * picture->panel_height, top - 0.84 * picture->panel_height,
                'a' + picture->drawn, title, settings);
    picture->drawn++;
}

static void draw_panel(Picture *picture, const char *title, const char *settings, const char *data,
                       const char *style) {
    bool for_all = same_text(data, "spectrum") || same_text(data, "region");
    start_panel(picture, title, settings);
    if (same_text(data, "region"))
        for (int i = 0; i < picture->findings.count; i++)
            text_append(
                &picture->script,
                "$region%d with filledcurves x1 linestyle %d fillstyle transparent solid %g "
                "noborder, ",
                i, i + 1, 0.2 / picture->findings.count);
    for (int i = 0; i < picture->findings.count; i++)
        if (for_all || picture->findings.item[i].term.pairing.exact)
            text_append(&picture->script, "$%s%d %s linestyle %d, ", data, i, style, i + 1);
    text_append(&picture->script, "NaN\n");
}

static void draw_key(Picture *picture) {
    Text *script = &picture->script;
    text_append(
        script,
        "unset title; unset border; unset tics; unset grid; unset xlabel; unset ylabel\n"
        "unset logscale; unset xzeroaxis; set lmargin at screen 0.02\n"
        "set rmargin at screen 0.98; set tmargin at screen %g; set bmargin at screen 0.005\n"
        "set key center center horizontal Left reverse noenhanced samplen 4 width 2\n"
        "plot [0:1] [0:1] ",
        picture->key_height);
    for (int i = 0; i < picture->findings.count; i++) {
        const Finding *finding = &picture->findings.item[i];
        const Term *term = &finding->term;
        const char *label = finding_label(finding);
        bool names_flux = term->flux && (picture->ranking || !*label);
        text_append(script, "%s2 with lines linestyle %d title ", i ? ", " : "", i + 1);
        append_quoted(script,
                      format_text(script->arena, "%s%s%s%s%s", label,
                                  *label && names_flux ? " " : "", names_flux ? "flux " : "",
                                  names_flux ? term->flux
                                  : *label   ? ""
                                             : space_name(term->frozen->space),
                                  term->stable ? "" : " (unstable)"));
    }
    text_append(script, "\n");
}

#define WAVES                                                                                      \
    "set xrange [0:pi]; set xlabel 'kh'; set xtics ('0' 0, 'π/4' pi/4, 'π/2' pi/2, '3π/4' "     \
    "3*pi/4, 'π' pi); "

static void draw_panels(Picture *picture, bool branches) {
    if (branches) {
        draw_panel(picture, "Dissipation", WAVES "set ylabel 'Re(λ − λ_{exact})'", "branch",
                   "using 1:2 with lines");
        draw_panel(picture, "Dispersion", WAVES "set ylabel 'Im(λ − λ_{exact})'", "branch",
                   "using 1:3 with lines");
        draw_panel(
            picture, "Error of the physical branch",
            "set logscale xy; set xrange [pi/32:pi]; set format y '10^{%T}'; set xlabel 'kh'\n"
            "set xtics ('π/32' pi/32, 'π/16' pi/16, 'π/8' pi/8, 'π/4' pi/4, 'π/2' pi/2, 'π' pi)\n"
            "set ylabel '|λ − λ_{exact}| / |λ_{exact}|'",
            "error", "with lines");
        draw_panel(picture, "Largest growth rate", WAVES "set ylabel 'max Re λ'", "growth",
                   "with lines");
    }
    draw_panel(picture, "Spectrum", "set xlabel 'Re λ'; set ylabel 'Im λ'", "spectrum",
               "with points");
    draw_panel(
        picture, "Stable steps (shaded)",
        "set logscale xy; set xrange [0.1:10]; set yrange [0.1:1e4]; set format y '10^{%T}'\n"
        "set xtics (0.1, 0.2, 0.5, 1, 2, 5, 10); set xlabel 'a_0'; set ylabel 'Δt |λ|'",
        "region", "with lines");
}

static void save(const char *path, const Text *image) {
    FILE *file = fopen(path, "wb");
    bool written = file && fwrite(image->bytes, 1, image->length, file) == image->length;
    if (!file || fclose(file) != 0 || !written)
        fail_surroundings("cannot write %s: %s", path, strerror(errno));
}

void report_plot(FindingList findings, bool ranking, const char *path) {
    const Term *first = &findings.item[0].term;
    Arena *arena = first->frozen->graph->arena;
    Picture picture = {{arena}, .ranking = ranking};
    bool branches = false;
    /* The unstable of a ranking would flatten every other curve. */
    EACH (finding, findings) {
        if (ranking && first->stable && !finding->term.stable) continue;
        PUSH(arena, picture.findings, *finding);
        branches |= finding->term.pairing.exact != NULL;
    }
    int key = 30 + 22 * ((picture.findings.count + KEY_COLUMNS - 1) / KEY_COLUMNS);
    int rows = branches ? 2 : 1, height = (int)((rows * 380 + key) / 0.93);
    picture.columns = branches ? 3 : 2;
    picture.panel_height = 380.0 / height, picture.key_height = (double)key / height;

    set_terminal(&picture.script, path, 460 * picture.columns, height);
    write_data(&picture);
    text_append(&picture.script, "set multiplot title ");
    append_quoted(&picture.script,
                  format_text(arena, "%s: %s", first->frozen->name, term_equation(first)));
    text_append(&picture.script,
                " noenhanced font ',13'\nunset key; set grid linecolor '#DDDDDD' "
                "linetype 1; set tics nomirror; set offsets 0, 0, graph 0.03, graph 0.03\n");
    draw_panels(&picture, branches);
    draw_key(&picture);
    text_append(&picture.script, "unset multiplot\n");

    Text image = {.arena = arena}, complaints = {.arena = arena};
    int status = process_filter((const char *[]){"gnuplot", "-d", NULL}, &picture.script, &image,
                                &complaints);
    if (status != 0 || !image.length)
        fail_surroundings("gnuplot could not draw %s:\n%s", path, text_string(&complaints));
    save(path, &image);
}
