#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

ns_path ns_path_with(const char *path, const char *infix) {
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    if (!dot || dot == name || !*infix) dot = name + strlen(name);
    ns_path made;
    if (snprintf(made.text, sizeof made.text, "%.*s%s%s%s", (int)(dot - path), path,
                 *infix ? "." : "", infix, dot) >= (int)sizeof made.text)
        made.text[0] = '\0';
    return made;
}

bool ns_is_regular_file(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

void ns_blame(ns_input input, size_t row, const char *format, ...) {
    ns_fault cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.text, sizeof cause.text, format, arguments);
    va_end(arguments);
    ns_explain(input.arena->fault, "%s:%s %s", input.path,
               row ? ns_word_of(" row %zu:", row).text : "", cause.text);
}

static ns_status cannot_read(ns_input input, int error) {
    return ns_refuse(input, 0, "cannot read it: %s; check the path", strerror(error));
}

/* The size of a pipe is not known until its end. */
ns_status ns_read_file(ns_input input, size_t limit, char **bytes, size_t *size) {
    FILE *file = fopen(input.path, "rb");
    struct stat about;
    bool regular = file && fstat(fileno(file), &about) == 0 && S_ISREG(about.st_mode);
    size_t known = regular ? (size_t)about.st_size : 0;
    *size = 0;
    for (size_t room = known + 4096; file && known <= limit && !feof(file) && !ferror(file);
         room = room > limit / 2 ? limit + 1 : 2 * room) {
        char *longer = NS_NEW(input.arena, char, room + 1);
        if (!longer) break;
        *bytes = *size ? memcpy(longer, *bytes, *size) : longer;
        known = *size += fread(longer + *size, 1, room - *size, file);
    }
    int error = !file || ferror(file) ? errno : 0;
    if (file) fclose(file);
    if (error) return cannot_read(input, error);
    if (input.arena->exhausted) return ns_no_memory(input.arena->fault);
    if (known <= limit) return NS_OK;
    return ns_refuse(input, 0, "it is over the limit of %zu MiB; give a smaller file", limit >> 20);
}

typedef struct {
    void *start;
    size_t size;
} Mapping;

static void unmap(void *item) {
    const Mapping *mapping = item;
    if (mapping->size) munmap(mapping->start, mapping->size);
}

ns_status ns_map_file(ns_input input, const char **bytes, size_t *size) {
    Mapping *mapping = ns_allocate_owner(input.arena, sizeof *mapping, unmap);
    if (!mapping) return ns_no_memory(input.arena->fault);
    int descriptor = open(input.path, O_RDONLY);
    struct stat about;
    if (descriptor < 0) return cannot_read(input, errno);
    void *start = fstat(descriptor, &about) ? MAP_FAILED
                  : about.st_size
                      ? mmap(NULL, (size_t)about.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0)
                      : "";
    int error = errno;
    close(descriptor);
    if (start == MAP_FAILED)
        return error == ENOMEM ? ns_no_memory(input.arena->fault) : cannot_read(input, error);
    *mapping = (Mapping){start, (size_t)about.st_size};
    *bytes = start, *size = mapping->size;
    return NS_OK;
}

void ns_forget_pages(const char *bytes, size_t size) {
    madvise((void *)bytes, size, MADV_DONTNEED);
}

ns_status ns_cannot_write(ns_fault *fault, const char *path) {
    bool mistaken = errno == ENOENT || errno == ENOTDIR || errno == EISDIR || errno == ENAMETOOLONG;
    const char *remedy = errno == ENOENT                      ? "make its folder first"
                         : errno == ENOSPC || errno == EDQUOT ? "free some space"
                                                              : "choose another place";
    return ns_fail(fault, mistaken ? NS_BAD_INPUT : NS_FAILED, "%s: cannot write it: %s; %s", path,
                   strerror(errno), remedy);
}

ns_status ns_check_writable(const char *path, ns_fault *fault) {
    ns_draft draft = ns_draft_of(path);
    struct stat about;
    bool exists = stat(path, &about) == 0;
    if (exists && S_ISDIR(about.st_mode)) errno = EISDIR;
    bool allowed = exists ? !S_ISDIR(about.st_mode) && access(path, W_OK) == 0 : errno == ENOENT;
    if (allowed && (draft.direct || access(dirname(draft.target.text), W_OK) == 0)) return NS_OK;
    return ns_cannot_write(fault, path);
}

ns_draft ns_draft_of(const char *target) {
    ns_draft draft = {.direct = access(target, F_OK) == 0 && !ns_is_regular_file(target)};
    if (draft.direct || !realpath(target, draft.target.text))
        draft.target = ns_path_with(target, "");
    draft.path = ns_path_with(draft.target.text, draft.direct ? "" : "partial");
    return draft;
}

int ns_lengthen_file(const char *path, size_t bytes, size_t *size) {
    int descriptor = open(path, O_WRONLY);
    if (descriptor < 0) return errno;
    off_t end = lseek(descriptor, 0, SEEK_END);
    int error = posix_fallocate(descriptor, end, (off_t)bytes);
    close(descriptor);
    *size = (size_t)end + bytes;
    return error == EOPNOTSUPP || error == EINVAL ? 0 : error;
}

static bool sync_path(const char *path) {
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0) return false;
    bool synced = fsync(descriptor) == 0 || errno == EINVAL;
    return close(descriptor) == 0 && synced;
}

/* A folder may let us write, but not read. */
static bool sync_folder_of(const char *path) {
    ns_path copy = ns_path_with(path, "");
    return sync_path(dirname(copy.text)) || errno == EACCES;
}

bool ns_sync_file(const char *path) {
    return !ns_is_regular_file(path) || (sync_path(path) && sync_folder_of(path));
}

bool ns_rename(const char *from, const char *to) {
    return sync_path(from) && rename(from, to) == 0 && sync_folder_of(to);
}

ns_status ns_draft_commit(const ns_draft *draft, ns_fault *fault) {
    if (draft->direct) return NS_OK;
    struct stat old;
    if (stat(draft->target.text, &old) == 0) chmod(draft->path.text, old.st_mode & 0777);
    if (ns_rename(draft->path.text, draft->target.text)) return NS_OK;
    return ns_cannot_write(fault, draft->target.text);
}

void ns_draft_discard(const ns_draft *draft) {
    if (!draft->direct) remove(draft->path.text);
}
