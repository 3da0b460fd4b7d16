/* The report for people. */
#include "analyze/report.h"

#include "base/table.h"

#include <math.h>
#include <stdio.h>

static Arena *arena_of(Subject subject) { return subject.problem->graph->arena; }

const char *subject_fields(Subject subject) {
    Text names = {.arena = arena_of(subject)};
    for (int f = 0; f < subject.problem->fields.count; f++)
        if (has_field(subject, f))
            text_append(&names, names.length ? ", %s" : "%s", subject.problem->fields.item[f].name);
    return text_string(&names);
}

const char *finding_label(const Finding *finding) {
    Subject subject = finding->term.subject;
    const Problem *problem = subject.problem;
    Text label = {.arena = arena_of(subject)};
    text_append(&label, "%s", problem->variant);
    if (sole_field(whole_system(problem, 0)) < 0)
        text_append(&label, label.length ? " %s" : "%s", subject_fields(subject));
    if (problem->dimension > 1)
        text_append(&label, label.length ? " along %c" : "along %c", "xyz"[subject.axis]);
    return text_string(&label);
}

const char *term_equation(const Term *term) {
    const char *name = subject_fields(term->subject);
    if (term->sign == 0)
        return format_text(arena_of(term->subject), "the highest terms of %s, coupled", name);
    static const char *const marks[] = {"xxxxxx", "yyyyyy", "zzzzzz"};
    return format_text(arena_of(term->subject), "%s_t = %s%s_%.*s", name, term->sign < 0 ? "-" : "",
                       name, term->order, marks[term->subject.axis]);
}

static void print_heading(const Finding *finding) {
    const Term *term = &finding->term;
    const Problem *problem = term->subject.problem;
    const char *label = finding_label(finding);
    printf("%s%s%s\n%s, ", problem->name, *label ? ": " : "", label, term_equation(term));
    if (has_cells(problem))
        printf("h = 1, %s of degree %d\n", problem->space == SPACE_SV ? "spectral volumes" : "LDG",
               term->degree);
    else if (problem->space == SPACE_FOURIER)
        printf("Fourier modes with a grid spacing of 1\n");
    else
        printf("Chebyshev collocation of degree %d on [-1, 1]\n", term->degree);
}

static const char *verdict(const Finding *finding) {
    if (!finding->term.stable) return "unstable";
    if (finding->plane.analysed && !finding->plane.stable) return "unstable in the plane";
    if (finding->walls.analysed && !finding->walls.stable) return "unstable at walls";
    return destabilised_mesh(&finding->frozen) ? "unstable with convection" : "stable";
}

static void print_terms(const Finding *finding, int count, bool labelled) {
    Table table = {arena_of(finding->term.subject), 2 + labelled};
    static const char *const heading[] = {"variant", "flux",   "verdict",  "growth",
                                          "at k h",  "radius", "accuracy", "ssprk3 step"};
    for (int j = !labelled; j < COUNT_OF(heading); j++) table_add(&table, heading[j]);
    table_end_row(&table);
    for (; count--; finding++) {
        const Term *term = &finding->term;
        if (labelled) table_add(&table, finding_label(finding));
        table_add(&table, term->flux ? term->flux : "-");
        table_add(&table, verdict(finding));
        table_add_number(&table, 6, term->growth.value);
        bool located = !term->stable && term->survey.count > 1;
        table_add_number(&table, 4, located ? term->growth.theta : (double)NAN);
        table_add_number(&table, 7, term->radius);
        if (has_cells(term->frozen))
            table_add_number(&table, 2,
                             term->accuracy_order < 0 ? NAN : (double)term->accuracy_order);
        else
            table_add(&table, "spectral");
        table_add_number(&table, 5, term->stable ? term->explicit_dt : (double)NAN);
    }
    putchar('\n');
    table_print(&table, TABLE_TEXT, "  ");
}

static void print_verdict(const char *where, const Verdict *verdict) {
    if (!verdict->analysed) return;
    printf("  %s: %s, with growth %.6g and radius %.7g\n", where,
           verdict->energy_stable ? "energy stable"
           : verdict->stable      ? "stable"
                                  : "unstable",
           verdict->growth, verdict->radius);
}

static void print_whole(const Finding *finding) {
    const Term *term = &finding->term;
    if (term->stable)
        puts(term->energy_stable ? "\n  Energy stable: the L2 norm cannot grow."
                                 : "\n  Not energy stable: the L2 norm can grow for a time.");
    else if (finding->plane.analysed || finding->walls.analysed)
        putchar('\n');
    print_verdict("In every direction of the plane", &finding->plane);
    if (has_cells(term->frozen))
        print_verdict(format_text(arena_of(term->subject), "With walls, %d cells across",
                                  finding->walls.cells),
                      &finding->walls);
}

static void print_scan(const Finding *finding) {
    if (!finding->scans) return;
    const Scan *scan = finding->scans;
    printf("\nWith %s from %g to %g\n", scan->name, scan->range.low, scan->range.high);
    EACH (range, finding->stable_ranges)
        printf("  stable from %.5g to %.5g\n", range->low, range->high);
    if (!finding->stable_ranges.count) puts("  stable nowhere");
    if (finding->map) print_map(finding);
}

static void print_branch(Term *term) {
    if (!term->pairing.exact) return;
    static const char *const names[] = {"pi/8", "pi/4", "pi/2", "3pi/4"};
    static const double shares[] = {0.125, 0.25, 0.5, 0.75};
    Table table = {arena_of(term->subject), 1};
    table_add(&table, "k h");
    table_add(&table, "dissipation");
    table_add(&table, "dispersion");
    table_end_row(&table);
    for (int i = 0; i < COUNT_OF(shares); i++) {
        Branch branch = term_branch(term, shares[i] * M_PI);
        table_add(&table, names[i]);
        table_add(&table, format_text(table.arena, "%.3e", creal(branch.error)));
        table_add(&table, format_text(table.arena, "%.3e", cimag(branch.error)));
    }
    printf("\nPhysical branch: the real and imaginary parts of the eigenvalue's error\n");
    table_print(&table, TABLE_TEXT, "  ");
}

static void print_a0(const Stepping *stepping, int order) {
    A0Range range = stepping->a0_range;
    printf("  for a term of order %d, ", order);
    if (isnan(range.low))
        printf("no a0 makes every step stable");
    else if (range.high == range.low)
        printf("every step is stable only at a0 = %.4g", range.low);
    else if (isinf(range.high))
        printf("every step is stable if a0 %s %g",
               stepping->stepper.leapfrog ? ">" : ">=", range.low);
    else
        printf("every step is stable if %g <= a0 <= %g", range.low, range.high);
    if (!isnan(stepping->a0)) printf("; this spec has %g", stepping->a0);
    putchar('\n');
}

static void print_stepping(const Finding *finding) {
    const Stepping *stepping = finding->stepping;
    if (stepping->whole) {
        printf("\nTableau %s: order %d, with every term implicit\n", stepping->name,
               stepping->order);
        return;
    }
    printf("\nTableau %s: order %d%s\n", stepping->name, stepping->order,
           stepping->stepper.implicit ? ", coupling conditions included" : ", explicit");
    if (stepping->stepper.implicit) print_a0(stepping, finding->term.order);
    if (stepping->convective_limit > 0)
        printf("  explicit convection at speed c alone needs dt |c| k <= %.6g\n",
               stepping->convective_limit);
    else
        printf("  explicit convection without damping is unstable at every step\n");
    if (stepping->diffusive_limit > 0 && isfinite(stepping->diffusive_limit))
        printf("  beside diffusion d, dt c^2 / d <= %.5g is enough on any mesh\n",
               stepping->diffusive_limit);
}

static void add_mesh(Table *table, const FrozenMesh *mesh) {
    table_add_number(table, 10, mesh->cells);
    if (!mesh->analysed) {
        table_add(table, "not analysed");
        return;
    }
    table_add_number(table, 4, mesh->growth);
    if (mesh->largest_dt == 0)
        table_add(table, "none");
    else if (isfinite(mesh->largest_dt))
        table_add_number(table, 5, mesh->largest_dt);
    else
        table_add(table, format_text(table->arena, "> %.2g", mesh->searched_dt));
    table_add_number(table, 5, mesh->dt);
    table_add_number(table, 6, mesh->dt <= mesh->searched_dt ? mesh->step_growth : (double)NAN);
}

static void print_frozen(const Finding *finding) {
    const Frozen *frozen = &finding->frozen;
    const Problem *problem = finding->term.subject.problem;
    static const char *const heading[] = {"cells", "growth rate", "largest stable step", "dt",
                                          "gain per step"};
    Table table = {problem->graph->arena};
    for (int j = 0; j < COUNT_OF(heading); j++) table_add(&table, heading[j]);
    table_end_row(&table);
    EACH (mesh, frozen->meshes) add_mesh(&table, mesh), table_end_row(&table);
    printf("\nThe whole equation, frozen at its initial data\n");
    table_print(&table, TABLE_TEXT, "  ");
    if (frozen->convects && finding->term.stable && finding->term.flux && finding->term.order > 1)
        printf("  Convection %s the flux.\n",
               destabilised_mesh(frozen) ? "destabilises" : "does not destabilise");
    if (problem->dimension > 1)
        printf("  These are waves along one axis. Oblique ones can need a step %d or more times "
               "shorter.\n",
               problem->dimension);
    bool constrained = false;
    EACH (field, problem->fields) constrained |= field->constrained && field->kind == FIELD_SHOWN;
    if (constrained)
        printf("  Constrained fields count as their exact solutions, or else as zero.\n");
    if (is_nonlocal(problem))
        printf("  Scalars, integrals and the unknowns in wall conditions are held fixed.\n");
    if (problem->curvature)
        printf("  These are plane waves: the curvature of the coordinates is left out.\n");
}

void report_text(FindingList findings, bool ranking) {
    for (int first = 0, count; first < findings.count; first += count) {
        Finding *finding = &findings.item[first];
        count = ranking ? 1 << finding->term.order : 1;
        if (first) putchar('\n');
        print_heading(finding);
        print_terms(finding, count, false);
        if (!ranking) print_whole(finding), print_scan(finding), print_branch(&finding->term);
        print_stepping(finding);
        if (!ranking) print_frozen(finding);
    }
    if (ranking || findings.count == 1) return;
    printf("\nSide by side\n");
    print_terms(findings.item, findings.count, true);
}
