/* Keeps two runs from writing one file. */
#pragma once

#include "io/file.h"

/* Refuses a file that another process has locked. The lock lasts as long as the arena, or the
 * process. Where the file system has no locks, all may write. */
ns_status ns_lock_file(const char *path, ns_arena *arena);
