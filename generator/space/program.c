#include "space/program.h"

#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

static Value *new_value(Arena *arena, Value value) {
    Value *made = NEW(arena, Value, 1);
    *made = value;
    made->arena = arena;
    return made;
}

static Value *put(Value *table, Value value) {
    Value *member = new_value(table->arena, value);
    PUSH(table->arena, table->members, member);
    return member;
}

void put_flag(Value *table, const char *key, bool flag) {
    put(table, (Value){.kind = VALUE_FLAG, .key = key, .number = flag});
}

void put_number(Value *table, const char *key, double number) {
    put(table, (Value){.kind = VALUE_NUMBER, .key = key, .number = number});
}

void put_text(Value *table, const char *key, const char *text) {
    put(table, (Value){.kind = VALUE_TEXT, .key = key, .text = text});
}

void put_numbers(Value *table, const char *key, const double *numbers, int count) {
    Value *list = put_table(table, key);
    for (int i = 0; i < count; i++) put_number(list, NULL, numbers[i]);
}

Value *put_table(Value *table, const char *key) {
    return put(table, (Value){.kind = VALUE_TABLE, .key = key});
}

Kernel *put_kernel(Value *table, const char *key, KernelKind kind) {
    return &put(table, (Value){.kind = VALUE_KERNEL, .key = key, .kernel.kind = kind})->kernel;
}

const Array *new_array(Arena *arena, Array array) {
    Array *made = NEW(arena, Array, 1);
    *made = array;
    return made;
}

void store(Kernel *kernel, Expr *target, Expr *value) {
    PUSH(value->graph->arena, kernel->statements, (Statement){STATEMENT_STORE, value, target});
}

void assign(Kernel *kernel, Expr *value, const char *target, ...) {
    char name[256];
    va_list arguments;
    va_start(arguments, target);
    vsnprintf(name, sizeof name, target, arguments);
    va_end(arguments);
    Arena *arena = value->graph->arena;
    const Array *place = new_array(arena, (Array){SYM_LOCAL, format_text(arena, "%s", name)});
    store(kernel, element_of(value->graph, place, 0, 0), value);
}

void emit_result(Kernel *kernel, int index, Expr *value) {
    PUSH(value->graph->arena, kernel->statements,
         (Statement){STATEMENT_EMIT, value, .index = index});
}

void add_call(Arena *arena, Kernel *kernel, const char *call) {
    PUSH(arena, kernel->statements, (Statement){STATEMENT_CALL, .text = call});
}

void add_section(Arena *arena, Kernel *kernel, const char *title) {
    PUSH(arena, kernel->statements, (Statement){STATEMENT_SECTION, .text = title});
}

void name_value(Kernel *kernel, Expr *value, const char *name) {
    PUSH(value->graph->arena, kernel->names, (NamedValue){value, name});
}

Value *add_file(Program *program, const char *name, const char *template) {
    Value *data = new_value(program->arena, (Value){.kind = VALUE_TABLE});
    PUSH(program->arena, program->files, (OutputFile){name, template, data});
    return data;
}

const char *c_name(Arena *arena, const char *name, const char *fallback, int index) {
    bool plain = isalpha((unsigned char)*name);
    for (const char *c = name; *c; c++) plain &= isalnum((unsigned char)*c) && c < name + 24;
    return plain ? name : format_text(arena, "%s%d", fallback, index);
}

Program *program_create(const Problem *problem) {
    Program *program = NEW(problem->graph->arena, Program, 1);
    program->arena = problem->graph->arena;
    program->scheme = scheme_create(problem);
    program->model = new_value(program->arena, (Value){.kind = VALUE_TABLE});
    if (problem->space == SPACE_FOURIER)
        lower_fourier(program);
    else if (problem->space == SPACE_CHEBYSHEV)
        lower_chebyshev(program);
    else if (problem->dimension > 1)
        lower_box(program);
    else
        lower_line(program);
    describe_model(program);
    return program;
}
