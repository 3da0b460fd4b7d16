#include "io/checkpoint.h"

#include "io/words.h"

#include <stdlib.h>
#include <string.h>

/* Every member of ns_progress, under its name in files. One that a file lacks keeps the value that
 * it has at a start. So members may come and go, but one whose meaning changes needs a new name. */
#define STORED_AS(name, member)                                                                    \
    {                                                                                              \
        "progress." name, offsetof(ns_progress, member) / sizeof(double),                          \
            sizeof(((ns_progress *)0)->member) / sizeof(double)                                    \
    }
#define STORED(member) STORED_AS(#member, member)
static const struct {
    const char *name;
    size_t offset, count;
} members[] = {STORED(t),
               STORED(steps),
               STORED(rejected),
               STORED(last_dt),
               STORED(last_t),
               STORED(anchor),
               STORED(equal_steps),
               STORED(next_dt),
               STORED(last_error),
               STORED_AS("travelled", arc_length),
               STORED(excess),
               STORED_AS("crawling_steps", tiny_steps),
               STORED(watched_size),
               STORED(trusted_norm),
               STORED_AS("doubts", failed_checks),
               STORED(peak_size),
               STORED(peak_t),
               STORED(peak_rate),
               STORED(rough_checks),
               STORED(steady),
               STORED(margins.height),
               STORED(margins.spread)};

enum { MEMBERS = sizeof members / sizeof *members };
_Static_assert(sizeof(ns_progress) == (MEMBERS - 2) * sizeof(double) + sizeof(ns_margins),
               "list every member of ns_progress");

/* What each pair of numbers in a model's identity stands for. */
static const char *const parts[] = {"another domain or mesh", "other initial data",
                                    "other equations", "other boundary conditions"};
enum { IDENTITY = 2 * sizeof parts / sizeof *parts };

typedef struct {
    char text[NS_MESSAGE];
} Phrase;

static void extend(Phrase *phrase, const char *before, const char *text) {
    Phrase old = *phrase;
    snprintf(phrase->text, sizeof phrase->text, "%.300s%.40s%.160s", old.text, before, text);
}

/* What fixes the meaning of a packed state, but for the mesh. */
static Phrase layout_of(const ns_model *model) {
    Phrase phrase = {""};
    extend(&phrase, ns_word_of("%dD ", model->dimension).text, model->space);
    if (!model->spectral) extend(&phrase, " of degree ", ns_word_of("%d", model->degree).text);
    for (int f = 0; f < model->fields; f++)
        extend(&phrase, f ? ", " : " for ", model->field[f].name);
    return phrase;
}

static Phrase method_of(const ns_model *model) {
    Phrase phrase = {""};
    extend(&phrase, "", model->summary);
    extend(&phrase, "; ", model->tableau->name);
    for (int f = 0; f < model->fields; f++)
        extend(&phrase, f ? ", " : " and a1 ", ns_a1_name(model->field[f].form));
    return phrase;
}

static Phrase parameter_entry(const ns_model *model, int i) {
    Phrase phrase = {""};
    extend(&phrase, "parameter.", model->parameter[i].name);
    return phrase;
}

static void put_cells(ns_archive_writer *writer, const char *name, const int *cells) {
    ns_archive_put(writer, name, (double[]){cells[0], cells[1], cells[2]}, NS_AXES);
}

static void put_problem(ns_archive_writer *writer, const ns_solver *solver, const char *spec) {
    const ns_model *model = solver->space->model;
    const ns_options *options = &solver->space->options;
    ns_archive_put_text(writer, "release", NS_VERSION);
    ns_archive_put_text(writer, "name", model->name);
    ns_archive_put_text(writer, "spec", spec);
    ns_archive_put_text(writer, "layout", layout_of(model).text);
    ns_archive_put_text(writer, "method", method_of(model).text);
    ns_archive_put(writer, "identity", model->identity, IDENTITY);
    put_cells(writer, "cells", options->cells);
    put_cells(writer, "spec_cells", model->cells[0]);
    ns_archive_put(writer, "dt", &options->dt, 1);
    ns_archive_put(writer, "tolerance", &options->tolerance, 1);
    ns_archive_put(writer, "steady", &solver->stepper->settings.steady, 1);
    for (int i = 0; i < model->parameters; i++)
        ns_archive_put(writer, parameter_entry(model, i).text, &solver->parameter[i], 1);
}

static void put_state(ns_archive_writer *writer, const ns_solver *solver, double *packed) {
    const ns_space *space = solver->space;
    for (size_t m = 0; m < MEMBERS; m++)
        ns_archive_put(writer, members[m].name,
                       (const double *)&solver->stepper->progress + members[m].offset,
                       members[m].count);
    space->transfer->pack(space, solver->stepper->state, packed, false);
    ns_archive_put(writer, "state", packed, space->unknowns);
    space->transfer->pack(space, solver->stepper->previous, packed, false);
    ns_archive_put(writer, "previous", packed, space->unknowns);
}

ns_status ns_checkpoint_write(const char *path, ns_solver *solver, bool staged, ns_fault *fault) {
    double *packed = calloc(solver->space->unknowns, sizeof *packed);
    char *spec = ns_spec_text(solver->space->model);
    ns_archive_writer writer;
    ns_status status =
        packed && spec ? ns_archive_begin(&writer, path, fault) : ns_no_memory(fault);
    if (status == NS_OK) {
        put_problem(&writer, solver, spec);
        ns_archive_put(&writer, "output_staged", &(double){staged}, 1);
        put_state(&writer, solver, packed);
        status = ns_archive_end(&writer, fault);
    }
    free(packed);
    free(spec);
    return status;
}

static ns_status another_problem(const ns_checkpoint *checkpoint, const char *how, const char *what,
                                 ns_fault *fault) {
    return ns_fail(
        fault, NS_BAD_INPUT,
        "%s: the checkpoint is of another problem (%.100s), %s %s; restart with the spec "
        "that wrote it, or carry the solution over with --output and --initial",
        checkpoint->path, ns_archive_text(&checkpoint->archive, "name"), how, what);
}

/* The sums have ten digits, of which another machine may change the last. */
static ns_status check_identity(const ns_checkpoint *checkpoint, const ns_model *model,
                                ns_fault *fault) {
    double theirs[IDENTITY] = {0};
    const double *ours = model->identity;
    ns_archive_get(&checkpoint->archive, "identity", theirs, IDENTITY);
    for (int i = 0; i < IDENTITY; i += 2)
        if (!(fabs(ours[i] - theirs[i]) + fabs(ours[i + 1] - theirs[i + 1]) <= 5e-9 * ours[i + 1]))
            return another_problem(checkpoint, "with", parts[i / 2], fault);
    return NS_OK;
}

static ns_status read_options(ns_checkpoint *checkpoint, const ns_model *model, ns_fault *fault) {
    const ns_archive *archive = &checkpoint->archive;
    ns_options *options = &checkpoint->options;
    double cells[NS_AXES] = {0}, spec_cells[NS_AXES] = {0}, staged = 0;
    ns_archive_get(archive, "cells", cells, NS_AXES);
    ns_archive_get(archive, "spec_cells", spec_cells, NS_AXES);
    ns_archive_get(archive, "dt", &options->dt, 1);
    ns_archive_get(archive, "tolerance", &options->tolerance, 1);
    ns_archive_get(archive, "output_staged", &staged, 1);
    checkpoint->staged = staged != 0;
    for (int axis = 0; axis < model->dimension; axis++) {
        if (!(cells[axis] >= 1 && cells[axis] <= INT_MAX))
            return another_problem(checkpoint, "with", "no mesh", fault);
        options->cells[axis] = (int)cells[axis];
        checkpoint->spec_cells_changed |= spec_cells[axis] != model->cells[0][axis];
    }
    options->parameters = checkpoint->parameter =
        calloc((size_t)model->parameters + 1, sizeof(double));
    if (!checkpoint->parameter) return ns_no_memory(fault);
    for (int i = 0; i < model->parameters; i++) {
        checkpoint->parameter[i] = model->parameter[i].value;
        ns_archive_get(archive, parameter_entry(model, i).text, &checkpoint->parameter[i], 1);
    }
    return NS_OK;
}

ns_status ns_checkpoint_read(ns_checkpoint *checkpoint, const char *path, const ns_model *model,
                             ns_fault *fault) {
    *checkpoint = (ns_checkpoint){.path = path};
    NS_TRY(ns_archive_read(&checkpoint->archive, path, fault));
    Phrase ours = layout_of(model), both = {""};
    const char *theirs = ns_archive_text(&checkpoint->archive, "layout");
    extend(&both, "", theirs);
    extend(&both, " rather than ", ours.text);
    if (strcmp(theirs, ours.text) != 0) return another_problem(checkpoint, "in", both.text, fault);
    NS_TRY(read_options(checkpoint, model, fault));
    return check_identity(checkpoint, model, fault);
}

static bool get_state(const ns_archive *archive, const char *name, ns_space *space, double *packed,
                      double *state) {
    if (!ns_archive_get(archive, name, packed, space->unknowns)) return false;
    space->transfer->pack(space, state, packed, true);
    return true;
}

ns_status ns_checkpoint_restore(const ns_checkpoint *checkpoint, ns_solver *solver,
                                ns_fault *fault) {
    const ns_archive *archive = &checkpoint->archive;
    ns_space *space = solver->space;
    double *packed = calloc(space->unknowns, sizeof *packed), steady = 0;
    if (!packed) return ns_no_memory(fault);
    bool fits = get_state(archive, "state", space, packed, solver->stepper->state) &&
                get_state(archive, "previous", space, packed, solver->stepper->previous);
    free(packed);
    if (!fits) return another_problem(checkpoint, "with", "another number of unknowns", fault);
    for (size_t m = 0; m < MEMBERS; m++)
        ns_archive_get(archive, members[m].name,
                       (double *)&solver->stepper->progress + members[m].offset, members[m].count);
    ns_archive_get(archive, "steady", &steady, 1);
    if (steady != solver->stepper->settings.steady) solver->stepper->progress.steady = 0;
    const char *method = ns_archive_text(archive, "method");
    if (strcmp(method, method_of(space->model).text) != 0)
        ns_warn(space->listener, "the checkpoint was made with %.200s; going on with %.200s",
                method, method_of(space->model).text);
    return ns_relay(fault, solver, ns_state_changed(solver));
}

void ns_checkpoint_release(ns_checkpoint *checkpoint) {
    free(checkpoint->archive.bytes);
    free(checkpoint->parameter);
}
