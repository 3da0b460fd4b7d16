#include "command/command.h"

int analyze(const Command *command) {
    fail_input((Place){command->spec}, "gen analyze is not available");
}
