/* A suite with one test for each of a paper's table files that has quick rows. */
#pragma once

#include <check.h>

void add_quick_tables(TCase *tests, const char *paper);
