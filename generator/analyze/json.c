/* The report for programs. cJSON writes a number that is not finite as null. */
#include "analyze/report.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <stdio.h>

static void add_text(cJSON *object, const char *key, const char *text) {
    cJSON_AddItemToObject(object, key, text ? cJSON_CreateString(text) : cJSON_CreateNull());
}

static cJSON *add_entry(cJSON *list) {
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddItemToArray(list, entry);
    return entry;
}

static void add_term(cJSON *line, const Term *term) {
    add_text(line, "flux", term->flux);
    cJSON_AddBoolToObject(line, "stable", term->stable);
    cJSON_AddNumberToObject(line, "max_real", term->growth.value);
    cJSON_AddNumberToObject(line, "wavenumber", term->survey.count > 1 ? term->growth.theta : NAN);
    cJSON_AddNumberToObject(line, "spectral_radius", term->radius);
    cJSON_AddNumberToObject(line, "accuracy_order",
                            term->accuracy_order < 0 ? NAN : (double)term->accuracy_order);
    cJSON_AddNumberToObject(line, "explicit_dt", term->explicit_dt);
    cJSON_AddBoolToObject(line, "energy_stable", term->energy_stable);
}

static void add_verdict(cJSON *line, const char *key, const Verdict *verdict) {
    if (!verdict->analysed) return;
    cJSON *entry = cJSON_AddObjectToObject(line, key);
    cJSON_AddBoolToObject(entry, "stable", verdict->stable);
    cJSON_AddNumberToObject(entry, "max_real", verdict->growth);
    cJSON_AddNumberToObject(entry, "spectral_radius", verdict->radius);
    cJSON_AddBoolToObject(entry, "energy_stable", verdict->energy_stable);
    if (verdict->cells) cJSON_AddNumberToObject(entry, "cells", verdict->cells);
}

static void add_ranges(cJSON *object, RangeList ranges) {
    cJSON *list = cJSON_AddArrayToObject(object, "stable_ranges");
    EACH (range, ranges)
        cJSON_AddItemToArray(list, cJSON_CreateDoubleArray((double[]){range->low, range->high}, 2));
}

static void add_scan(cJSON *line, const Finding *finding) {
    if (finding->scans) add_ranges(line, finding->stable_ranges);
    cJSON *rows = finding->map ? cJSON_AddArrayToObject(line, "stable_map") : NULL;
    for (int row = 0; finding->map && finding->scans && row <= MAP_ROWS; row++) {
        cJSON *entry = add_entry(rows);
        cJSON_AddNumberToObject(entry, "value",
                                scanned_value(finding->scans[1].range, row, MAP_ROWS));
        add_ranges(entry, finding->map[row]);
    }
}

static void add_stepping(cJSON *line, const Stepping *stepping) {
    add_text(line, "tableau", stepping->name);
    cJSON_AddNumberToObject(line, "tableau_order", stepping->order);
    cJSON_AddNumberToObject(line, "a0_min", stepping->a0_range.low);
    cJSON_AddNumberToObject(line, "a0_max", stepping->a0_range.high);
    cJSON_AddNumberToObject(line, "a0", stepping->a0);
    cJSON_AddNumberToObject(line, "convective_limit", stepping->convective_limit);
    cJSON_AddNumberToObject(line, "diffusive_limit", stepping->diffusive_limit);
}

static void add_subject(cJSON *line, const Term *term) {
    const Problem *problem = term->subject.problem;
    add_text(line, "name", problem->name);
    add_text(line, "variant", problem->variant);
    add_text(line, "field", subject_fields(term->subject));
    add_text(line, "axis", (char[]){"xyz"[term->subject.axis], 0});
    add_text(line, "space", space_name(problem->space));
    cJSON_AddNumberToObject(line, "order", term->order);
    cJSON_AddNumberToObject(line, "degree",
                            problem->space == SPACE_FOURIER ? NAN : (double)term->degree);
}

static void add_frozen(cJSON *line, const Frozen *frozen) {
    cJSON_AddBoolToObject(line, "convection_destabilises", destabilised_mesh(frozen) != NULL);
    cJSON *meshes = cJSON_AddArrayToObject(line, "frozen");
    EACH (mesh, frozen->meshes) {
        if (!mesh->analysed) continue;
        cJSON *entry = add_entry(meshes);
        cJSON_AddNumberToObject(entry, "cells", mesh->cells);
        cJSON_AddNumberToObject(entry, "growth", mesh->growth);
        if (!frozen->has_steps) continue;
        cJSON_AddNumberToObject(entry, "largest_dt", mesh->largest_dt);
        cJSON_AddNumberToObject(entry, "dt", mesh->dt);
        cJSON_AddNumberToObject(entry, "gain",
                                mesh->dt <= mesh->searched_dt ? mesh->step_growth : NAN);
    }
}

static void add_branch(cJSON *line, Term *term) {
    enum { POINTS = 8 };
    cJSON *points = cJSON_AddArrayToObject(line, "physical_branch");
    for (int i = 1; i < POINTS && term->pairing.exact; i++) {
        Branch branch = term_branch(term, M_PI * i / POINTS);
        cJSON *entry = add_entry(points);
        cJSON_AddNumberToObject(entry, "wavenumber", branch.wavenumber);
        cJSON_AddNumberToObject(entry, "dissipation", creal(branch.error));
        cJSON_AddNumberToObject(entry, "dispersion", cimag(branch.error));
    }
}

void report_json(FindingList findings) {
    EACH (finding, findings) {
        cJSON *line = cJSON_CreateObject();
        add_term(line, &finding->term);
        add_stepping(line, finding->stepping);
        add_subject(line, &finding->term);
        add_frozen(line, &finding->frozen);
        add_branch(line, &finding->term);
        add_verdict(line, "plane", &finding->plane);
        add_verdict(line, "walls", &finding->walls);
        add_scan(line, finding);
        char *text = cJSON_PrintUnformatted(line);
        if (!text) fail_surroundings("out of memory");
        puts(text);
        cJSON_free(text);
        cJSON_Delete(line);
    }
}
