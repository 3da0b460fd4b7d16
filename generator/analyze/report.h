/* The findings as text, as JSON and as a picture. */
#pragma once

#include "analyze/analysis.h"

void report_text(FindingList findings, bool ranking);
/* One object to a line. */
void report_json(FindingList findings);

void report_plot(FindingList findings, bool ranking, const char *path);

/* map.c, for findings that have a map; at least one must. */
void print_map(const Finding *finding);
void plot_maps(FindingList findings, const char *path);

/* What tells a finding from others of its spec: its variant, field and axis. May be empty. */
const char *finding_label(const Finding *finding);
/* The fields' names, as "u" or "u, v". */
const char *subject_fields(Subject subject);
/* Such as "u_t = -u_xxx". */
const char *term_equation(const Term *term);
