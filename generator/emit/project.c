#include "emit/project.h"

#include "base/text.h"

#include <string.h>

static void add_makefile(Program *program) {
    int sources = program->files.count;
    Value *makefile = add_file(program, "Makefile", "Makefile.in");
    Value *objects = put_table(makefile, "objects"), *libraries = put_table(makefile, "libraries");
    for (int i = 0; i < sources; i++) {
        const char *name = program->files.item[i].name;
        int stem = (int)strlen(name) - 2;
        if (same_text(name + stem, ".c"))
            put_text(objects, NULL, format_text(program->arena, "%.*s.o", stem, name));
    }
    EACH (library, program->libraries) put_text(libraries, NULL, *library);
}

RenderedFiles project_render(const Problem *problem) {
    Program *program = program_create(problem);
    add_makefile(program);
    add_file(program, "solver.h", "solver.h.in");
    add_file(program, "main.c", "main.c.in");
    EACH (file, program->files)
        if (same_text(file->name, problem->name))
            fail_input(place_of(problem, "name"),
                       "the solver would replace its own source file %s; set another name",
                       file->name);
    return render_program(program);
}
