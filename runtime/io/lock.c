/* Renames replace the file itself, so the lock is on an empty one beside it, .NAME.lock. */
#include "io/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    ns_path path;
    int descriptor;
    bool held;
} Lock;

static void unlock(void *item) {
    const Lock *lock = item;
    if (!lock->held) return;
    unlink(lock->path.text);
    close(lock->descriptor);
}

/* The last holder may have removed the file since it was opened. */
static bool is_current(const Lock *lock) {
    struct stat opened, named;
    return fstat(lock->descriptor, &opened) == 0 && stat(lock->path.text, &named) == 0 &&
           opened.st_ino == named.st_ino;
}

ns_status ns_lock_file(const char *path, ns_arena *arena) {
    enum { TRIES = 8 };
    ns_draft draft = ns_draft_of(path);
    if (draft.direct) return NS_OK;
    Lock *lock = ns_allocate_owner(arena, sizeof *lock, unlock);
    if (!lock) return ns_no_memory(arena->fault);
    const char *target = draft.target.text, *slash = strrchr(target, '/');
    const char *name = slash ? slash + 1 : target;
    if (snprintf(lock->path.text, sizeof lock->path.text, "%.*s.%s.lock", (int)(name - target),
                 target, name) >= (int)sizeof lock->path.text)
        return NS_OK;
    for (int n = 0; n < TRIES; n++) {
        lock->descriptor = open(lock->path.text, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (lock->descriptor < 0) return NS_OK;
        bool locked = fcntl(lock->descriptor, F_SETLK, &(struct flock){.l_type = F_WRLCK}) == 0;
        if (!locked && (errno == EAGAIN || errno == EACCES)) {
            close(lock->descriptor);
            break;
        }
        lock->held = !locked || is_current(lock);
        if (lock->held) return NS_OK;
        close(lock->descriptor);
    }
    return ns_fail(arena->fault, NS_BAD_INPUT,
                   "%s: another run is writing it; wait for that run, or give another name or a "
                   "--tag",
                   path);
}
