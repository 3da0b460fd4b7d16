/* The files that are compiled into gen: templates/ and specs/lib/. */
#pragma once

typedef struct {
    const char *path; /* from the repository's root */
    const unsigned char *text;
} BuiltinFile;

/* Written by generator/embed.sh; ends with a NULL path. */
extern const BuiltinFile builtin_files[];

/* NULL if there is no such file. */
const char *builtin_text(const char *path);
