/* The numbers of the tables and the noise that a solver reads. */
#pragma once

#include "space/program.h"

/* Lists them in the model, and adds the file that holds them, if there are any. */
void add_datasets(Program *program);
