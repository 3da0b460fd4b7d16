/* The limit on memory that a container or a batch system sets, on Linux. */
#pragma once

/* In bytes; infinite if there is none. `membership` is a file like /proc/self/cgroup, and `mount`
 * the folder of the hierarchies. */
double ns_cgroup_limit(const char *membership, const char *mount);
