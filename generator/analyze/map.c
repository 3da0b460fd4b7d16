/* The stable region of two parameters, as characters and as a picture. */
#include "analyze/report.h"

#include "base/gnuplot.h"

#include <math.h>
#include <stdio.h>

enum { COLUMNS = 60, ROWS_PER_LINE = 2, PANEL_WIDTH = 520, PANEL_HEIGHT = 440, PANELS_ACROSS = 3 };

static bool covers(RangeList ranges, double value) {
    EACH (range, ranges)
        if (range->low <= value && value <= range->high) return true;
    return false;
}

void print_map(const Finding *finding) {
    const Scan *across = &finding->scans[0], *up = &finding->scans[1];
    printf("\n# where waves along one axis are stable\n  %s\n", up->name);
    for (int row = MAP_ROWS; row >= 0; row -= ROWS_PER_LINE) {
        printf("  %10.4g  ", scanned_value(up->range, row, MAP_ROWS));
        for (int i = 0; i <= COLUMNS; i++)
            putchar(covers(finding->map[row], scanned_value(across->range, i, COLUMNS)) ? '#'
                                                                                        : '.');
        putchar('\n');
    }
    printf("  %10s  %-*.4g%*.4g  %s\n", "", COLUMNS / 2, across->range.low, COLUMNS / 2 + 1,
           across->range.high, across->name);
}

/* A strip between each two rows, or half of one where their ranges do not pair up. */
static void write_region(Text *script, const Finding *finding) {
    for (int row = 0; row < MAP_ROWS; row++) {
        const RangeList *ranges = &finding->map[row];
        double y[] = {scanned_value(finding->scans[1].range, row, MAP_ROWS),
                      scanned_value(finding->scans[1].range, row + 1, MAP_ROWS)};
        bool paired = ranges[0].count == ranges[1].count;
        for (int side = 0; side < (paired ? 1 : 2); side++)
            for (int i = 0; i < ranges[side].count; i++) {
                Range near = ranges[side].item[i], far = paired ? ranges[1].item[i] : near;
                double to = paired ? y[1] : (y[0] + y[1]) / 2;
                text_append(script, "%g %g\n%g %g\n%g %g\n%g %g\n\n", near.low, y[side], near.high,
                            y[side], far.high, to, far.low, to);
            }
    }
}

static void set_axis(Text *script, char axis, const Scan *scan) {
    text_append(script, "set %crange [%g:%g]; set %clabel %s noenhanced\n", axis, scan->range.low,
                scan->range.high, axis, gnuplot_quoted(script->arena, scan->name));
}

void plot_maps(FindingList findings, const char *path) {
    Text script = {findings.item[0].term.frozen->graph->arena};
    int count = 0;
    EACH (finding, findings) count += finding->map != NULL;
    if (!count) return;
    int columns = count < PANELS_ACROSS ? count : PANELS_ACROSS,
        rows = (count + columns - 1) / columns;
    Text panels = {script.arena};
    EACH (finding, findings) {
        if (!finding->map) continue;
        int index = (int)(finding - findings.item);
        const char *label = finding_label(finding), *flux = finding->term.flux;
        text_append(&script, "$map%d << END\n", index);
        write_region(&script, finding);
        text_append(&script, "END\n");
        set_axis(&panels, 'x', &finding->scans[0]);
        set_axis(&panels, 'y', &finding->scans[1]);
        text_append(
            &panels,
            "set title %s noenhanced\nplot $map%d with filledcurves closed linestyle 1 fillstyle "
            "solid 0.4 noborder, NaN\n",
            gnuplot_quoted(script.arena, format_text(script.arena, "%s: stable where shaded",
                                                     *label || !flux ? label : flux)),
            index);
    }
    text_append(&script, "unset key; set grid front; set multiplot layout %d, %d\n%s", rows,
                columns, text_string(&panels));
    gnuplot_draw(&script, path, PANEL_WIDTH * columns, PANEL_HEIGHT * rows, 1);
}
