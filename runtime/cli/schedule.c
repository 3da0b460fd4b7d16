#include "cli/schedule.h"

#include "base/message.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* 3 * 0.1 becomes the 0.3 that a user would give as t_end. So does 1 - 0.7, if the 1 is given as
 * the size of what has cancelled. */
static double tidy(double t, double size) {
    enum { DIGITS = 14 };
    int lost = size > fabs(t) ? (int)fmin(DIGITS, log10(size / fabs(t))) : 0;
    double decimal = lost < DIGITS ? strtod(ns_word_of("%.*g", DIGITS - lost, t).text, NULL) : 0;
    return fabs(decimal - t) <= 2 * DBL_EPSILON * fmax(size, fabs(t)) ? decimal : t;
}

static double time_of(const ns_schedule *schedule, double count) {
    return tidy(schedule->start + tidy(count * schedule->every, 0),
                schedule->backwards ? fabs(schedule->start) : 0);
}

static double slack(const ns_schedule *schedule, double t) {
    const double same_output = 1e-9; /* of an interval */
    return same_output * schedule->every + 4 * DBL_EPSILON * fabs(t);
}

double ns_next_output(const ns_schedule *schedule, double t) {
    if (schedule->every == 0) return schedule->end;
    double count = floor((t - schedule->start) / schedule->every);
    while (time_of(schedule, count) <= t + slack(schedule, t)) count++;
    double next = time_of(schedule, count);
    return next < schedule->end - slack(schedule, next) ? next : schedule->end;
}

bool ns_is_output_time(const ns_schedule *schedule, double t) {
    if (schedule->every == 0 || t == schedule->end) return t == schedule->end;
    return fabs(time_of(schedule, round((t - schedule->start) / schedule->every)) - t) <=
           slack(schedule, t);
}
