/* One run as one line of JSON. */
#include "cli/result.h"
#include "io/decode.h"
#include "io/words.h"

static void put_string(FILE *out, const char *before, const char *text) {
    fprintf(out, "%s\"", before);
    for (const unsigned char *c = (const unsigned char *)text; *c;) {
        int length = ns_character_length((const char *)c);
        if (*c == '"' || *c == '\\')
            fprintf(out, "\\%c", *c);
        else if (*c < ' ' || !length)
            fprintf(out, "\\u%04x", *c);
        else
            fwrite(c, 1, (size_t)length, out);
        c += length ? length : 1;
    }
    fputc('"', out);
}

static ns_word number(double value) {
    return isfinite(value) ? ns_word_of("%.17g", value) : ns_word_of("null");
}

static void put_field(FILE *out, const ns_command *command, const ns_result *result, int f) {
    const ns_measures *measures = &result->measures[f];
    put_string(out, f ? ", " : "", command->model->field[f].name);
    fprintf(out, ": {\"mean\": %s, \"rms\": %s, \"min\": %s, \"max\": %s",
            number(measures->mean).text, number(measures->rms).text, number(measures->min).text,
            number(measures->max).text);
    if (command->model->field[f].has_exact)
        fprintf(out, ", \"L1\": %s, \"L2\": %s, \"Linf\": %s", number(measures->l1).text,
                number(measures->l2).text, number(measures->linf).text);
    fprintf(out, ", \"space_error\": %s, \"probes\": [", number(result->space_error[f]).text);
    for (int p = 0; p < command->probes; p++)
        fprintf(out, "%s%s", p ? ", " : "", number(result->probe[p][f]).text);
    fputs("]}", out);
}

/* The first of its members opens an object. */
static void put_member(FILE *out, const char *object, bool first, const char *name, double value) {
    put_string(out, first ? ns_word_of(", \"%s\": {", object).text : ", ", name);
    fprintf(out, ": %s", number(value).text);
}

static void put_totals(FILE *out, const ns_model *model, const ns_result *result,
                       const char *object, int first, int end) {
    for (int i = first; i < end; i++)
        put_member(out, object, i == first, ns_total_name(model, i), result->total[i]);
    if (first < end) fputc('}', out);
}

static void put_scalar_errors(FILE *out, const ns_model *model, const ns_result *result) {
    int count = 0;
    for (int f = model->shown_fields; !ns_is_hidden(model, f); f++)
        if (model->field[f].has_exact)
            put_member(out, "scalar_errors", count++ == 0, model->field[f].name,
                       result->measures[f].l1);
    if (count) fputc('}', out);
}

/* Each form that an evolving field uses, once. */
static ns_word a1_names(const ns_model *model) {
    ns_word names = {""};
    unsigned seen = 0;
    for (int f = 0; f < model->shown_fields; f++) {
        ns_a1_form form = model->field[f].form;
        if (model->field[f].constrained || seen >> form & 1U) continue;
        names = ns_word_of("%s%s%s", names.text, seen ? "," : "", ns_a1_name(form));
        seen |= 1U << form;
    }
    return names;
}

void ns_print_json(FILE *out, const ns_command *command, const ns_result *result) {
    const ns_model *model = command->model;
    put_string(out, "{\"name\": ", model->name);
    if (*model->variant) put_string(out, ", \"variant\": ", model->variant);
    fputs(", \"parameters\": {", out);
    for (int i = 0; i < model->parameters; i++) {
        put_string(out, i ? ", " : "", model->parameter[i].name);
        fprintf(out, ": %s", number(result->parameter[i]).text);
    }
    fprintf(out, "}, \"cells\": %d", result->cells[0]);
    for (int axis = 0; axis < model->dimension && model->dimension > 1; axis++)
        fprintf(out, axis ? ", %d" : ", \"shape\": [%d", result->cells[axis]);
    fprintf(out, "%s, \"degree\": %d", model->dimension > 1 ? "]" : "", model->degree);
    put_string(out, ", \"a1\": ", a1_names(model).text);
    put_string(out, ", \"tableau\": ", result->tableau);
    put_string(out, ", \"status\": ", ns_status_name(result->status));
    fprintf(out, ", \"t\": %s, \"steps\": %.0f, \"rejected\": %.0f, \"seconds\": %s",
            number(result->t).text, result->steps, result->rejected, number(result->seconds).text);
    const ns_work *work = &result->work;
    fprintf(out,
            ", \"work\": {\"rates\": %.0f, \"jacobians\": %.0f, \"factorisations\": %.0f, "
            "\"solves\": %.0f, \"iterations\": %.0f, \"fallbacks\": %.0f, \"meshes\": %.0f",
            work->rates, work->jacobians, work->factorisations, work->solves, work->iterations,
            work->fallbacks, 1 + work->meshes);
    put_string(out, ", \"linear_solver\": ", result->linear_solver.text);
    if (command->team.ranks)
        fprintf(out,
                "}, \"ranks\": {\"count\": %d, \"messages\": %.0f, \"bytes\": %.0f, "
                "\"reductions\": %.0f, \"memory\": %.0f",
                command->team.ranks->count, result->traffic.messages, result->traffic.bytes,
                result->traffic.reductions, result->memory);
    fputs("}, \"fields\": {", out);
    for (int f = 0; f < model->shown_fields; f++) put_field(out, command, result, f);
    fputc('}', out);
    put_totals(out, model, result, "scalars", 0, model->scalars);
    put_scalar_errors(out, model, result);
    put_totals(out, model, result, "integrals", model->scalars, ns_total_count(model));
    fputs("}\n", out);
}
