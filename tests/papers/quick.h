/* A suite with one test for each of a paper's table files that has quick rows. */
#pragma once

#include <check.h>

void add_quick_tables(TCase *tests, const char *paper);
/* The program that runs a table lies beside a suite, as its scratch folder does. */
const char *reproduce_path(void);
