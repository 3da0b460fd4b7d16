/* The fast solve: sweep each lane, join the lanes and the wall cells in one small system, and sweep
 * back. The unknowns of the join are the messages that each of its members sends. */
#include "line/line.h"

#include "core/parallel.h"

typedef struct {
    const ns_line *line;
    const ns_line_factors *factors;
    double *vector;
} Work;

static int messages_of(const ns_line_system *system) {
    return system->rightward + system->leftward;
}

static int wall_inputs(const ns_line *line, const ns_line_system *system) {
    return system->modes + messages_of(system) + (int)line->space->data;
}

ns_status ns_line_factors_create(ns_line *line, const ns_line_system *system,
                                 ns_line_factors *factors) {
    ns_space *space = line->space;
    const ns_layout *layout = &line->layout;
    int messages = messages_of(system), lanes = layout->lanes, inputs = wall_inputs(line, system);
    *factors = (ns_line_factors){.system = system, .inverse_shift = 1};
    factors->values = NS_NEW(space, double, system->values *lanes);
    factors->sweep = NS_NEW(space, ns_sweep, layout->strips);
    NS_TRY(ns_allocated(space));
    for (int strip = 0; strip < layout->strips; strip++)
        factors->sweep[strip] =
            (ns_sweep){.first = layout->walls,
                       .end = layout->walls + layout->length,
                       .in_last_row = line->in_last_row + (ptrdiff_t)strip * lanes,
                       .factors = ns_allocate(space, (size_t)layout->length, system->row_bytes),
                       .carried = NS_NEW(space, double, layout->length * system->rightward * lanes),
                       .response = NS_NEW(space, double, messages *messages *lanes),
                       .messages = NS_NEW(space, double, messages *lanes)};
    for (int end = 0; end < 2 * layout->walls; end++)
        factors->wall[end] =
            (ns_wall_cell){NS_NEW(space, double, inputs *inputs), NS_NEW(space, double, inputs),
                           ns_cell_offset(line, end ? layout->cells - 1 : 0)};
    factors->dense = NS_NEW(space, double, system->unknowns *(system->unknowns + inputs));
    factors->dense_columns = NS_NEW(space, ns_lu_column, system->unknowns);
    factors->link = NS_NEW(space, ns_link, system->entries + messages * messages);
    return ns_ring_create(space, lanes * layout->strips + 2 * layout->walls, messages, true,
                          &factors->join);
}

static void factor_strip(void *context, int index) {
    const Work *work = context;
    const ns_line_factors *factors = work->factors;
    ns_strip strip =
        ns_line_strip(work->line, index, &factors->at, factors->state, work->line->space->a1);
    strip.scale = factors->inverse_shift;
    factors->system->factor(&strip, &factors->sweep[index]);
}

/* Where the join holds message j as it arrives at a member. */
static int arriving(const ns_line_factors *factors, int member, int j) {
    return ns_ring_start(&factors->join, j < factors->system->rightward ? member - 1 : member + 1) +
           j;
}

/* Returns false if the response is not finite. */
static bool join_member(ns_line_factors *factors, int member, const double *response,
                        int row_stride, int column_stride) {
    int messages = messages_of(factors->system), start = ns_ring_start(&factors->join, member);
    double total = 0;
    for (int j = 0; j < messages; j++) {
        *ns_ring_entry(&factors->join, start + j, start + j) += 1;
        double *column = ns_ring_entry(&factors->join, start, arriving(factors, member, j));
        for (int i = 0; i < messages; i++) {
            column[i] -= response[i * row_stride + j * column_stride];
            total += column[i];
            double *size = &factors->link[i * messages + j].size;
            if (i != j) *size = ns_max1(fabs(column[i]), *size);
        }
    }
    return isfinite(total);
}

/* A constant has no flux, so links are missing, and with them the units that a pin needs. */
static void close_links(ns_link *link, int messages) {
    for (int i = 0; i < messages; i++)
        for (int j = 0; j < messages; j++) {
            double *there = &link[i * messages + j].size, back = link[j * messages + i].size;
            if (*there == 0 && back > 0) *there = 1 / back;
        }
}

static bool factor_by_sweeps(ns_line *line, ns_line_factors *factors) {
    const ns_layout *layout = &line->layout;
    const ns_line_system *system = factors->system;
    ns_parallel(line->space, layout->strips, factor_strip, &(Work){line, factors});
    ns_ring_clear(&factors->join);
    int messages = messages_of(system), inputs = wall_inputs(line, system);
    bool sound = true;
    for (int end = 0; end < 2 * layout->walls; end++)
        sound &= ns_reduce_wall_cell(line, factors, end);
    for (int i = 0; i < messages; i++)
        for (int j = 0; j < messages; j++) factors->link[i * messages + j] = (ns_link){i, j, 0};
    for (int lane = 0; lane < layout->lanes * layout->strips; lane++) {
        const double *response = factors->sweep[lane / layout->lanes].response;
        sound &= join_member(factors, layout->walls + lane, response + lane % layout->lanes,
                             messages * layout->lanes, layout->lanes);
    }
    for (int end = 0; end < 2 * layout->walls; end++)
        sound &= join_member(factors, end ? factors->join.blocks - 1 : 0,
                             factors->wall[end].response + (ptrdiff_t)system->modes * (inputs + 1),
                             inputs, 1);
    if (ns_floats(line, system)) close_links(factors->link, messages);
    ns_ring_balance(&factors->join, factors->link, messages * messages);
    ns_pin_if_floating(line, system, &factors->join, ns_ring_start(&factors->join, layout->walls));
    return sound && ns_ring_factor(&factors->join);
}

/* Where L cannot be applied there is no refinement. A larger error is then put up with, as the
 * estimate is cautious and the banded solver far slower. */
static bool sweeps_suffice(ns_line *line, ns_line_factors *factors) {
    double error = ns_sweep_error(line, factors);
    factors->refined =
        line->kernels->apply && !factors->system->constraint && error > NS_SWEEP_TOLERANCE;
    return factors->refined || error <= 1e3 * NS_SWEEP_TOLERANCE;
}

ns_status ns_line_factor(ns_line *line, ns_line_factors *factors) {
    factors->refined = false;
    factors->banded = line->kernels->banded || !factors->system->factor ||
                      (line->walled && !line->layout.walls) || !factor_by_sweeps(line, factors);
    if (!factors->banded) factors->banded = !sweeps_suffice(line, factors);
    if (factors->banded) NS_TRY(ns_banded_factor(line, factors));
    factors->ready = true;
    return NS_OK;
}

static double *strip_start(const Work *work, int strip) {
    return work->vector + ns_offset(&work->line->layout, (ns_slot){strip}, work->line->columns);
}

static void forward_strip(void *context, int strip) {
    const Work *work = context;
    const ns_line_factors *factors = work->factors;
    const ns_layout *layout = &work->line->layout;
    factors->system->forward(&factors->sweep[strip], strip_start(work, strip));
    const double *sent = factors->sweep[strip].messages;
    for (int lane = 0; lane < layout->lanes; lane++) {
        double *right = factors->join.vector +
                        ns_ring_start(&factors->join, layout->walls + strip * layout->lanes + lane);
        for (int j = 0; j < factors->join.block; j++) right[j] = sent[j * layout->lanes + lane];
    }
}

static void backward_strip(void *context, int strip) {
    const Work *work = context;
    const ns_line_factors *factors = work->factors;
    const ns_layout *layout = &work->line->layout;
    double *entering = factors->sweep[strip].messages;
    for (int j = 0; j < factors->join.block; j++)
        for (int lane = 0; lane < layout->lanes; lane++)
            entering[j * layout->lanes + lane] =
                factors->join
                    .vector[arriving(factors, layout->walls + strip * layout->lanes + lane, j)];
    factors->system->backward(&factors->sweep[strip], strip_start(work, strip));
}

static double wall_output(const ns_wall_cell *wall, int output, int inputs) {
    double sum = 0;
    for (int j = 0; j < inputs; j++) sum += wall->response[output * inputs + j] * wall->input[j];
    return sum;
}

void ns_line_solve(ns_line *line, ns_line_factors *factors, double *vector, const double *data) {
    if (factors->banded) {
        ns_banded_solve(line, factors, vector, data);
        return;
    }
    const ns_line_system *system = factors->system;
    ns_ring *join = &factors->join;
    int modes = system->modes, outputs = modes + join->block, inputs = wall_inputs(line, system);
    Work work = {line, factors, vector};
    ns_parallel(line->space, line->layout.strips, forward_strip, &work);
    for (int end = 0; end < 2 * line->layout.walls; end++) {
        const ns_wall_cell *wall = &factors->wall[end];
        for (int j = 0; j < inputs; j++)
            wall->input[j] = j < modes ? vector[wall->offset + ns_mode_offset(line, system, j)]
                             : j >= outputs && data ? data[j - outputs]
                                                    : 0;
        double *right = join->vector + ns_ring_start(join, end ? join->blocks - 1 : 0);
        for (int j = 0; j < join->block; j++) right[j] = wall_output(wall, modes + j, inputs);
    }
    ns_ring_solve(join);
    ns_parallel(line->space, line->layout.strips, backward_strip, &work);
    for (int end = 0; end < 2 * line->layout.walls; end++) {
        const ns_wall_cell *wall = &factors->wall[end];
        for (int j = 0; j < join->block; j++)
            wall->input[modes + j] = join->vector[arriving(factors, end ? join->blocks - 1 : 0, j)];
        for (int i = 0; i < modes; i++)
            vector[wall->offset + ns_mode_offset(line, system, i)] = wall_output(wall, i, inputs);
    }
}
