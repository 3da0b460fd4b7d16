/* Writes a generated folder without ever losing a file, or an edit, that gen did not write. */
#include "emit/project.h"

#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Marks the folder as ours. Each line has a file's name and, unless make builds the file, a tab and
 * the checksum of what we wrote. */
#define MANIFEST ".nullstep"

typedef struct {
    const char *name, *checksum;
} Record;

typedef struct {
    const char *draft, *name;
} Replacement;

typedef struct {
    Arena *arena;
    const char *path;
    LIST(Record) earlier;
    LIST(Replacement) replacements;
    LIST(const char *) made; /* new folders, the outermost first */
    bool unmarked;           /* it had no manifest */
} Folder;

static const char *within(const Folder *folder, const char *name) {
    return format_text(folder->arena, "%s/%s", folder->path, name);
}

static bool exists(const char *path) { return lstat(path, &(struct stat){0}) == 0; }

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

/* FNV-1a. */
static const char *checksum(Arena *arena, const char *text) {
    uint64_t hash = 0xCBF29CE484222325U;
    for (; text && *text; text++) hash = (hash ^ (unsigned char)*text) * 0x100000001B3U;
    return format_text(arena, "%016" PRIx64, hash);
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
    if (entries > 2 && !exists(format_text(arena, "%s/" MANIFEST, folder)))
        fail_input((Place){folder}, "this folder holds files that gen did not write, so it is left "
                                    "alone; give a new or an empty folder with -o");
}

static void make_parents(Folder *folder, const char *path) {
    for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        const char *parent = format_text(folder->arena, "%.*s", (int)(slash - path), path);
        if (mkdir(parent, 0777) == 0) PUSH(folder->arena, folder->made, parent);
    }
}

/* Another gen may have filled the manifest while this one waited for the lock. */
static void take_back(const Folder *folder) {
    EACH (replacement, folder->replacements) unlink(replacement->draft);
    if (folder->unmarked && !folder->earlier.count) unlink(within(folder, MANIFEST));
    for (int i = folder->made.count - 1; i >= 0; i--) rmdir(folder->made.item[i]);
}

/* The manifest is made first, so that a folder which is cut short is still known as ours. Its
 * folder's descriptor is left open to hold the lock. */
static void claim(Folder *folder) {
    const char *manifest = within(folder, MANIFEST);
    make_parents(folder, manifest);
    folder->unmarked = !exists(manifest);
    int lock = open(folder->path, O_RDONLY | O_CLOEXEC);
    if (lock < 0 || (folder->unmarked && close(open(manifest, O_WRONLY | O_CREAT, 0666)) != 0))
        fail_surroundings("cannot write in %s; check its permissions and the disk, or give another "
                          "folder with -o",
                          folder->path);
    if (flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
    fprintf(stderr, "gen: waiting for another gen to finish with %s\n", folder->path);
    flock(lock, LOCK_EX);
}

static void read_manifest(Folder *folder) {
    char *text = read_whole(folder->arena, within(folder, MANIFEST)), *rest = NULL;
    if (!text) return;
    for (char *name = strtok_r(text, "\r\n", &rest); name; name = strtok_r(NULL, "\r\n", &rest)) {
        char *tab = strchr(name, '\t');
        if (tab) *tab = '\0';
        if (!strstr(name, "../"))
            PUSH(folder->arena, folder->earlier, (Record){name, tab ? tab + 1 : NULL});
    }
}

static const Record *record_of(const Folder *folder, const char *name) {
    EACH (record, folder->earlier)
        if (same_text(record->name, name)) return record;
    return NULL;
}

static void write_draft(Folder *folder, RenderedFile file) {
    const char *path = within(folder, file.name);
    if (!file.text || same_text(read_whole(folder->arena, path), file.text)) return;
    const char *draft = format_text(folder->arena, "%s.%ld.draft", path, (long)getpid());
    PUSH(folder->arena, folder->replacements, (Replacement){draft, file.name});
    make_parents(folder, path);
    FILE *stream = fopen(draft, "wb");
    bool written = stream && fputs(file.text, stream) >= 0;
    if (stream && fclose(stream) == 0 && written) return;
    const char *cause = strerror(errno);
    take_back(folder);
    fail_surroundings("cannot write %s: %s; the folder is as it was", path, cause);
}

static void move(const char *from, const char *to) {
    if (rename(from, to) != 0) fail_surroundings("cannot write %s: %s", to, strerror(errno));
}

static void set_aside_if_edited(const Folder *folder, const char *name) {
    Arena *arena = folder->arena;
    const Record *record = record_of(folder, name);
    const char *path = within(folder, name);
    if (!record || !record->checksum || !exists(path) ||
        same_text(checksum(arena, read_whole(arena, path)), record->checksum))
        return;
    const char *aside = format_text(arena, "%s.edited", path);
    for (int n = 2; exists(aside); n++) aside = format_text(arena, "%s.edited%d", path, n);
    move(path, aside);
    warn_input((Place){path}, "this file was edited since gen wrote it; your version is now %s",
               aside);
}

static void remove_link(const char *path) {
    struct stat status;
    if (lstat(path, &status) == 0 && S_ISLNK(status.st_mode)) unlink(path);
}

/* Of a variant that is gone. Its folder stays if the user has files in it. */
static void remove_build(Arena *arena, const char *variant) {
    const char *objects = format_text(arena, "%s/.objects", variant);
    remove_link(objects);
    DIR *listing = opendir(objects);
    for (struct dirent *entry; listing && (entry = readdir(listing));)
        unlink(format_text(arena, "%s/%s", objects, entry->d_name));
    if (listing) closedir(listing);
    rmdir(objects);
    remove_link(format_text(arena, "%s/.prefix", variant));
    rmdir(variant);
}

static void remove_stale(const Folder *folder, RenderedFiles files) {
    LIST(const char *) variants = {0};
    EACH (record, folder->earlier) {
        bool current = false;
        EACH (file, files) current |= same_text(file->name, record->name);
        if (current) continue;
        set_aside_if_edited(folder, record->name);
        const char *path = within(folder, record->name), *slash = strrchr(path, '/');
        unlink(path);
        if (same_text(slash, "/Makefile"))
            PUSH(folder->arena, variants,
                 format_text(folder->arena, "%.*s", (int)(slash - path), path));
    }
    EACH (variant, variants) remove_build(folder->arena, *variant);
}

/* Every new file is written in full before any old one is replaced. */
void folder_write(Arena *arena, const char *path, RenderedFiles files) {
    Folder folder = {arena, path};
    claim(&folder);
    read_manifest(&folder);
    Text manifest = {.arena = arena};
    EACH (file, files) {
        text_append(&manifest, "%s%s%s\n", file->name, file->text ? "\t" : "",
                    file->text ? checksum(arena, file->text) : "");
        if (!record_of(&folder, file->name) && exists(within(&folder, file->name)))
            fail_input((Place){within(&folder, file->name)},
                       "gen did not write this file, and needs its name; move it away");
    }
    write_draft(&folder, (RenderedFile){MANIFEST, text_string(&manifest)});
    EACH (file, files) write_draft(&folder, *file);
    EACH (replacement, folder.replacements) {
        set_aside_if_edited(&folder, replacement->name);
        move(replacement->draft, within(&folder, replacement->name));
    }
    remove_stale(&folder, files);
}

static bool same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

void folder_link_runtime(Arena *arena, const char *folder, const char *prefix) {
    const char *link = format_text(arena, "%s/.prefix", folder);
    if (same_file(link, prefix)) return;
    remove_link(link);
    if (!same_file(format_text(arena, "%s/../../.build", folder), prefix) &&
        symlink(prefix, link) != 0)
        fail_surroundings("cannot make the link %s: %s", link, strerror(errno));
}
