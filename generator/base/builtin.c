#include "base/builtin.h"

#include "base/text.h"

const char *builtin_text(const char *path) {
    for (const BuiltinFile *file = builtin_files; file->path; file++)
        if (same_text(file->path, path)) return (const char *)file->text;
    return NULL;
}
