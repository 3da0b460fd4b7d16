/* The options that gen reads from among a solver's. */
#include "command/command.h"

#include <string.h>

const char *option_value(const Command *command, int *index, const char *name) {
    const char *argument = command->rest.item[*index];
    size_t length = strlen(name);
    if (strncmp(argument, name, length) != 0) return NULL;
    if (argument[length]) return argument[length] == '=' ? argument + length + 1 : NULL;
    if (*index + 1 == command->rest.count || strncmp(command->rest.item[*index + 1], "--", 2) == 0)
        fail_input((Place){0}, "%s needs a value; see gen --help", name);
    return command->rest.item[++*index];
}

Parameter *parameter_set_by(const Problem *problem, const char *setting) {
    size_t length = strcspn(setting, "=");
    EACH (parameter, problem->parameters)
        if (strlen(parameter->name) == length && strncmp(parameter->name, setting, length) == 0)
            return parameter;
    return NULL;
}
