#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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

static ns_status cannot_read(ns_fault *fault, const char *path) {
    return ns_fail(fault, NS_BAD_INPUT, "%s: cannot read it: %s; check the path", path,
                   strerror(errno));
}

static ns_status read_stream(FILE *file, const char *path, size_t limit, char **bytes, size_t *size,
                             ns_fault *fault) {
    struct stat about;
    bool regular = fstat(fileno(file), &about) == 0 && S_ISREG(about.st_mode);
    size_t known = regular ? (size_t)about.st_size : 0;
    for (size_t room = known + 4096; known <= limit;
         room = room > limit / 2 ? limit + 1 : 2 * room) {
        char *longer = realloc(*bytes, room + 1);
        if (!longer) return ns_no_memory(fault);
        *bytes = longer;
        known = *size += fread(longer + *size, 1, room - *size, file);
        longer[*size] = '\0';
        if (ferror(file)) return cannot_read(fault, path);
        if (feof(file) && known <= limit) return NS_OK;
    }
    return ns_fail(fault, NS_BAD_INPUT, "%s: it is over the limit of %zu MiB; give a smaller file",
                   path, limit >> 20);
}

ns_status ns_read_file(const char *path, size_t limit, char **bytes, size_t *size,
                       ns_fault *fault) {
    *bytes = NULL;
    *size = 0;
    FILE *file = fopen(path, "rb");
    if (!file) return cannot_read(fault, path);
    ns_status status = read_stream(file, path, limit, bytes, size, fault);
    fclose(file);
    return status;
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
    if (!exists && errno != ENOENT) return ns_cannot_write(fault, path);
    if (exists && S_ISDIR(about.st_mode)) {
        errno = EISDIR;
        return ns_cannot_write(fault, path);
    }
    if ((exists && access(path, W_OK) != 0) ||
        (!draft.direct && access(dirname(draft.target.text), W_OK) != 0))
        return ns_cannot_write(fault, path);
    return NS_OK;
}

ns_draft ns_draft_of(const char *target) {
    ns_draft draft = {.direct = access(target, F_OK) == 0 && !ns_is_regular_file(target)};
    if (draft.direct || !realpath(target, draft.target.text))
        draft.target = ns_path_with(target, "");
    draft.path = ns_path_with(draft.target.text, draft.direct ? "" : "partial");
    return draft;
}

bool ns_sync_file(const char *path) {
    if (!ns_is_regular_file(path)) return true;
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0) return false;
    bool synced = fsync(descriptor) == 0 || errno == EINVAL;
    return close(descriptor) == 0 && synced;
}

ns_status ns_draft_commit(const ns_draft *draft, ns_fault *fault) {
    if (draft->direct) return NS_OK;
    struct stat old;
    if (stat(draft->target.text, &old) == 0) chmod(draft->path.text, old.st_mode & 0777);
    if (ns_sync_file(draft->path.text) && rename(draft->path.text, draft->target.text) == 0)
        return NS_OK;
    return ns_cannot_write(fault, draft->target.text);
}

void ns_draft_discard(const ns_draft *draft) {
    if (!draft->direct) remove(draft->path.text);
}
