#include "base/cgroup.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* "max" stands for no limit. */
static double limit_in(const char *path) {
    char text[32] = "";
    FILE *file = fopen(path, "re");
    if (!file) return HUGE_VAL;
    double limit = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
    fclose(file);
    return limit > 0 ? limit : HUGE_VAL;
}

/* A group is bound by all those above it. In a container only the top may be there. */
static double least_limit(const char *mount, const char *hierarchy, char *group, const char *name) {
    double least = HUGE_VAL;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[PATH_MAX];
        if (snprintf(path, sizeof path, "%s%s%s/%s", mount, hierarchy, group, name) < PATH_MAX)
            least = fmin(least, limit_in(path));
    }
    return least;
}

/* Each line is NUMBER:CONTROLLERS:GROUP, and version 2 names no controllers. */
double ns_cgroup_limit(const char *membership, const char *mount) {
    FILE *file = fopen(membership, "re");
    if (!file) return HUGE_VAL;
    double least = HUGE_VAL;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *controllers = strchr(line, ':');
        char *group = controllers ? strchr(++controllers, ':') : NULL;
        if (!group) continue;
        *group++ = '\0';
        if (!*controllers)
            least = fmin(least, least_limit(mount, "", group, "memory.max"));
        else if (strstr(controllers, "memory"))
            least = fmin(least, least_limit(mount, "/memory", group, "memory.limit_in_bytes"));
    }
    fclose(file);
    return least;
}
