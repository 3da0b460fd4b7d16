#include "space/program.h"

void lower_box(Program *program) {
    fail_input(place_of(program->scheme->problem, "space"),
               "this space is not available; use \"ldg\" or \"sv\" in 1D");
}
