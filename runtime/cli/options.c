#include "cli/options.h"

#include "io/figure.h"
#include "io/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS = 1000000000, MOST_THREADS = 1024, MOST_POINTS = 1000 };

/* Each reader returns whether the value is valid. It need not set the fault to refuse it. */
typedef bool Reader(ns_command *command, const char *value, ns_fault *fault);
#define READER(name)                                                                               \
    static bool name(ns_command *command, __attribute__((unused)) const char *value,               \
                     __attribute__((unused)) ns_fault *fault)

static bool scan_count(const char **text, int most, int *count) {
    while (**text == ' ') ++*text;
    if (!isdigit((unsigned char)**text)) return false;
    char *end = NULL;
    long value = strtol(*text, &end, 10);
    *text = end;
    if (value < 1 || value > most) return false;
    *count = (int)value;
    return true;
}

static bool parse_count(const char *text, int most, int *count) {
    return scan_count(&text, most, count) && !*text;
}

static bool parse_numbers(const char *text, int count, double *values) {
    for (int i = 0; i < count; i++) {
        char *end = NULL;
        values[i] = strtod(text, &end);
        if (end == text || *end != (i + 1 < count ? ',' : '\0') || isnan(values[i])) return false;
        text = end + 1;
    }
    return true;
}

static bool parse_positive(const char *text, double *value) {
    return parse_numbers(text, 1, value) && *value > 0 && isfinite(*value);
}

static bool scan_mesh(const char **text, int dimension, int *cells, ns_fault *fault) {
    int axes = 0;
    for (bool more = true; more; *text += more) {
        int count = 0;
        if (!scan_count(text, MOST_CELLS, &count)) return false;
        for (int axis = axes++; axis < NS_AXES; axis++) cells[axis] = axis < dimension ? count : 1;
        more = tolower((unsigned char)**text) == 'x';
    }
    if (axes == 1 || axes == dimension) return true;
    ns_explain(fault, "--cells gives %d axes, but the problem has %d; write it as %s", axes,
               dimension, ns_cells_word(dimension, (int[]){16, 24, 32}).text);
    return false;
}

READER(read_cells) {
    if (strcmp(value, "auto") == 0) {
        command->meshes = 1;
        command->cells[0][0] = NS_AUTO_CELLS;
        return true;
    }
    for (command->meshes = 0; command->meshes < NS_MOST_MESHES; value++) {
        if (!scan_mesh(&value, command->model->dimension, command->cells[command->meshes++], fault))
            return false;
        if (*value != ',') return !*value;
    }
    ns_explain(fault, "--cells lists more than %d meshes; give fewer", NS_MOST_MESHES);
    return false;
}

/* That which NAME=... names; -1 if there is none. */
static int find_parameter(const ns_model *model, const char *option, const char *value,
                          ns_fault *fault) {
    size_t length = strcspn(value, "=");
    if (!value[length]) return -1;
    for (int i = 0; i < model->parameters; i++)
        if (strlen(model->parameter[i].name) == length &&
            strncmp(value, model->parameter[i].name, length) == 0)
            return i;
    ns_explain(fault, "%s: the spec has no parameter '%.*s'; %s", option,
               length < 100 ? (int)length : 100, value,
               model->parameters ? "it has" : "declare one with param(\"name\", default)");
    for (int i = 0; i < model->parameters; i++) {
        size_t used = strlen(fault->text);
        snprintf(fault->text + used, sizeof fault->text - used, "%s %s", i ? "," : "",
                 model->parameter[i].name);
    }
    return -1;
}

READER(read_parameter) {
    int i = find_parameter(command->model, "--param", value, fault);
    return i >= 0 && parse_numbers(strchr(value, '=') + 1, 1, &command->parameter[i]) &&
           isfinite(command->parameter[i]);
}

READER(read_sweep) {
    int i = find_parameter(command->model, "--sweep", value, fault);
    if (i < 0) return false;
    if (!ns_is_swept(&command->sweep, i))
        return ns_sweep_add(&command->sweep, i, strchr(value, '=') + 1, command->arena);
    ns_explain(fault, "--sweep names %.100s twice; give all its values in one list",
               command->model->parameter[i].name);
    return false;
}

READER(read_probe) {
    int dimension = command->model->dimension;
    if (parse_numbers(value, dimension, command->probe[command->probes++])) return true;
    ns_explain(fault, "--probe needs %.*s as plain numbers, not '%.100s'; repeat it for each point",
               2 * dimension - 1, "X,Y,Z", value);
    return false;
}

static bool choose_format(ns_command *command, ns_format format, ns_fault *fault) {
    bool clash = command->format != NS_TEXT && (command->format == NS_JSON) != (format == NS_JSON);
    if (clash) ns_explain(fault, "give --json or --table, not both");
    command->format = format;
    return !clash;
}

READER(read_table) {
    static const char *const names[] = {"text", "csv", "markdown", "latex"};
    for (ns_format format = NS_TEXT; format < NS_JSON; format++)
        if (strcmp(value, names[format]) == 0) return choose_format(command, format, fault);
    return false;
}

READER(read_output) {
    command->output = value;
    return ns_has_extension(value, ".csv") || ns_has_extension(value, ".nc");
}

READER(read_json) { return choose_format(command, NS_JSON, fault); }
READER(read_plot) {
    return ns_is_figure_name(command->plot = value) || ns_is_animation_name(value);
}
READER(read_dt) { return parse_positive(value, &command->dt); }
READER(read_tolerance) { return parse_positive(value, &command->tolerance); }
READER(read_end) { return parse_numbers(value, 1, &command->t_end); }
READER(read_every) { return parse_positive(value, &command->every); }
READER(read_points) { return parse_count(value, MOST_POINTS, &command->points); }
READER(read_threads) { return parse_count(value, MOST_THREADS, &command->threads); }
READER(read_initial) { return *(command->initial = value); }
READER(read_checkpoint) { return *(command->checkpoint = value); }
READER(read_restart) { return *(command->restart = value); }
READER(read_tag) { return *(command->tag = value) && !strchr(value, '/'); }
READER(read_plot_mesh) { return command->plot_mesh = true; }
READER(read_help) { return command->help = true; }
READER(read_version) { return command->version = true; }

typedef struct {
    const char *name, *value; /* a flag has no value */
    Reader *read;
    const char *needs, *purpose;
} Option;

static const Option options[] = {
    {"--cells", "N,N,...", read_cells,
     "whole numbers from 1 to 1000000000, as in 20,40,80, or auto",
     "the meshes, or auto; several are a study; 4x5x7 sets each axis"},
    {"--dt", "X", read_dt, "a positive number", "take fixed steps of this size"},
    {"--tolerance", "X", read_tolerance, "a positive number", "adapt the steps to this tolerance"},
    {"--t-end", "X", read_end, "a number", "stop at this time"},
    {"--param", "NAME=X", read_parameter, "a name and a finite number, as in alpha=0.5",
     "set a parameter; repeatable"},
    {"--sweep", "NAME=LIST", read_sweep,
     "a name and a list, as in a=1,2,5, or both ends and a count of 2 or more, as in a=0.5:1.5:11",
     "a run for each of X,X,... or LOW:HIGH:COUNT; several form a grid"},
    {"--initial", "FILE", read_initial, "a file's name",
     "start from samples: coordinates, then fields"},
    {"--json", NULL, read_json, NULL, "print one JSON object for each run"},
    {"--table", "FORM", read_table, "text, csv, markdown or latex",
     "print the results as text, csv, markdown or latex"},
    {"--probe", "X[,Y[,Z]]", read_probe, "a point",
     "report the final value at a point; repeatable"},
    {"--output", "FILE", read_output, "a name that ends in .csv or .nc",
     "write the solution on the last mesh, as .csv or .nc (NetCDF)"},
    {"--every", "DT", read_every, "a positive number",
     "write the output and the checkpoint every DT, not just at the end"},
    {"--points", "N", read_points, "a whole number from 1 to 1000",
     "output points along each cell or grid interval"},
    {"--plot", "FILE", read_plot, "a name that ends in .png, .svg or .pdf, or in .gif",
     "plot the solution, study or sweep as .png, .svg or .pdf; .gif animates"},
    {"--plot-mesh", NULL, read_plot_mesh, NULL, "in 1D, mark the faces of the cells in that plot"},
    {"--checkpoint", "FILE", read_checkpoint, "a file's name",
     "save the state at each output, at the end, and when interrupted"},
    {"--restart", "FILE", read_restart, "a file's name",
     "go on from a checkpoint, appending to the output"},
    {"--tag", "TEXT", read_tag, "some text with no slash",
     "put .TEXT before the extension of output, plot and checkpoint files"},
    {"--threads", "N", read_threads, "a whole number from 1 to 1024", "OpenMP threads"},
    {"--help", NULL, read_help, NULL, "print this"},
    {"--version", NULL, read_version, NULL, "print the version"},
};
enum { OPTIONS = sizeof options / sizeof *options, TOO_MANY_EDITS = 4 /* for a slip */ };

/* Levenshtein's. */
static int edit_distance(const char *typed, size_t length, const char *name) {
    int row[32];
    size_t columns = strlen(name);
    for (size_t j = 0; j <= columns; j++) row[j] = (int)j;
    for (size_t i = 0; i < length; i++) {
        int diagonal = row[0]++;
        for (size_t j = 1; j <= columns; j++) {
            int changed = diagonal + (tolower((unsigned char)typed[i]) != name[j - 1]);
            int shifted = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = changed < shifted ? changed : shifted;
        }
    }
    return row[columns];
}

/* NULL, with the fault set, if there is none of that name. */
static const Option *find_option(const char *word, size_t length, ns_fault *fault) {
    const Option *nearest = NULL;
    int least = TOO_MANY_EDITS;
    for (const Option *option = options; option < options + OPTIONS; option++) {
        if (strlen(option->name) == length && strncmp(word, option->name, length) == 0)
            return option;
        int distance = edit_distance(word, length, option->name);
        if (distance < least) least = distance, nearest = option;
    }
    if (nearest)
        ns_explain(fault, "there is no option '%.100s'; did you mean %s?", word, nearest->name);
    else
        ns_explain(fault, "there is no option '%.100s'; --help lists them", word);
    return NULL;
}

/* Reads "--name", "--name value" or "--name=value" at *index, and moves past it. */
static ns_status read_option(ns_command *command, int argc, char **argv, int *index,
                             ns_fault *fault) {
    const char *word = argv[(*index)++];
    if (strcmp(word, "-h") == 0) word = "--help";
    size_t length = strcspn(word, "=");
    const Option *option = find_option(word, length, fault);
    if (!option) return NS_BAD_INPUT;
    const char *value = word[length] ? word + length + 1 : NULL;
    if (value && !option->value)
        return ns_fail(fault, NS_BAD_INPUT, "%s takes no value", option->name);
    if (!value && option->value) {
        if (*index == argc || strncmp(argv[*index], "--", 2) == 0)
            return ns_fail(fault, NS_BAD_INPUT, "%s needs a value: %s", option->name,
                           option->needs);
        value = argv[(*index)++];
    }
    if (value) ns_explain(fault, "%s needs %s, not '%.200s'", option->name, option->needs, value);
    return option->read(command, value, fault) ? NS_OK : NS_BAD_INPUT;
}

static bool same_path(const char *one, const char *other) {
    return one && other && strcmp(one, other) == 0;
}

static ns_status check_sweep(const ns_command *command, ns_fault *fault) {
    for (int i = 0; i < command->model->parameters; i++)
        if (ns_is_swept(&command->sweep, i) && !isnan(command->parameter[i]))
            return ns_fail(fault, NS_BAD_INPUT, "--sweep and --param both set %.100s; give one",
                           command->model->parameter[i].name);
    if (command->checkpoint || command->restart)
        return ns_fail(fault, NS_BAD_INPUT,
                       "a checkpoint holds one run, not a --sweep; leave out %s, or use --param",
                       command->restart ? "--restart" : "--checkpoint");
    if (command->plot_mesh || (command->plot && ns_is_animation_name(command->plot)))
        return ns_fail(fault, NS_BAD_INPUT, "%s shows one run, not a --sweep; use --param",
                       command->plot_mesh ? "--plot-mesh" : "an animation");
    if (command->output && command->team.ranks)
        return ns_fail(fault, NS_BAD_INPUT,
                       "ranks cannot write the --output of a --sweep; run the serial solver, or "
                       "each value with --param and --tag");
    return NS_OK;
}

static ns_status check_animation(const ns_command *command, ns_fault *fault) {
    const char *reason = command->model->dimension > 2 ? "is of a 1D or 2D run; plot a .png"
                         : command->every == 0 ? "has a frame for each output; give --every DT too"
                         : command->plot_mesh  ? "does not mark the cells; leave out --plot-mesh"
                                               : NULL;
    return reason ? ns_fail(fault, NS_BAD_INPUT, "an animation %s", reason) : NS_OK;
}

static ns_status check_together(const ns_command *command, ns_fault *fault) {
    if (command->sweep.axes) NS_TRY(check_sweep(command, fault));
    if (command->plot && ns_is_animation_name(command->plot))
        NS_TRY(check_animation(command, fault));
    if (command->dt > 0 && command->tolerance > 0)
        return ns_fail(fault, NS_BAD_INPUT,
                       "give --dt for fixed steps or --tolerance for adaptive ones, not both");
    if (command->plot_mesh && (!command->plot || command->model->dimension > 1))
        return ns_fail(
            fault, NS_BAD_INPUT,
            "--plot-mesh marks the cells of a 1D plot; give --plot FILE too, for a 1D spec");
    if (same_path(command->checkpoint, command->output) ||
        same_path(command->checkpoint, command->plot) ||
        same_path(command->checkpoint, command->initial))
        return ns_fail(fault, NS_BAD_INPUT,
                       "%.200s is the checkpoint and another file too; give each its own name",
                       command->checkpoint);
    return NS_OK;
}

static bool is_option(const char *word) {
    return word[0] == '-' && (word[1] == '-' || isalpha((unsigned char)word[1]));
}

static bool is_for_petsc(const char *word) {
    return is_option(word) && word[1] != '-' && strcmp(word, "-h") != 0;
}

ns_status ns_parse_command(const ns_model *model, ns_ranks *ranks, int argc, char **argv,
                           ns_command *command, ns_arena *arena) {
    ns_fault *fault = arena->fault;
    *command = (ns_command){
        .model = model, .team = {.ranks = ranks}, .arena = arena, .t_end = (double)NAN};
    command->parameter = NS_NEW(arena, double, model->parameters);
    command->probe = ns_allocate(arena, (size_t)argc, sizeof *command->probe);
    char **passed = NS_NEW(arena, char *, argc + 1);
    if (!passed) return ns_no_memory(fault);
    for (int i = 0; i < model->parameters; i++) command->parameter[i] = (double)NAN;
    int count = 0;
    for (int index = 1; index < argc;) {
        if (!ranks || !is_for_petsc(argv[index])) {
            NS_TRY(read_option(command, argc, argv, &index, fault));
            continue;
        }
        passed[count++] = argv[index++];
        if (index < argc && !is_option(argv[index])) passed[count++] = argv[index++];
    }
    if (ranks) NS_TRY(ranks->take_options(ranks, count, passed, fault));
    return check_together(command, fault);
}

void ns_print_help(FILE *out, const ns_model *model, const ns_ranks *ranks) {
    fprintf(out, "usage: %s [OPTION]...\n\nSolves for", model->name);
    for (int f = 0; !ns_is_hidden(model, f); f++)
        fprintf(out, "%s %s", f ? "," : "", model->field[f].name);
    fprintf(out, " in %dD: %s.\n\nOptions, which override the spec:\n", model->dimension,
            model->summary);
    for (const Option *option = options; option < options + OPTIONS; option++)
        fprintf(out, "  %-19s%s\n",
                ns_word_of("%s %s", option->name, option->value ? option->value : "").text,
                option->purpose);
    if (ranks) fputs("  -NAME [VALUE]      an option of PETSc, as in -ksp_type gmres\n", out);
    fputs(model->parameters ? "\nParameters, with their defaults:\n"
                            : "\nThe spec has no parameters.\n",
          out);
    for (int i = 0; i < model->parameters; i++)
        fprintf(out, "  %s = %s\n", model->parameter[i].name,
                ns_number_word(model->parameter[i].value).text);
    fputs("\nExit status: 0 done, 1 the surroundings failed, 2 bad input, 3 a run diverged,\n"
          "128 + signal interrupted.\n",
          out);
}
