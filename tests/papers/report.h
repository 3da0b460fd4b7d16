/* A table's verdicts, for the terminal and as Markdown. */
#pragma once

#include "papers/runner.h"

#include <stdio.h>

typedef LIST(Verdict) Verdicts;

void report_line(Arena *arena, FILE *file, const Verdict *verdict);
/* The table's section of the report. Figures are linked from the folder above `paper`. */
void report_section(Arena *arena, FILE *file, const char *paper, const Table *table,
                    Verdicts verdicts);
/* The table's row in the report's summary. */
void report_summary(FILE *file, const char *paper, const Table *table, Verdicts verdicts);
