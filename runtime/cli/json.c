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

static void put_number(FILE *out, const char *before, double value) {
    if (isfinite(value))
        fprintf(out, "%s%.17g", before, value);
    else
        fprintf(out, "%snull", before);
}

static void put_field(FILE *out, const ns_command *command, const ns_result *result, int f) {
    const ns_measures *measures = &result->measures[f];
    put_string(out, f ? ", " : "", command->model->field[f].name);
    put_number(out, ": {\"mean\": ", measures->mean);
    put_number(out, ", \"rms\": ", measures->rms);
    put_number(out, ", \"min\": ", measures->min);
    put_number(out, ", \"max\": ", measures->max);
    if (command->model->field[f].has_exact) {
        put_number(out, ", \"L1\": ", measures->l1);
        put_number(out, ", \"L2\": ", measures->l2);
        put_number(out, ", \"Linf\": ", measures->linf);
    }
    fputs(", \"probes\": [", out);
    for (int p = 0; p < command->probes; p++) put_number(out, p ? ", " : "", result->probe[p][f]);
    fputs("]}", out);
}

/* Each form that an evolving field uses, once. */
static ns_word a1_names(const ns_model *model) {
    ns_word names = {""};
    unsigned seen = 0;
    for (int f = 0; f < model->fields; f++) {
        ns_a1_form form = model->field[f].form;
        if (model->field[f].constrained || seen >> form & 1U) continue;
        names = ns_word_of("%s%s%s", names.text, seen ? "," : "", ns_a1_name(form));
        seen |= 1U << form;
    }
    return names;
}

static void put_work(FILE *out, const ns_result *result) {
    put_number(out, ", \"work\": {\"rates\": ", result->work.rates);
    put_number(out, ", \"jacobians\": ", result->work.jacobians);
    put_number(out, ", \"factorisations\": ", result->work.factorisations);
    put_number(out, ", \"solves\": ", result->work.solves);
    put_number(out, ", \"iterations\": ", result->work.iterations);
    put_number(out, ", \"fallbacks\": ", result->work.fallbacks);
    put_string(out, ", \"linear_solver\": ", result->linear_solver.text);
    fputc('}', out);
}

void ns_print_json(FILE *out, const ns_command *command, const ns_result *result) {
    const ns_model *model = command->model;
    put_string(out, "{\"name\": ", model->name);
    if (*model->variant) put_string(out, ", \"variant\": ", model->variant);
    put_number(out, ", \"cells\": ", result->cells[0]);
    if (model->dimension > 1) {
        for (int axis = 0; axis < model->dimension; axis++)
            put_number(out, axis ? ", " : ", \"shape\": [", result->cells[axis]);
        fputc(']', out);
    }
    put_number(out, ", \"degree\": ", model->degree);
    put_string(out, ", \"a1\": ", a1_names(model).text);
    put_string(out, ", \"tableau\": ", model->tableau->name);
    put_string(out, ", \"status\": ", ns_status_name(result->status));
    put_number(out, ", \"t\": ", result->t);
    put_number(out, ", \"steps\": ", result->steps);
    put_number(out, ", \"rejected\": ", result->rejected);
    put_number(out, ", \"seconds\": ", result->seconds);
    put_work(out, result);
    fputs(", \"fields\": {", out);
    for (int f = 0; f < model->fields; f++) put_field(out, command, result, f);
    fputc('}', out);
    for (int i = 0; i < model->integrals; i++) {
        put_string(out, i ? ", " : ", \"integrals\": {", model->integral[i]);
        put_number(out, ": ", result->integral[i]);
    }
    fputs(model->integrals ? "}}\n" : "}\n", out);
}
