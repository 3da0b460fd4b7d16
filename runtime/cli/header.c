/* The lines above a table, which say what is run. */
#include "cli/result.h"
#include "io/words.h"

static void print_a1(FILE *out, const ns_solver *solver, int f) {
    const ns_field *field = &solver->space->model->field[f];
    const ns_settings *settings = &solver->stepper->settings;
    fputs(ns_a1_name(field->form), out);
    if (field->form <= NS_A1_LINEAR && ns_first_method(solver->stepper)->phi_steps)
        fputs(" (the linear terms are integrated exactly)", out);
    else if (field->form <= NS_A1_LINEAR)
        fputs(field->form == NS_A1_NONE ? " (fully explicit)" : " (the linear terms are implicit)",
              out);
    if (field->form == NS_A1_GIVEN && field->varies) fputs(" as a function of position", out);
    if (field->form == NS_A1_GIVEN && !field->varies)
        fprintf(out, " as %g", solver->space->a1.level[f]);
    if (field->form == NS_A1_MOLLIFIED)
        fprintf(out, " (c0 = %g, delta = %g)", settings->c0[f], settings->delta[f]);
    if (field->form > NS_A1_GIVEN) fprintf(out, ", a0 = %g", settings->a0[f]);
}

static void print_stepping(FILE *out, const ns_solver *solver) {
    const ns_space *space = solver->space;
    const ns_tableau *tableau =
        solver->stepper->adaptive ? ns_first_method(solver->stepper) : solver->stepper->tableau;
    fprintf(out, "  tableau     %s (order %s%d), ", tableau->name,
            tableau->family == NS_ADAMS ? "up to " : "", tableau->order);
    const ns_tableau *rival = solver->stepper->adaptive ? space->model->rival : NULL;
    if (rival)
        fprintf(out, "or %s%s where that is cheaper; ", rival->name,
                rival->jacobian ? " with the Jacobian" : "");
    if (solver->stepper->adaptive) {
        fprintf(out, "adaptive steps with tolerance %g%s\n", solver->stepper->settings.tolerance,
                ns_may_ease(solver->stepper) && !space->adapts ? ", or as the mesh needs" : "");
    } else if (space->options.dt > 0) {
        fprintf(out, "dt = %g\n", space->options.dt);
    } else {
        /* The spec's step may depend on the mesh and the time. */
        ns_point at = space->at;
        double dt = 0, finer = 0, later = 0;
        at.t = ns_own_time(solver);
        space->model->step(&at, &dt);
        at.t += 1;
        space->model->step(&at, &later);
        at.t = ns_own_time(solver), at.h /= 2, at.cells *= 2;
        space->model->step(&at, &finer);
        fprintf(out, "dt = %g%s", dt, later != dt ? " at first" : "");
        if (finer != dt) fprintf(out, " where h = %g", space->at.h);
        fputc('\n', out);
    }
}

static void print_condition(FILE *out, const ns_model *model, const ns_condition *condition) {
    const char *name = model->field[condition->field].name;
    if (condition->kind != NS_DERIVATIVE) {
        fprintf(out, "%s_%s", name, condition->kind == NS_FLUX ? "flux" : "robin");
        return;
    }
    fprintf(out, "%s%s", name, condition->derivatives ? "_" : "");
    for (int n = 0; n < condition->derivatives; n++) fputc("xyz"[condition->axis], out);
}

static void print_end(FILE *out, const ns_space *space, int axis, int end) {
    static const char *const names[][2] = {{"left", "right"}, {"bottom", "top"}, {"back", "front"}};
    const ns_model *model = space->model;
    fprintf(out, "%s: ", names[axis][end]);
    if (model->curvature && !axis && !end && space->domain.low[0] == 0) {
        fputs("the centre", out);
        return;
    }
    int given = 0;
    for (int i = 0; i < model->conditions; i++) {
        const ns_condition *condition = &model->condition[i];
        if (condition->axis != axis || condition->end != end ||
            ns_is_hidden(model, condition->field))
            continue;
        if (given++) fputs(", ", out);
        print_condition(out, model, condition);
    }
    fputs(given ? " given" : "no condition", out);
}

static void print_walls(FILE *out, const ns_space *space) {
    const ns_model *model = space->model;
    for (int axis = 0; axis < model->dimension; axis++) {
        fprintf(out, "  %-12s%c", axis ? "" : "boundary", "xyz"[axis]);
        bool walled = false;
        for (int f = 0; f < model->shown_fields; f++) walled |= model->field[f].walled[axis];
        fputs(walled ? " has walls" : " is periodic", out);
        for (int end = 0; end < 2 && walled; end++) {
            fputs("; ", out);
            print_end(out, space, axis, end);
        }
        for (int f = 0; f < model->shown_fields && walled; f++)
            if (!model->field[f].walled[axis])
                fprintf(out, "; %s is periodic", model->field[f].name);
        fputc('\n', out);
    }
}

void ns_print_header(FILE *out, const ns_solver *solver, double t_end, bool too_few_points) {
    const ns_model *model = solver->space->model;
    fputs(model->name, out);
    if (*model->variant) fprintf(out, " [%s]", model->variant);
    fprintf(out, ", from t = %.10g to %.10g%s\n", ns_time(solver), t_end,
            solver->stepper->settings.steady > 0 ? " or a steady state" : "");
    fprintf(out, "  space       %s\n", model->summary);
    print_walls(out, solver->space);
    if (solver->space->adapts)
        fprintf(out, "  cells       auto, for a tolerance of %g; %s at the start\n",
                solver->stepper->settings.tolerance,
                ns_cells_word(model->dimension, solver->space->options.cells).text);
    if (solver->space->halved)
        fprintf(out, "  cells       %s by default; --cells gives more\n",
                ns_cells_word(model->dimension, solver->space->options.cells).text);
    if (model->implicit) fputs("  stages      solved whole, by Newton's method\n", out);
    const char *label = "a1";
    for (int f = 0; f < model->shown_fields && !model->implicit; f++) {
        if (model->field[f].constrained) continue;
        fprintf(out, "  %-12s", label);
        if (model->shown_fields > 1) fprintf(out, "%s: ", model->field[f].name);
        print_a1(out, solver, f);
        fputc('\n', out);
        label = "";
    }
    print_stepping(out, solver);
    fprintf(out, "  solver      %s\n", ns_linear_solver_name(solver->stepper).text);
    ns_team team = solver->space->team;
    if (team.ranks)
        fprintf(out, "  ranks       %d, each with %d thread%s and a slab along %c\n",
                team.ranks->count, team.threads, team.threads > 1 ? "s" : "",
                "xyz"[model->dimension - 1]);
    if (too_few_points) fputs("  output      " NS_TOO_FEW_POINTS "\n", out);
    for (int i = 0; i < model->parameters; i++)
        fprintf(out, "%s%s = %s%s", i ? ", " : "  parameters  ", model->parameter[i].name,
                ns_number_word(solver->parameter[i]).text, i + 1 < model->parameters ? "" : "\n");
    fputc('\n', out);
    fflush(out);
}
