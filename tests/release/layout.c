/* Prints what a compiled program, or a copy of ns_options in ctypes, takes from nullstep.h. */
#include <nullstep/nullstep.h>

#include <stddef.h>
#include <stdio.h>

#define SHOW(value) printf("%s = %zu\n", #value, (size_t)(value))
#define SHOW_MEMBER(member) SHOW(offsetof(ns_options, member)), SHOW(sizeof(__typeof__(all.member)))

int main(void) {
    /* By position, so that a new member does not compile even if it fits in the padding. */
    const ns_options all = {{1, 2, 3}, 0.5, 0.5, NULL, 1, NULL, NULL, NULL};
    SHOW(sizeof all);
    SHOW_MEMBER(cells), SHOW_MEMBER(dt), SHOW_MEMBER(tolerance), SHOW_MEMBER(parameters);
    SHOW_MEMBER(threads), SHOW_MEMBER(warn), SHOW_MEMBER(monitor), SHOW_MEMBER(context);
    SHOW(sizeof(ns_status));
    SHOW(NS_OK), SHOW(NS_FAILED), SHOW(NS_BAD_INPUT), SHOW(NS_DIVERGED), SHOW(NS_INTERRUPTED);
    return 0;
}
