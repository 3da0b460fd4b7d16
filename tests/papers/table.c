#include "papers/table.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name, *text;
} Cause;

typedef struct {
    Arena *arena;
    Place place;
    Table table;
    Case common, current;
    LIST(Cause) causes;
} Reader;

double number_or_nan(const char *word) {
    char *end = NULL;
    double value = strtod(word, &end);
    return end > word && !*end ? value : (double)NAN;
}

double row_target(const Row *row) {
    return number_or_nan(same_text(row->reproduced, "-") ? row->published : row->reproduced);
}

/* Takes the first word off a line. */
static char *take_word(Arena *arena, const char **line) {
    size_t length = strcspn(*line, " \t");
    char *word = format_text(arena, "%.*s", (int)length, *line);
    *line += length + strspn(*line + length, " \t");
    return word;
}

/* Takes the first word off a line if it is this one. */
static bool take_if(Arena *arena, const char **line, const char *word) {
    const char *rest = *line;
    if (!same_text(take_word(arena, &rest), word)) return false;
    *line = rest;
    return true;
}

/* A copy, as earlier rows keep the list that they saw; without the words that start so. */
static Words copy_without(Arena *arena, Words words, const char *start) {
    Words copy = {0};
    EACH (word, words)
        if (!start || strncmp(*word, start, strlen(start)) != 0) PUSH(arena, copy, *word);
    return copy;
}

static double positive_number(const Reader *reader, const char *text) {
    double value = number_or_nan(text);
    if (!(value > 0)) fail_input(reader->place, "'%s' is not a positive number", text);
    return value;
}

static Row start_row(const Reader *reader, const char *cells) {
    if (!reader->current.title || !reader->current.spec)
        fail_input(reader->place, "this row has no case or no spec; put both above it");
    char *label = format_text(reader->arena, "%s", cells), *colon = strchr(label, ':');
    if (colon) *colon = '\0';
    if (same_text(label, "0")) *label = '-';
    return (Row){reader->place, reader->current, .analyses = same_text(cells, "0"), .label = label,
                 .cells = colon ? colon + 1 : label};
}

static Check read_check(const Reader *reader, const char *word) {
    static const char *const names[] = {"match", "below",    "unstable", "stable",
                                        "note",  "marginal", "skip"};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (same_text(word, names[i])) return (Check)i;
    fail_input(reader->place, "'%s' is no check; see tests/papers/README.md", word);
}

static double read_tolerance(const Reader *reader, const char *text) {
    double tolerance = positive_number(reader, text);
    if (tolerance > STATED_TOLERANCE)
        fail_input(reader->place,
                   "a tolerance is at most %g; give each row that needs more 'within BOUND CAUSE'",
                   STATED_TOLERANCE);
    return tolerance;
}

static void read_cause(Reader *reader, const char *line) {
    const char *name = take_word(reader->arena, &line);
    if (!*line) fail_input(reader->place, "this cause has no text; give a name, then the reason");
    PUSH(reader->arena, reader->causes, ((Cause){name, line}));
}

static Allowance read_allowance(const Reader *reader, const char **line) {
    Allowance allowance = {.bound = take_word(reader->arena, line)};
    int digits = (int)strcspn(allowance.bound, "%");
    if (same_text(allowance.bound + digits, "%"))
        allowance.relative =
            positive_number(reader, format_text(reader->arena, "%.*s", digits, allowance.bound)) /
            100;
    else
        allowance.absolute = positive_number(reader, allowance.bound);
    const char *name = take_word(reader->arena, line);
    EACH (cause, reader->causes)
        if (same_text(cause->name, name)) allowance.cause = cause->text;
    if (!allowance.cause)
        fail_input(reader->place, "a wider bound needs a cause; name one that is defined above");
    return allowance;
}

static void refuse_idle_row(const Row *row) {
    bool compares = row->check == MATCH || row->check == BELOW;
    bool only_shows = row->check == NOTE || row->check == MARGINAL || row->check == SKIP;
    if ((compares || row->check == NOTE) && !isfinite(row_target(row)))
        fail_input(row->place, "this row has no number to compare with; give one, or check its "
                               "order or its stability");
    if (only_shows && !row->in.reason)
        fail_input(row->place, "this row's value is not checked; give the reason");
    if (!compares && row->allowance.cause)
        fail_input(row->place, "only match and below have a bound; remove 'within'");
}

static void read_row(Reader *reader, const char *line) {
    Row row = start_row(reader, take_word(reader->arena, &line));
    row.measure = take_word(reader->arena, &line);
    row.published = take_word(reader->arena, &line);
    row.reproduced = take_word(reader->arena, &line);
    row.check = read_check(reader, take_word(reader->arena, &line));
    row.quick = take_if(reader->arena, &line, "quick");
    if (take_if(reader->arena, &line, "within")) row.allowance = read_allowance(reader, &line);
    if (*line) row.in.reason = line;
    refuse_idle_row(&row);
    PUSH(reader->arena, reader->table.rows, row);
}

static void read_figure(Reader *reader, const char *cells, const char *caption) {
    Row row = start_row(reader, cells);
    row.check = FIGURE;
    row.caption = caption;
    PUSH(reader->arena, reader->table.rows, row);
}

static void start_case(Reader *reader, const char *title) {
    if (!reader->current.title) reader->common = reader->current;
    reader->current = reader->common;
    reader->current.title = title;
}

static void add_setting(Arena *arena, Case *in, const char *setting) {
    const char *key = format_text(arena, "%.*s=", (int)strcspn(setting, "="), setting);
    in->settings = copy_without(arena, in->settings, key);
    PUSH(arena, in->settings, setting);
}

static void add_options(Arena *arena, Case *in, const char *line) {
    in->options = copy_without(arena, in->options, NULL);
    while (*line) PUSH(arena, in->options, take_word(arena, &line));
}

static void read_keyword(Reader *reader, const char *line) {
    Case *in = &reader->current;
    const char *keyword = take_word(reader->arena, &line);
    const char *cells = same_text(keyword, "figure") ? take_word(reader->arena, &line) : "0";
    if (same_text(keyword, "title"))
        reader->table.title = line;
    else if (same_text(keyword, "source"))
        reader->table.source = line;
    else if (same_text(keyword, "remark"))
        PUSH(reader->arena, reader->table.remarks, line);
    else if (same_text(keyword, "case"))
        start_case(reader, line);
    else if (same_text(keyword, "spec"))
        in->spec = line;
    else if (same_text(keyword, "set"))
        add_setting(reader->arena, in, line);
    else if (same_text(keyword, "options"))
        add_options(reader->arena, in, line);
    else if (same_text(keyword, "scale"))
        in->scale = positive_number(reader, line);
    else if (same_text(keyword, "tolerance"))
        in->tolerance = read_tolerance(reader, line);
    else if (same_text(keyword, "cause"))
        read_cause(reader, line);
    else if (same_text(keyword, "blow_up"))
        in->blow_up = positive_number(reader, line);
    else if (same_text(keyword, "reason"))
        in->reason = *line ? line : NULL;
    else if (same_text(keyword, "figure") || same_text(keyword, "analysis"))
        read_figure(reader, cells, line);
    else
        fail_input(reader->place, "'%s' is no keyword; see tests/papers/README.md", keyword);
}

Table table_read(Arena *arena, const char *path) {
    Reader reader = {
        arena, {path}, .current = {.scale = 1, .tolerance = STATED_TOLERANCE, .blow_up = 1}};
    FILE *file = fopen(path, "r");
    if (!file) fail_input(reader.place, "cannot read this file");
    char *buffer = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&buffer, &capacity, file)) > 0;) {
        reader.place.line++;
        while (length > 0 && isspace((unsigned char)buffer[length - 1])) buffer[--length] = '\0';
        const char *line = format_text(arena, "%s", buffer + strspn(buffer, " \t"));
        if (isdigit((unsigned char)*line))
            read_row(&reader, line);
        else if (*line && *line != '#')
            read_keyword(&reader, line);
    }
    free(buffer);
    fclose(file);
    if (!reader.table.title || !reader.table.source)
        fail_input((Place){path}, "a table needs a title and a source; add them at the top");
    return reader.table;
}
