/* CSV: a row for each point and time, with t, the coordinates, the fields and the totals.
 * A sweep's parameters come before them. */
#include "io/output.h"
#include "io/words.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* With the comma after it. */
static void put_name(FILE *file, const char *name, bool guarded) {
    name = ns_name_in_files(name);
    guarded &= ns_is_like_formula(name);
    bool quoted = guarded || strpbrk(name, ",\"");
    fputs(guarded ? "\"'" : quoted ? "\"" : "", file);
    for (; *name; name++) {
        if (*name == '"') fputc('"', file);
        fputc(*name == '\n' ? ' ' : *name, file);
    }
    fputs(quoted ? "\"," : ",", file);
}

/* It gains an underscore if a field or a total has its name. */
static ns_word parameter_title(const ns_model *model, int parameter) {
    const char *name = model->parameter[parameter].name;
    bool taken = false;
    for (int f = 0; f < model->shown_fields; f++) taken |= !strcmp(name, model->field[f].name);
    for (int i = 0; i < ns_total_count(model); i++) taken |= !strcmp(name, ns_total_name(model, i));
    return ns_word_of("%s%s", name, taken ? "_" : "");
}

/* The caller frees it. NULL if memory runs out. That of release 1.0.0 is not `guarded` against
 * formulas. */
static char *header_of(const ns_output *output, bool guarded) {
    const ns_model *model = output->grid.model;
    char *header = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&header, &size);
    if (!file) return NULL;
    for (int axis = 0; output->sweep && axis < output->sweep->axes; axis++)
        put_name(file, parameter_title(model, output->sweep->axis[axis].parameter).text, guarded);
    fprintf(file, "t,%.*s,", 2 * model->dimension - 1, "x,y,z");
    for (int f = 0; f < model->shown_fields; f++) put_name(file, model->field[f].name, guarded);
    for (int i = 0; i < ns_total_count(model); i++)
        put_name(file, ns_total_name(model, i), guarded);
    fclose(file);
    if (header && size) header[size - 1] = '\n';
    return header;
}

static ns_status flush(ns_output *output) {
    if (fflush(output->self) == 0 && !ferror(output->self)) return NS_OK;
    return ns_cannot_write(output->fault, output->name);
}

static bool is_at_point(const ns_output *output, char **rest, size_t point) {
    for (int axis = 0; axis < output->grid.model->dimension; axis++) {
        size_t count = output->grid.count[axis];
        if (**rest != ',' ||
            !ns_output_same_place(output, axis, point % count, strtod(*rest + 1, rest)))
            return false;
        point /= count;
    }
    return true;
}

/* A record that a kill cut short is left out. */
static ns_status copy_records(ns_output *output, const char *path, const char *header) {
    FILE *earlier = fopen(path, "r"), *file = output->self;
    if (!earlier) return ns_cannot_write(output->fault, path);
    off_t whole = ftello(file);
    char *line = NULL;
    size_t room = 0, point = 0;
    ns_digest digest = {0};
    char *unguarded = header_of(output, false);
    bool ours = getline(&line, &room, earlier) > 0 &&
                (strcmp(line, header) == 0 || (unguarded && strcmp(line, unguarded) == 0));
    free(unguarded);
    for (ssize_t length;
         ours && (length = getline(&line, &room, earlier)) > 0 && line[length - 1] == '\n';) {
        char *rest = NULL;
        double t = ns_turn_time(output->grid.model->backwards, strtod(line, &rest));
        ours = is_at_point(output, &rest, point);
        output->left_out = t > ns_own_time(output->solver);
        if (output->left_out) break;
        for (int f = 0; f < output->grid.model->shown_fields && *rest == ','; f++)
            ns_digest_add(&digest, f, point, strtod(rest + 1, &rest));
        fputs(line, file);
        if (++point < output->grid.count[0] * output->grid.count[1] * output->grid.count[2])
            continue;
        point = 0;
        output->records++;
        output->last_time = t;
        output->digest = digest, digest = (ns_digest){0};
        whole = ftello(file);
    }
    free(line);
    bool failed = ferror(earlier);
    fclose(earlier);
    if (failed) return ns_cannot_write(output->fault, path);
    if (!ours) return ns_output_mismatch(output, path);
    NS_TRY(flush(output));
    if (ftruncate(fileno(file), whole) == 0 && fseeko(file, whole, SEEK_SET) == 0) return NS_OK;
    return ns_cannot_write(output->fault, output->name);
}

static ns_status create_on_root(ns_output *output, const char *path, const char *earlier) {
    output->self = fopen(path, "w");
    if (!output->self) return ns_cannot_write(output->fault, output->name);
    char *header = header_of(output, true);
    if (!header) return ns_no_memory(output->fault);
    fputs(header, output->self);
    ns_status status = earlier ? copy_records(output, earlier, header) : flush(output);
    free(header);
    return status;
}

static ns_status create(ns_output *output, const char *path, const char *earlier) {
    ns_team team = output->grid.team;
    ns_status status = ns_is_root(team) ? create_on_root(output, path, earlier) : NS_OK;
    ns_copy_from_root(team, &output->records, sizeof output->records);
    ns_copy_from_root(team, &output->last_time, sizeof output->last_time);
    ns_copy_from_root(team, &output->digest, sizeof output->digest);
    ns_copy_from_root(team, &output->left_out, sizeof output->left_out);
    return status;
}

static void put_rows(const ns_output *output, const ns_grid *grid, double t) {
    const ns_model *model = grid->model;
    FILE *file = output->self;
    ns_word time = ns_number_word(t), swept[NS_MOST_SWEEPS];
    int sweeps = output->sweep ? output->sweep->axes : 0;
    for (int axis = 0; axis < sweeps; axis++)
        swept[axis] = ns_number_word(ns_sweep_value(output->sweep, output->point, axis));
    for (size_t point = 0; point < grid->points && !ferror(file); point++) {
        double x[NS_AXES];
        ns_grid_position(grid, point, x);
        for (int axis = 0; axis < sweeps; axis++) fprintf(file, "%s,", swept[axis].text);
        fputs(time.text, file);
        for (int axis = 0; axis < model->dimension; axis++) fprintf(file, ",%.17g", x[axis]);
        for (int f = 0; f < model->shown_fields; f++)
            fprintf(file, ",%.17g", grid->value[(size_t)f * grid->points + point]);
        for (int i = 0; i < ns_total_count(model); i++) fprintf(file, ",%.17g", output->total[i]);
        fputc('\n', file);
    }
}

/* The root writes one slab after another. */
static ns_status append(ns_output *output, double t) {
    ns_grid slab = output->grid;
    ns_ranks *ranks = slab.team.ranks;
    size_t fields = (size_t)slab.model->fields, room = fields * slab.points;
    if (!ns_is_root(slab.team)) {
        ranks->fetch(ranks, ranks->own, slab.value, room);
        return NS_OK;
    }
    put_rows(output, &slab, t);
    for (int rank = 1; rank < ns_rank_count(slab.team); rank++) {
        slab.planes.first += slab.points / ns_grid_plane(&slab);
        slab.points = ranks->fetch(ranks, rank, slab.value, room) / fields;
        put_rows(output, &slab, t);
    }
    return flush(output);
}

static ns_status close_file(ns_output *output, ns_fault *fault) {
    return !output->self || fclose(output->self) == 0 ? NS_OK
                                                      : ns_cannot_write(fault, output->name);
}

const ns_output_format ns_csv_format = {create, append, close_file};
