#include "emit/project.h"

#include "base/budget.h"
#include "base/text.h"
#include "emit/datasets.h"

#include <string.h>
#include <strings.h>

/* Far beyond any solver that a compiler could then build. */
enum { LIMIT_SECONDS = 20, LIMIT_MIB = 2048 };

static void add_makefile(Program *program) {
    int sources = program->files.count;
    Value *makefile = add_file(program, "Makefile", "Makefile.in");
    Value *objects = put_table(makefile, "objects"), *headers = put_table(makefile, "headers");
    for (int i = 0; i < sources; i++) {
        const char *name = program->files.item[i].name;
        int stem = (int)strlen(name) - 2;
        if (same_text(name + stem, ".h")) put_text(headers, NULL, name);
        if (same_text(name + stem, ".c"))
            put_text(objects, NULL, format_text(program->arena, "%.*s.o", stem, name));
    }
    Value *libraries = put_table(makefile, "libraries");
    EACH (library, program->libraries) put_text(libraries, NULL, *library);
}

static const char *symbol_prefix(const Program *program) {
    EACH (member, program->model->members)
        if (same_text((*member)->key, "prefix")) return (*member)->text;
    return "";
}

static void add_products(const Program *program, RenderedFiles *files) {
    const Problem *problem = program->scheme->problem;
    Arena *arena = program->arena;
    bool taken = same_text(problem->name, "GNUmakefile");
    EACH (file, *files) taken |= strcasecmp(file->name, problem->name) == 0;
    if (taken)
        fail_input(
            place_of(problem, "name"),
            "a solver named %s would take the place of one of its own files; set another name",
            problem->name);
    const char *prefix = symbol_prefix(program);
    const char *products[] = {problem->name, format_text(arena, "%s-mpi", problem->name),
                              format_text(arena, "lib%s.a", prefix),
                              format_text(arena, "lib%s.so", prefix),
                              format_text(arena, "%s.pc", prefix)};
    for (int i = 0; i < COUNT_OF(products); i++) PUSH(arena, *files, (RenderedFile){products[i]});
}

RenderedFiles project_render(const Problem *problem) {
    Budget budget = {"writing the solver", "simplify the equation or its data, or lower the degree",
                     LIMIT_SECONDS, LIMIT_MIB, equation_place(problem, 0)};
    budget_open(&budget);
    Program *program = program_create(problem);
    add_datasets(program);
    add_file(program, "solver.h", "solver.h.in");
    add_makefile(program);
    add_file(program, "main.c", "main.c.in");
    RenderedFiles files = render_program(program);
    budget_close(&budget);
    add_products(program, &files);
    return files;
}
