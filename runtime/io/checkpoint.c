#include "io/checkpoint.h"

#include "io/words.h"
#include "space/cells.h"

#include <string.h>

/* Every member of ns_progress, under its name in files. One that a file lacks keeps the value that
 * it has at a start. So members may come and go, but one whose meaning changes needs a new name. */
enum { NUMBER = sizeof(double) };
#define STORED_AS(name, member)                                                                    \
    {                                                                                              \
        "progress." name, offsetof(ns_progress, member) / NUMBER,                                  \
            sizeof(((ns_progress *)0)->member) / NUMBER                                            \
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
               STORED(last_change),
               STORED(fading),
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
               STORED(radius),
               STORED(radius_age),
               STORED(avoided),
               STORED(race.rival),
               STORED(race.time),
               STORED(race.effort),
               STORED(race.spent),
               STORED(race.patience),
               STORED(race.trial_steps),
               STORED(race.other_pace),
               STORED(race.other_dt),
               STORED(past.count),
               STORED(past.order),
               STORED(past.dt),
               STORED(past.t),
               STORED(margins.height),
               STORED(margins.spread),
               STORED(sizes.present),
               STORED(sizes.peak),
               STORED(sizes.path),
               STORED(sizes.noise),
               STORED(sizes.forced),
               STORED(sizes.forced_by),
               STORED(sizes.first),
               STORED(sizes.promised),
               STORED(sizes.promised_by),
               STORED(resolution.error),
               STORED(resolution.path),
               STORED(resolution.steps),
               STORED(resolution.drift),
               STORED(resolution.drift_rate),
               STORED(resolution.coarse_since),
               STORED(resolution.easing),
               STORED(resolution.own_easing),
               STORED(resolution.trend),
               STORED(resolution.trend_t),
               STORED(resolution.trend_error),
               STORED(resolution.trend_floor),
               STORED(resolution.in_study),
               STORED(mesh.born),
               STORED(mesh.retries),
               STORED(mesh.refinements),
               STORED(mesh.merged),
               STORED(mesh.lead),
               STORED(mesh.switched_at),
               STORED(mesh.after_jump),
               STORED(mesh.rough_at),
               STORED(mesh.work),
               STORED(mesh.work_since),
               STORED(mesh.narrowest),
               STORED(mesh.fewest)};

enum { MEMBERS = sizeof members / sizeof *members, BY_FIELD = 13, BY_STATE = 2 };
_Static_assert(sizeof(ns_progress) ==
                   (MEMBERS + BY_FIELD * (NS_MAX_FIELDS - 1) + BY_STATE * (NS_PAST_STATES - 1)) *
                       sizeof(double),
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
static Phrase layout_of(const ns_model *model, int degree) {
    Phrase phrase = {""};
    extend(&phrase, ns_word_of("%dD ", model->dimension).text, model->space);
    if (!model->spectral) extend(&phrase, " of degree ", ns_word_of("%d", degree).text);
    for (int f = 0; f < model->fields; f++)
        extend(&phrase, f ? ", " : " for ", model->field[f].name);
    if (model->backwards) extend(&phrase, ", ", "backwards in time");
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

static ns_word past_entry(int n) { return ns_word_of("previous.%d", n); }

static void put_cells(ns_archive_writer *writer, const char *name, const int *cells) {
    ns_archive_put(writer, name, (double[]){cells[0], cells[1], cells[2]}, NS_AXES);
}

static void put_problem(ns_archive_writer *writer, const ns_solver *solver, const char *spec) {
    const ns_model *model = solver->space->model;
    const ns_options *options = &solver->space->options;
    ns_archive_put_text(writer, "release", NS_VERSION);
    ns_archive_put_text(writer, "name", model->name);
    ns_archive_put_text(writer, "spec", spec);
    ns_archive_put_text(writer, "layout", layout_of(model, model->degree).text);
    ns_archive_put_text(writer, "method", method_of(model).text);
    ns_archive_put(writer, "identity", model->identity, IDENTITY);
    put_cells(writer, "cells", options->cells);
    ns_archive_put(writer, "adapts", &(double){solver->space->adapts}, 1);
    if (solver->space->faces)
        ns_archive_put(writer, "faces", solver->space->faces, (size_t)options->cells[0] + 1);
    put_cells(writer, "spec_cells", solver->space->halved ? options->cells : model->cells[0]);
    ns_archive_put(writer, "dt", &options->dt, 1);
    ns_archive_put(writer, "tolerance", &options->tolerance, 1);
    ns_archive_put(writer, "steady", &solver->stepper->settings.steady, 1);
    for (int i = 0; i < model->parameters; i++)
        ns_archive_put(writer, parameter_entry(model, i).text, &solver->parameter[i], 1);
}

/* The root writes the ranks' parts in turn. `writer` is NULL on the others. */
static void put_state(ns_archive_writer *writer, const char *name, const ns_space *space,
                      double *state, double *packed) {
    ns_packing packing = ns_packing_of(space);
    ns_ranks *ranks = space->team.ranks;
    size_t own = packing.own.count;
    space->transfer->pack(space, state, packed, false);
    if (writer) ns_archive_put_head(writer, name, packing.rounds * packing.whole);
    for (size_t round = 0; round < packing.rounds; round++, packed += own) {
        if (!writer) ranks->fetch(ranks, ranks->own, packed, own);
        for (int rank = 0; rank < ns_rank_count(space->team) && writer; rank++)
            ns_archive_put_part(writer, packed,
                                rank ? ranks->fetch(ranks, rank, packed, own) : own);
    }
}

static void put_bookmark(ns_archive_writer *writer, ns_bookmark output) {
    ns_archive_put(writer, "output_staged", &(double){output.staged}, 1);
    if (output.unknown) return;
    ns_archive_put_text(writer, "output_name", output.name);
    ns_archive_put(writer, "output_record",
                   (double[]){output.last_time, output.digest.sum, output.digest.size}, 3);
}

static ns_bookmark read_bookmark(const ns_archive *archive) {
    double staged = 0, record[] = {-HUGE_VAL, 0, 0};
    ns_archive_get(archive, "output_staged", &staged, 1);
    bool known = ns_archive_get(archive, "output_record", record, 3);
    return (ns_bookmark){!known,
                         staged != 0,
                         ns_archive_text(archive, "output_name"),
                         record[0],
                         {record[1], record[2]}};
}

static ns_status begin(ns_archive_writer *writer, const char *path, const ns_solver *solver,
                       ns_bookmark output, ns_arena *scratch) {
    char *spec = ns_spec_text(solver->space->model, scratch);
    if (!spec) return ns_no_memory(scratch->fault);
    if (!writer) return NS_OK;
    NS_TRY(ns_archive_begin(writer, path, scratch->fault));
    put_problem(writer, solver, spec);
    put_bookmark(writer, output);
    for (size_t m = 0; m < MEMBERS; m++)
        ns_archive_put(writer, members[m].name,
                       (const double *)&solver->stepper->progress + members[m].offset,
                       members[m].count);
    return NS_OK;
}

ns_status ns_checkpoint_write(const char *path, ns_solver *solver, ns_bookmark output,
                              ns_fault *fault) {
    const ns_space *space = solver->space;
    NS_SCRATCH(scratch, fault);
    double *packed = NS_NEW(&scratch, double, space->unknowns);
    NS_TRY(ns_agree(space->team, packed ? NS_OK : ns_no_memory(fault), fault));
    ns_archive_writer own, *writer = ns_is_root(space->team) ? &own : NULL;
    NS_TRY(ns_agree(space->team, begin(writer, path, solver, output, &scratch), fault));
    put_state(writer, "state", space, solver->stepper->state, packed);
    put_state(writer, "previous", space, solver->stepper->previous, packed);
    for (int n = 1; n < ns_past_states(solver->stepper); n++)
        put_state(writer, past_entry(n).text, space, ns_past_state(solver->stepper, n), packed);
    return ns_agree(space->team, writer ? ns_archive_end(writer, fault) : NS_OK, fault);
}

static ns_status another_problem(const ns_archive *archive, const char *how, const char *what) {
    return ns_refuse(archive->input, 0,
                     "the checkpoint is of another problem (%.100s), %s %s; restart with the spec "
                     "that wrote it, or carry the solution over with --output and --initial",
                     ns_archive_text(archive, "name"), how, what);
}

/* The sums have ten digits, of which another machine may change the last. */
static ns_status check_identity(const ns_archive *archive, const ns_model *model) {
    const double last_digit = 5e-9;
    double theirs[IDENTITY] = {0};
    const double *ours = model->identity;
    ns_archive_get(archive, "identity", theirs, IDENTITY);
    for (int i = 0; i < IDENTITY; i += 2)
        if (!(fabs(ours[i] - theirs[i]) + fabs(ours[i + 1] - theirs[i + 1]) <=
              last_digit * ours[i + 1]))
            return another_problem(archive, "with", parts[i / 2]);
    return NS_OK;
}

static ns_status read_options(ns_checkpoint *checkpoint, const ns_model *model) {
    const ns_archive *archive = &checkpoint->archive;
    ns_options *options = &checkpoint->options;
    double cells[NS_AXES] = {0}, spec_cells[NS_AXES] = {0};
    ns_archive_get(archive, "cells", cells, NS_AXES);
    ns_archive_get(archive, "spec_cells", spec_cells, NS_AXES);
    ns_archive_get(archive, "dt", &options->dt, 1);
    ns_archive_get(archive, "tolerance", &options->tolerance, 1);
    checkpoint->output = read_bookmark(archive);
    checkpoint->halved = model->halves_cells && options->dt == 0;
    for (int axis = 0; axis < model->dimension; axis++) {
        if (!(cells[axis] >= 1 && cells[axis] <= INT_MAX))
            return another_problem(archive, "with", "no mesh");
        options->cells[axis] = (int)cells[axis];
        checkpoint->halved &=
            cells[axis] == spec_cells[axis] && 2 * cells[axis] == model->cells[0][axis];
        checkpoint->spec_cells_changed |= spec_cells[axis] != model->cells[0][axis];
    }
    checkpoint->spec_cells_changed &= !checkpoint->halved;
    /* Version 1 had no "auto": a run on the spec's own count may now adapt, as a new one would. */
    double adapts = model->adaptivity != NS_FIXED && options->dt == 0;
    for (int axis = 0; axis < model->dimension; axis++) adapts *= cells[axis] == spec_cells[axis];
    checkpoint->may_adapt = !ns_archive_get(archive, "adapts", &adapts, 1) && adapts != 0;
    checkpoint->adapts = adapts != 0;
    double *parameter = NS_NEW(archive->input.arena, double, model->parameters);
    if (!parameter) return ns_no_memory(archive->input.arena->fault);
    options->parameters = parameter;
    for (int i = 0; i < model->parameters; i++) {
        parameter[i] = model->parameter[i].value;
        ns_archive_get(archive, parameter_entry(model, i).text, &parameter[i], 1);
    }
    return NS_OK;
}

ns_status ns_checkpoint_read(ns_checkpoint *checkpoint, ns_input input, const ns_model *model,
                             ns_team team) {
    *checkpoint = (ns_checkpoint){0};
    ns_status opened =
        (ns_is_root(team) ? ns_archive_read : ns_archive_open)(&checkpoint->archive, input);
    NS_TRY(ns_agree(team, opened, input.arena->fault));
    Phrase ours = layout_of(model, model->degree), both = {""};
    const char *theirs = ns_archive_text(&checkpoint->archive, "layout");
    extend(&both, "", theirs);
    extend(&both, " rather than ", ours.text);
    checkpoint->degree = strcmp(theirs, ours.text) == 0 ? model->degree : -1;
    for (int degree = 0; degree < NS_MOST_MODES && model->degree_is_open && model->dimension == 1;
         degree++)
        if (checkpoint->degree < 0 && strcmp(theirs, layout_of(model, degree).text) == 0)
            checkpoint->degree = degree;
    if (checkpoint->degree < 0) return another_problem(&checkpoint->archive, "in", both.text);
    NS_TRY(read_options(checkpoint, model));
    return check_identity(&checkpoint->archive, model);
}

static ns_status restore_mesh(const ns_checkpoint *checkpoint, ns_solver *solver, ns_arena *arena) {
    const ns_archive *archive = &checkpoint->archive;
    const ns_box *domain = &solver->space->domain;
    ns_plan plan = {arena, {1, 1, 1}};
    memcpy(plan.cells, checkpoint->options.cells, (size_t)ns_dimension(solver) * sizeof(int));
    size_t faces = (size_t)plan.cells[0] + 1;
    if (ns_archive_count(archive, "faces")) {
        bool sound =
            ns_archive_count(archive, "faces") == faces && ns_adapts_locally(solver->space);
        plan.faces = NS_NEW(arena, double, sound ? faces : 1);
        NS_TRY(ns_allocated(arena));
        sound = sound && ns_archive_get(archive, "faces", plan.faces, faces) &&
                ns_narrowest_piece(&(ns_partition){(int)faces, .at = plan.faces}) > 0;
        if (!sound) return another_problem(archive, "with", "cells = \"auto\"");
        /* Another machine may round the ends otherwise. */
        plan.faces[0] = domain->low[0], plan.faces[faces - 1] = domain->high[0];
    }
    return ns_relay(arena->fault, solver, ns_remesh(solver, &plan, false));
}

/* The modes of one field in a cell. */
typedef struct {
    int line, dimension, count;
} Modes;

/* Of the mode with these degrees; -1 if the basis lacks it. */
static int place_in(Modes modes, const int *degree) {
    int box[NS_AXES] = {1, 1, 1}, place = 0;
    for (int axis = 0; axis < modes.dimension; axis++) box[axis] = modes.line;
    bool tensor = modes.count == box[0] * box[1] * box[2];
    NS_EACH_INDEX (mode, box) {
        if (!tensor && mode.along[0] + mode.along[1] + mode.along[2] >= modes.line) continue;
        if (memcmp(mode.along, degree, sizeof mode.along) == 0) return place;
        place++;
    }
    return -1;
}

/* Where the default degree or basis has changed, each field of each cell gains modes of zero, or
 * loses its highest. False if the counts fit no basis. */
static bool change_basis(Modes theirs, const double *stored, Modes ours, double *packed,
                         size_t groups) {
    int all[NS_AXES] = {NS_MOST_MODES, NS_MOST_MODES, NS_MOST_MODES}, found = 0;
    NS_EACH_INDEX (degree, all) found += place_in(theirs, degree.along) >= 0;
    if (found != theirs.count) return false;
    NS_EACH_INDEX (degree, all) {
        int from = place_in(theirs, degree.along), to = place_in(ours, degree.along);
        for (size_t group = 0; group < groups && from >= 0 && to >= 0; group++)
            packed[group * (size_t)ours.count + (size_t)to] =
                stored[group * (size_t)theirs.count + (size_t)from];
    }
    return true;
}

/* False if the entry fits no basis. */
static bool read_other_basis(const ns_checkpoint *checkpoint, const char *name,
                             const ns_space *space, double *packed, ns_arena *arena) {
    const ns_model *model = space->model;
    size_t count = ns_archive_count(&checkpoint->archive, name), groups = (size_t)model->fields;
    for (int axis = 0; axis < model->dimension; axis++)
        groups *= (size_t)space->options.cells[axis];
    if (model->spectral || !count || count % groups) return false;
    ns_packing packing = ns_packing_of(space);
    size_t theirs = count / groups, ours = packing.whole / groups;
    ns_share part = {packing.own.first / ours * theirs, packing.own.count / ours * theirs};
    double *stored = NS_NEW(arena, double, part.count);
    if (!stored) return false;
    ns_archive_get_part(&checkpoint->archive, name, part, stored);
    return change_basis((Modes){checkpoint->degree + 1, model->dimension, (int)theirs}, stored,
                        (Modes){model->degree + 1, model->dimension, (int)ours}, packed,
                        packing.own.count / ours);
}

static ns_status restore_state(const ns_checkpoint *checkpoint, const char *name, ns_space *space,
                               double *state, ns_fault *fault) {
    NS_SCRATCH(scratch, fault);
    const ns_archive *archive = &checkpoint->archive;
    ns_packing packing = ns_packing_of(space);
    double *packed = NS_NEW(&scratch, double, space->unknowns);
    NS_TRY(ns_allocated(&scratch));
    bool same = ns_archive_count(archive, name) == packing.rounds * packing.whole &&
                checkpoint->degree == space->model->degree;
    for (size_t round = 0; round < packing.rounds && same; round++)
        ns_archive_get_part(
            archive, name, (ns_share){round * packing.whole + packing.own.first, packing.own.count},
            packed + round * packing.own.count);
    if (!same && !read_other_basis(checkpoint, name, space, packed, &scratch)) {
        NS_TRY(ns_allocated(&scratch));
        return another_problem(archive, "with", "another number of unknowns");
    }
    ns_forget_pages(archive->bytes, archive->size);
    space->transfer->pack(space, state, packed, true);
    return NS_OK;
}

ns_status ns_checkpoint_restore(const ns_checkpoint *checkpoint, ns_solver *solver,
                                ns_fault *fault) {
    const ns_archive *archive = &checkpoint->archive;
    NS_SCRATCH(scratch, fault);
    if (solver->space->adapts) NS_TRY(restore_mesh(checkpoint, solver, &scratch));
    ns_space *space = solver->space;
    double steady = 0;
    NS_TRY(restore_state(checkpoint, "state", space, solver->stepper->state, fault));
    NS_TRY(restore_state(checkpoint, "previous", space, solver->stepper->previous, fault));
    for (size_t m = 0; m < MEMBERS; m++)
        ns_archive_get(archive, members[m].name,
                       (double *)&solver->stepper->progress + members[m].offset, members[m].count);
    ns_past *past = &solver->stepper->progress.past;
    if (!(past->count >= 0 && past->count <= NS_PAST_STATES) || !solver->stepper->adams)
        past->count = 0;
    for (int n = 1; n < ns_past_states(solver->stepper); n++)
        NS_TRY(restore_state(checkpoint, past_entry(n).text, space,
                             ns_past_state(solver->stepper, n), fault));
    /* Version 1 has one path for all fields, beside 1 + their size. */
    ns_sizes *sizes = &solver->stepper->progress.sizes;
    double travelled = 0;
    ns_archive_get(archive, "progress.travelled", &travelled, 1);
    for (int f = 0; f < space->model->fields; f++)
        sizes->path[f] += travelled * (1 + sizes->peak[f]);
    ns_archive_get(archive, "steady", &steady, 1);
    if (steady != solver->stepper->settings.steady) solver->stepper->progress.steady = 0;
    const char *method = ns_archive_text(archive, "method");
    if (strcmp(method, method_of(space->model).text) != 0)
        ns_warn(space->listener, "the checkpoint was made with %.200s; going on with %.200s",
                method, method_of(space->model).text);
    return ns_relay(fault, solver, ns_state_changed(solver));
}
