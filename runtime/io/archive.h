/* The container of a checkpoint: named entries, with a version and a checksum. See docs/files.md.
 */
#pragma once

#include "base/ranks.h"
#include "io/file.h"

#include <stdint.h>
#include <stdio.h>

typedef struct {
    ns_draft draft;
    FILE *file;
    uint64_t checksum;
} ns_archive_writer;

/* Finds out whether one could be written, and would replace no file of another kind. */
ns_status ns_archive_check(const char *path, ns_fault *fault);
/* If this succeeds, end the archive. The file at `path` is not touched until then. */
ns_status ns_archive_begin(ns_archive_writer *writer, const char *path, ns_fault *fault);
void ns_archive_put(ns_archive_writer *writer, const char *name, const double *numbers,
                    size_t count);
/* The same in parts, which must follow the head and add up to its count. */
void ns_archive_put_head(ns_archive_writer *writer, const char *name, size_t count);
void ns_archive_put_part(ns_archive_writer *writer, const double *numbers, size_t count);
void ns_archive_put_text(ns_archive_writer *writer, const char *name, const char *text);
ns_status ns_archive_end(ns_archive_writer *writer, ns_fault *fault);

typedef struct {
    ns_input input;
    const char *bytes; /* mapped, so that a rank reads only its own part */
    size_t size;
} ns_archive;

/* Refuses a file that is not whole. */
ns_status ns_archive_read(ns_archive *archive, ns_input input);
/* The same, for one whose checksum another rank tests. */
ns_status ns_archive_open(ns_archive *archive, ns_input input);
/* False, with `numbers` unchanged, unless there is an entry of that name and count. */
bool ns_archive_get(const ns_archive *archive, const char *name, double *numbers, size_t count);
/* Copies some numbers of an entry that is known to have them. */
void ns_archive_get_part(const ns_archive *archive, const char *name, ns_share part,
                         double *numbers);
/* Of the numbers in an entry; zero if there is none. */
size_t ns_archive_count(const ns_archive *archive, const char *name);
/* Empty if there is no such entry. */
const char *ns_archive_text(const ns_archive *archive, const char *name);
