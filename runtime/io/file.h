/* Reading files whole, and replacing them without ever leaving one half written. */
#pragma once

#include "base/memory.h"

#include <limits.h>

typedef struct {
    char text[PATH_MAX];
} ns_path;

/* "a/b.csv" becomes "a/b.INFIX.csv". A path that would be too long becomes empty. */
ns_path ns_path_with(const char *path, const char *infix);
bool ns_is_regular_file(const char *path);

/* A file that the user gave, and the memory into which it is read. */
typedef struct {
    const char *path;
    ns_arena *arena;
} ns_input;

void ns_blame(ns_input input, size_t row, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Gives NS_BAD_INPUT. The message starts with the path, and with the row unless that is 0. */
#define ns_refuse(input, row, ...) (ns_blame(input, row, __VA_ARGS__), NS_BAD_INPUT)
/* The bytes end in an extra zero. */
ns_status ns_read_file(ns_input input, size_t limit, char **bytes, size_t *size);

/* For an ordinary file, of which only the pages that are read take memory. */
ns_status ns_map_file(ns_input input, const char **bytes, size_t *size);
/* Gives that memory back. `bytes` starts a page. */
void ns_forget_pages(const char *bytes, size_t size);

/* Blames errno. A path that leads nowhere is bad input; the rest are the surroundings. */
ns_status ns_cannot_write(ns_fault *fault, const char *path);
/* Finds out, without touching the file. */
ns_status ns_check_writable(const char *path, ns_fault *fault);

/* The next contents of `target`, which are written to `path`. A link is followed. A device or a
 * pipe is written directly. */
typedef struct {
    ns_path target, path;
    bool direct;
} ns_draft;

ns_draft ns_draft_of(const char *target);
/* Once the file is closed: puts it on the disk, and in its target's place. */
ns_status ns_draft_commit(const ns_draft *draft, ns_fault *fault);
void ns_draft_discard(const ns_draft *draft);
/* Reserves so many more bytes on the disk, and gives the new size. Returns errno, or zero. */
int ns_lengthen_file(const char *path, size_t bytes, size_t *size);
/* Waits until what was written to a file, and its name, are on the disk. */
bool ns_sync_file(const char *path);
/* Renames within a folder, so that a power cut leaves one file or the other, whole. */
bool ns_rename(const char *from, const char *to);
