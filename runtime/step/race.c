/* A race between a model's two methods. Now and then the other takes a few steps, and goes on if it
 * covers more time for its effort. Effort is counted, never timed, so runs repeat to the bit. */
#include "step/stepper.h"

#include <math.h>

/* A step leaves this share of the pace before it. */
static const double memory = 0.8;
/* The first trial waits for the effort of so many of the other method's steps. Each later one waits
 * for so many times the effort of the last trial, and at least twice as long as that did. */
static const double first_patience = 6, patience_for_trial = 12;
/* A method that has fallen behind the other's last pace waits only this share. */
static const double behind = 0.1;
/* A trial goes on while its steps grow by the first factor, and must win by the second. */
static const double growing = 1.25, lead = 1.15;
enum { FEWEST_TRIAL_STEPS = 3, MOST_TRIAL_STEPS = 12 };
/* A run is expected to take so many steps, and a solve with the Jacobian so many products. */
static const double usual_steps = 200, usual_products = 10;

static double pace_of(const ns_race *race) { return race->time / race->effort; }

static double expected_effort(const ns_stepper *stepper, const ns_tableau *tableau) {
    if (tableau->jacobian) return tableau->stages * usual_products * 2;
    return tableau->stages * (1 + ns_linear_price(stepper->space->implicit)) / 2;
}

static void change_method(ns_stepper *stepper, double pace) {
    ns_progress *progress = &stepper->progress;
    ns_race *race = &progress->race;
    double dt = progress->next_dt;
    /* The end of a trial goes back to the step that it interrupted. */
    if (race->trial_steps > 0) progress->next_dt = race->other_dt;
    *race =
        (ns_race){race->rival == 0, .patience = race->patience, .other_pace = pace, .other_dt = dt};
    progress->last_error = progress->radius_age = 0;
}

/* An explicit rival starts, unless it would take more stages than an implicit step is worth. */
static ns_status start(ns_stepper *stepper, double span) {
    const ns_model *model = stepper->space->model;
    ns_race *race = &stepper->progress.race;
    bool explicit = model->rival->family == NS_RUNGE_KUTTA_CHEBYSHEV;
    double effort = expected_effort(stepper, explicit ? model->tableau : model->rival),
           stages = HUGE_VAL;
    if (explicit) NS_TRY(ns_rkc_stages(stepper, span / usual_steps, &stages));
    race->rival = stages < effort / 2, race->patience = first_patience * effort;
    return NS_OK;
}

static void end_trial(ns_stepper *stepper, bool won, double pace) {
    ns_race *race = &stepper->progress.race;
    race->patience = fmax(2 * race->patience, patience_for_trial * race->spent);
    if (won)
        race->trial_steps = race->spent = 0;
    else
        change_method(stepper, pace);
}

static void judge_trial(ns_stepper *stepper) {
    ns_progress *progress = &stepper->progress;
    ns_race *race = &progress->race;
    bool ahead = pace_of(race) > lead * race->other_pace;
    bool gaining =
        progress->next_dt > growing * progress->last_dt && race->trial_steps <= MOST_TRIAL_STEPS;
    bool affordable = race->spent < race->patience / 2;
    if (!ahead &&
        (race->trial_steps <= FEWEST_TRIAL_STEPS ? gaining || affordable : gaining && affordable))
        return;
    end_trial(stepper, ahead, pace_of(race));
}

static void begin_step(ns_stepper *stepper) {
    const ns_race *race = &stepper->progress.race;
    ns_workspace *workspace = stepper->space->workspace;
    workspace->work.effort = 0;
    workspace->most_effort = race->trial_steps > 0 ? race->patience / 2 : 0;
    ns_use_method(stepper);
}

void ns_abandon_trial(ns_stepper *stepper) {
    stepper->progress.race.spent += stepper->space->workspace->work.effort;
    end_trial(stepper, false, 0);
    begin_step(stepper);
}

ns_status ns_choose_method(ns_stepper *stepper, double span) {
    ns_race *race = &stepper->progress.race;
    if (race->patience == 0) {
        NS_TRY(start(stepper, span));
    } else if (race->trial_steps > 0) {
        judge_trial(stepper);
    } else if (race->effort > 0) {
        double patience = race->patience * (lead * pace_of(race) < race->other_pace ? behind : 1);
        double to_go = (stepper->settings.t_end - stepper->progress.t) / pace_of(race);
        if (race->spent > patience && !(to_go >= 0 && to_go < patience)) {
            change_method(stepper, pace_of(race));
            race->trial_steps = 1;
        }
    }
    begin_step(stepper);
    return NS_OK;
}

/* Only its last step shows what a method on trial can do. */
void ns_note_pace(ns_stepper *stepper, double dt, double effort) {
    ns_race *race = &stepper->progress.race;

    double kept = race->trial_steps > 0 ? 0 : memory;
    race->time = kept * race->time + dt, race->effort = kept * race->effort + effort;
    race->spent += effort;
    stepper->space->workspace->most_effort = 0;
    race->trial_steps += race->trial_steps > 0;
}
