/* Any arguments, one to a line, are either refused with a message, or make a sound command. */
#include "fuzz.h"

#include "cli/options.h"

static void check_command(const ns_command *command) {
    REQUIRE(command->meshes >= 0 && command->meshes <= NS_MOST_MESHES);
    for (int m = 0; m < command->meshes; m++)
        for (int axis = 0; axis < NS_AXES; axis++) REQUIRE(command->cells[m][axis] >= 1);
    REQUIRE(command->dt == 0 || command->tolerance == 0);
    const double sizes[] = {command->dt, command->tolerance, command->every};
    for (int i = 0; i < 3; i++) REQUIRE(sizes[i] >= 0 && isfinite(sizes[i]));
    REQUIRE(command->threads >= 0 && command->points >= 0);
    for (int i = 0; i < command->model->parameters; i++) REQUIRE(!isinf(command->parameter[i]));
    for (int p = 0; p < command->probes; p++)
        for (int axis = 0; axis < NS_AXES; axis++) REQUIRE(!isnan(command->probe[p][axis]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    /* Each argument has its own block, so that reading past its end is seen. */
    char **argv = calloc(size + 2, sizeof *argv);
    REQUIRE(argv);
    int argc = 1;
    for (size_t start = 0, end = 0; start < size; start = ++end) {
        while (end < size && data[end] && data[end] != '\n') end++;
        argv[argc++] = copy_of(data + start, end - start);
    }
    for (const ns_model *model = models; model < models + MODELS; model++) {
        ns_command command;
        ns_fault fault = {""};
        NS_SCRATCH(arena, &fault);
        ns_status status = ns_parse_command(model, NULL, argc, argv, &command, &arena);
        if (status == NS_OK)
            check_command(&command);
        else
            REQUIRE(status == NS_BAD_INPUT && *fault.text);
    }
    while (argc) free(argv[--argc]);
    free(argv);
    return 0;
}
