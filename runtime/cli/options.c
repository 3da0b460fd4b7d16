#include "cli/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_cells(const ns_model *model, const char *text, ns_command *command) {
    command->meshes = 0;
    for (char *end = NULL; command->meshes < NS_MOST_MESHES; text = end + 1) {
        int *cells = command->cells[command->meshes++], axes = 0;
        do {
            long count = strtol(axes ? end + 1 : text, &end, 10);
            if (count < 1 || count > 100000000 || axes == model->dimension) return false;
            for (int axis = axes++; axis < NS_AXES; axis++) cells[axis] = (int)count;
        } while (*end == 'x');
        if (*end != ',') return !*end;
    }
    return false;
}

static bool read_numbers(const char *text, int count, double *values) {
    for (int i = 0; i < count; i++) {
        char *end;
        values[i] = strtod(text, &end);
        if (end == text || *end != (i + 1 < count ? ',' : '\0') || !isfinite(values[i]))
            return false;
        text = end + 1;
    }
    return true;
}

static bool read_option(const ns_model *model, const char *name, const char *value,
                        ns_command *command) {
    ns_options *options = &command->options;
    if (!strcmp(name, "--cells")) return read_cells(model, value, command);
    if (!strcmp(name, "--dt")) return read_numbers(value, 1, &options->dt) && options->dt > 0;
    if (!strcmp(name, "--tolerance"))
        return read_numbers(value, 1, &options->tolerance) && options->tolerance > 0;
    if (!strcmp(name, "--t-end")) return read_numbers(value, 1, &command->t_end);
    if (!strcmp(name, "--threads")) return (options->threads = atoi(value)) > 0;
    if (!strcmp(name, "--probe") && command->probes < NS_MOST_PROBES)
        return read_numbers(value, model->dimension, command->probe[command->probes++]);
    for (int i = 0; i < model->parameters && !strcmp(name, "--param"); i++) {
        size_t length = strlen(model->parameter[i].name);
        if (!strncmp(value, model->parameter[i].name, length) && value[length] == '=')
            return read_numbers(value + length + 1, 1, &command->parameters[i]);
    }
    return false;
}

ns_status ns_parse_command(const ns_model *model, int argc, char **argv, ns_command *command) {
    *command = (ns_command){.t_end = (double)NAN, .options.parameters = command->parameters};
    for (int i = 0; i < model->parameters; i++) command->parameters[i] = model->parameter[i].value;
    for (; command->meshes < model->meshes && command->meshes < NS_MOST_MESHES; command->meshes++)
        memcpy(command->cells[command->meshes], model->cells[command->meshes],
               sizeof command->cells[0]);
    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], "--json")) {
            command->json = true;
        } else if (i + 1 < argc && read_option(model, argv[i], argv[i + 1], command)) {
            i++;
        } else {
            snprintf(command->message, sizeof command->message, "%s is not understood", argv[i]);
            return NS_BAD_INPUT;
        }
    }
    return NS_OK;
}
