#include "io/animation.h"

#include "io/figure.h"
#include "io/plot.h"

enum { MOST_FRAMES = 300 };

struct ns_animation {
    FILE *file; /* on the root */
    ns_fault *fault;
    int kept;
    size_t seen, stride;
    double time[MOST_FRAMES + 1]; /* the spec's */
    ns_range range[NS_MAX_FIELDS];
    size_t size;
    float *frame; /* by field */
};

static void close_file(void *item) {
    ns_animation *animation = item;
    if (animation->file) fclose(animation->file);
}

static ns_status begin(ns_animation **made, const ns_space *space, ns_arena *arena) {
    size_t size = (size_t)space->model->shown_fields * ns_frame_size(space->model);
    float *frame = NS_NEW(arena, float, size);
    ns_animation *animation = *made = ns_allocate_owner(arena, sizeof **made, close_file);
    if (!animation) return ns_no_memory(arena->fault);
    *animation = (ns_animation){.fault = arena->fault, .stride = 1, .size = size, .frame = frame};
    for (int f = 0; f < NS_MAX_FIELDS; f++) animation->range[f] = (ns_range){HUGE_VAL, -HUGE_VAL};
    if (!ns_is_root(space->team)) return NS_OK;
    animation->file = tmpfile();
    return animation->file ? NS_OK : ns_cannot_write(arena->fault, "the animation's frames");
}

/* Between `frame` and its place in the file. */
static ns_status move_frame(ns_animation *animation, int place, bool writes) {
    FILE *file = animation->file;
    size_t bytes = animation->size * sizeof(float);
    if (!file || (fseeko(file, (off_t)bytes * place, SEEK_SET) == 0 &&
                  (writes ? fwrite(animation->frame, bytes, 1, file)
                          : fread(animation->frame, bytes, 1, file)) == 1))
        return NS_OK;
    return ns_cannot_write(animation->fault, "the animation's frames");
}

static ns_status thin(ns_animation *animation) {
    animation->kept = MOST_FRAMES / 2 + 1;
    animation->stride *= 2;
    for (int n = 1; n < animation->kept; n++) {
        animation->time[n] = animation->time[(ptrdiff_t)2 * n];
        NS_TRY(move_frame(animation, 2 * n, false));
        NS_TRY(move_frame(animation, n, true));
    }
    return NS_OK;
}

ns_status ns_animation_add(ns_animation **animation, ns_solver *solver, ns_arena *arena) {
    const ns_space *space = solver->space;
    if (!*animation) NS_TRY(ns_agree(space->team, begin(animation, space, arena), arena->fault));
    ns_animation *self = *animation;
    if (!self) return ns_no_memory(arena->fault);
    if (self->seen && ns_time(solver) == self->time[self->kept - 1]) return NS_OK;
    /* The latest is always kept, but gives way to the next unless it falls on the stride. */
    if (self->seen && (self->seen - 1) % self->stride) self->kept--;
    if (self->kept > MOST_FRAMES) NS_TRY(ns_agree(space->team, thin(self), self->fault));
    NS_TRY(ns_sample_frame(solver, self->frame, self->fault));
    size_t size = ns_frame_size(space->model);
    for (size_t i = 0; i < self->size; i++) {
        ns_range *range = &self->range[i / size];
        if (isfinite(self->frame[i]))
            *range =
                (ns_range){fmin(range->low, self->frame[i]), fmax(range->high, self->frame[i])};
    }
    self->seen++;
    self->time[self->kept] = ns_time(solver);
    return ns_agree(space->team, move_frame(self, self->kept++, true), self->fault);
}

/* Of one length, as the title's length moves the panels. */
static ns_word caption(double t) { return ns_word_of("t = %-12.6g", t); }

ns_status ns_animation_draw(ns_animation *animation, const char *path, const ns_space *space) {
    if (!animation->file) return NS_OK;
    const ns_model *model = space->model;
    ns_panels panels = ns_frame_panels(space);
    FILE *script = NULL;
    NS_TRY(ns_figure_begin(&script, path, model, caption(animation->time[0]).text, panels,
                           animation->fault));
    for (int n = 0; n < animation->kept; n++) {
        if (n) ns_figure_next(script, model, caption(animation->time[n]).text, panels);
        ns_status status = move_frame(animation, n, false);
        if (status != NS_OK) return fclose(script), status;
        for (int f = 0; f < model->shown_fields; f++)
            ns_plot_frame(script, space, f, animation->frame + (size_t)f * ns_frame_size(model),
                          animation->range[f]);
    }
    return ns_figure_draw(script, path, animation->fault);
}
