/* gen SPEC: one solver, or with `each` a folder of them. */
#include "command/command.h"

#include "analyze/gate.h"
#include "base/builtin.h"
#include "base/text.h"
#include "emit/project.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The folder that holds include/ and lib/: .build in a checkout, and above bin/ once installed. */
static const char *runtime_prefix(Arena *arena, const char *program) {
    char *found = realpath("/proc/self/exe", NULL);
    if (!found) found = realpath(program, NULL);
    if (!found) fail_surroundings("cannot tell where gen is; start it by its full path");
    char *folder = format_text(arena, "%.*s", (int)(strrchr(found, '/') - found), found);
    free(found);
    const char *checkout = format_text(arena, "%s/.build", folder);
    if (access(format_text(arena, "%s/lib/nullstep.mk", checkout), F_OK) == 0) return checkout;
    char *slash = strrchr(folder, '/');
    if (slash) *slash = '\0';
    return *folder ? folder : "/";
}

Project generate(const Command *command) {
    Arena *arena = command->graph->arena;
    ProblemList problems = spec_read(command->graph, command->spec, command->settings);
    Project project = {command->folder
                           ? command->folder
                           : format_text(arena, "generated/%s", problems.item[0]->name)};
    folder_check(arena, project.folder);

    bool several = *problems.item[0]->variant != '\0';
    RenderedFiles files = {0};
    StringList folders = {0};
    if (several)
        PUSH(arena, files, (RenderedFile){"Makefile", builtin_text("templates/variants.mk")});
    for (int i = 0; i < problems.count; i++) {
        const char *within = several ? format_text(arena, "variant_%d/", i + 1) : "";
        choose_stable_defaults(problems.item[i]);
        RenderedFiles own = project_render(problems.item[i]);
        warn_of_instability(problems.item[i]);
        EACH (file, own)
            PUSH(arena, files,
                 (RenderedFile){format_text(arena, "%s%s", within, file->name), file->text});
        PUSH(arena, folders, format_text(arena, "%s/%s", project.folder, within));
        PUSH(arena, project.solvers,
             (Solver){problems.item[i],
                      format_text(arena, "%s%s", folders.item[i], problems.item[i]->name)});
    }
    folder_write(arena, project.folder, files);
    const char *prefix = runtime_prefix(arena, command->program);
    EACH (folder, folders) folder_link_runtime(arena, *folder, prefix);
    return project;
}
