/* Time is watched from a signal, since Lua's hooks see neither its library nor finalisers. */
#include "base/budget.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static Budget *volatile innermost;

/* Of this thread alone: those of a BLAS spin when they start. */
static double seconds_used(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* These two stand in for stdio, which a signal handler cannot use. */
static void say(const char *text) {
    if (write(STDERR_FILENO, text, strlen(text)) < 0) _exit(STATUS_BAD_INPUT);
}

static void say_number(int number) {
    if (number >= 10) say_number(number / 10);
    say((char[]){(char)('0' + number % 10), '\0'});
}

static _Noreturn void overrun(const Budget *budget, int limit, const char *unit) {
    Place place = budget->place;
    say(place.file ? place.file : "gen");
    if (place.line > 0) {
        say(":");
        say_number(place.line);
    }
    const char *before[] = {": error: ", budget->work, " takes more than the limit of ", NULL};
    for (const char **text = before; *text; text++) say(*text);
    say_number(limit);
    const char *after[] = {unit, "; ", budget->remedy, "\n", NULL};
    for (const char **text = after; *text; text++) say(*text);
    _exit(STATUS_BAD_INPUT);
}

static void check_time(int signal) {
    (void)signal;
    for (const Budget *budget = innermost; budget; budget = budget->outer)
        if (seconds_used() > budget->deadline) overrun(budget, budget->seconds, " seconds");
}

static void tick_every(int microseconds) {
    struct timeval period = {.tv_usec = microseconds};
    setitimer(ITIMER_PROF, &(struct itimerval){period, period}, NULL);
}

void budget_open(Budget *budget) {
    budget->outer = innermost;
    budget->deadline = seconds_used() + budget->seconds - budget->seconds_spent;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    innermost = budget;
    if (budget->outer) return;
    struct sigaction action = {.sa_flags = SA_RESTART};
    action.sa_handler = check_time;
    sigaction(SIGPROF, &action, NULL);
    tick_every(100000);
}

void budget_close(Budget *budget) {
    innermost = budget->outer;
    budget->seconds_spent = budget->seconds - (budget->deadline - seconds_used());
    if (!innermost) tick_every(0); /* the timer would outlive an exec */
}

void budget_spend(size_t bytes) {
    for (Budget *budget = innermost; budget; budget = budget->outer) {
        budget->bytes_spent += bytes;
        if (budget->bytes_spent > (size_t)budget->mebibytes << 20)
            overrun(budget, budget->mebibytes, " MiB");
    }
}

void budget_refuse(const char *format, ...) {
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fail_input(innermost ? innermost->place : (Place){0}, "%s", message);
}
