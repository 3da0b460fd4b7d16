/* Writes a generated folder without ever losing a file that gen did not write. */
#include "emit/project.h"

#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Marks the folder as ours, and lists what we wrote, a name to a line. */
#define MANIFEST ".nullstep"

static char *read_whole(Arena *arena, const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) return NULL;
    Text text = {.arena = arena};
    char chunk[4096];
    size_t length;
    do {
        length = fread(chunk, 1, sizeof chunk, file);
        text_append_bytes(&text, chunk, length);
    } while (length == sizeof chunk);
    fclose(file);
    return text.bytes;
}

void folder_check(Arena *arena, const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing && errno == ENOENT) return;
    if (!listing)
        fail_input((Place){folder}, "cannot write here: %s; give another folder with -o",
                   strerror(errno));
    int entries = 0;
    while (readdir(listing)) entries++;
    closedir(listing);
    if (entries > 2 && access(format_text(arena, "%s/" MANIFEST, folder), F_OK) != 0)
        fail_input((Place){folder}, "this folder holds files that gen did not write, so it is left "
                                    "alone; give a new or an empty folder with -o");
}

static void make_parents(Arena *arena, const char *path) {
    for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/'))
        mkdir(format_text(arena, "%.*s", (int)(slash - path), path), 0777);
}

static bool write_whole(const char *path, const char *text) {
    FILE *file = fopen(path, "wb");
    if (!file) return false;
    bool written = fputs(text, file) >= 0;
    return fclose(file) == 0 && written;
}

static bool lists(const char *manifest, Arena *arena, const char *name) {
    return strstr(format_text(arena, "\n%s", manifest), format_text(arena, "\n%s\n", name)) != NULL;
}

static void remove_stale(Arena *arena, const char *folder, char *old, const char *manifest) {
    char *rest = NULL;
    for (char *name = strtok_r(old, "\n", &rest); name; name = strtok_r(NULL, "\n", &rest))
        if (!lists(manifest, arena, name) && !strstr(name, ".."))
            unlink(format_text(arena, "%s/%s", folder, name));
}

typedef struct {
    const char *draft, *path;
} Replacement;

/* Every new file is written in full before any old one is replaced. */
void folder_write(Arena *arena, const char *folder, RenderedFiles files) {
    char *old = read_whole(arena, format_text(arena, "%s/" MANIFEST, folder));
    Text manifest = {.arena = arena};
    EACH (file, files) {
        text_append(&manifest, "%s\n", file->name);
        const char *path = format_text(arena, "%s/%s", folder, file->name);
        if (old && !lists(old, arena, file->name) && access(path, F_OK) == 0)
            fail_input((Place){path},
                       "gen did not write this file, and needs its name; move it away");
    }
    LIST(Replacement) replacements = {0};
    for (int i = -1; i < files.count; i++) {
        RenderedFile file =
            i < 0 ? (RenderedFile){MANIFEST, text_string(&manifest)} : files.item[i];
        const char *path = format_text(arena, "%s/%s", folder, file.name);
        if (same_text(read_whole(arena, path), file.text)) continue;
        const char *draft = format_text(arena, "%s.%ld.draft", path, (long)getpid());
        PUSH(arena, replacements, (Replacement){draft, path});
        make_parents(arena, path);
        if (write_whole(draft, file.text)) continue;
        const char *cause = strerror(errno);
        EACH (replacement, replacements) unlink(replacement->draft);
        fail_surroundings("cannot write %s: %s", path, cause);
    }
    EACH (replacement, replacements)
        if (rename(replacement->draft, replacement->path) != 0)
            fail_surroundings("cannot replace %s: %s", replacement->path, strerror(errno));
    if (old) remove_stale(arena, folder, old, text_string(&manifest));
}

static bool same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

void folder_link_runtime(Arena *arena, const char *folder, const char *prefix) {
    const char *link = format_text(arena, "%s/.prefix", folder);
    if (same_file(link, prefix)) return;
    unlink(link);
    if (!same_file(format_text(arena, "%s/../../.build", folder), prefix) &&
        symlink(prefix, link) != 0)
        fail_surroundings("cannot make the link %s: %s", link, strerror(errno));
}
