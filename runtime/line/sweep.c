/* The trace sweep: a substructuring method, like SPIKE (Polizzi and Sameh, 2006). Each lane is a
 * subdomain, and so is each wall cell. A forward sweep eliminates their interiors, which leaves the
 * Schur complement on the interface: a small system for the traces that each subdomain sends. A
 * backward sweep then recovers the cells. */
#include "line/line.h"

typedef struct {
    const ns_line *line;
    const ns_line_factors *factors;
    double *vector;
} Work;

static int traces_of(const ns_line_system *system) { return system->rightward + system->leftward; }

static int wall_inputs(const ns_line *line, const ns_line_system *system) {
    return system->modes + traces_of(system) + (int)line->space->data;
}

ns_status ns_line_factors_create(ns_line *line, const ns_line_system *system,
                                 ns_line_factors *factors) {
    ns_space *space = line->space;
    const ns_layout *layout = &line->layout;
    int traces = traces_of(system), lanes = layout->lanes, inputs = wall_inputs(line, system);
    *factors = (ns_line_factors){.system = system, .inverse_shift = 1};
    factors->values = NS_NEW(space->arena, double, system->values *lanes);
    factors->sweep = NS_NEW(space->arena, ns_sweep, layout->strips);
    NS_TRY(ns_allocated(space->arena));
    for (int strip = 0; strip < layout->strips; strip++)
        factors->sweep[strip] = (ns_sweep){
            .first = layout->walls,
            .end = layout->walls + layout->length,
            .in_last_row = line->in_last_row + (ptrdiff_t)strip * lanes,
            .factors = strip && system->shared
                           ? factors->sweep->factors
                           : ns_allocate(space->arena, (size_t)layout->length, system->row_bytes),
            .carried = NS_NEW(space->arena, double, layout->length * system->rightward * lanes),
            .response = NS_NEW(space->arena, double, traces *traces *lanes),
            .traces = NS_NEW(space->arena, double, traces *lanes)};
    for (int end = 0; end < 2; end++)
        factors->wall[end] = (ns_wall_cell){NS_NEW(space->arena, double, inputs *inputs),
                                            NS_NEW(space->arena, double, inputs),
                                            ns_cell_offset(line, end ? layout->cells - 1 : 0),
                                            NS_NEW(space->arena, double, traces)};
    factors->dense =
        NS_NEW(space->arena, double,
               system->unknowns *(ns_whole_vectors(system->unknowns) + ns_whole_vectors(inputs)));
    factors->magnitude = NS_NEW(space->arena, ns_magnitude, system->entries + traces * traces);
    return ns_cyclic_create(space, lanes * layout->strips + 2 * layout->walls, traces, true,
                            &factors->interface);
}

static void factor_strip(void *context, int index) {
    const Work *work = context;
    const ns_line_factors *factors = work->factors;
    ns_strip strip = ns_line_strip(work->line, index, &factors->at, factors->state,
                                   work->line->space->a1.sampled);
    strip.scale = factors->inverse_shift;
    factors->system->factor(&strip, &factors->sweep[index]);
}

/* Where the interface holds trace j as it arrives at a subdomain. */
static int arriving(const ns_line_factors *factors, int subdomain, int j) {
    return ns_cyclic_start(&factors->interface,
                           j < factors->system->rightward ? subdomain - 1 : subdomain + 1) +
           j;
}

/* Returns false if the response is not finite. */
static bool add_subdomain(ns_line_factors *factors, int subdomain, const double *response,
                          int row_stride, int column_stride) {
    int traces = traces_of(factors->system),
        start = ns_cyclic_start(&factors->interface, subdomain);
    double total = 0;
    for (int j = 0; j < traces; j++) {
        *ns_cyclic_entry(&factors->interface, start + j, start + j) += 1;
        double *column =
            ns_cyclic_entry(&factors->interface, start, arriving(factors, subdomain, j));
        for (int i = 0; i < traces; i++) {
            column[i] -= response[i * row_stride + j * column_stride];
            total += column[i];
            double *size = &factors->magnitude[i * traces + j].size;
            if (i != j) *size = ns_max1(fabs(column[i]), *size);
        }
    }
    return isfinite(total);
}

static bool add_wall_cell(const ns_line *line, ns_line_factors *factors, int end) {
    const ns_wall_cell *wall = &factors->wall[end];
    ns_cyclic *interface = &factors->interface;
    int modes = factors->system->modes, inputs = wall_inputs(line, factors->system);
    int subdomain = end ? interface->blocks - 1 : 0, start = ns_cyclic_start(interface, subdomain);
    const double *sent = wall->response + (ptrdiff_t)modes * inputs;
    for (int i = 0; i < interface->block && wall->held >= 0; i++)
        for (int j = 0; j < interface->block; j++)
            *ns_cyclic_entry(interface, start + i, start + j) +=
                sent[i * inputs + wall->held] * wall->spring[j];
    return add_subdomain(factors, subdomain, sent + modes, inputs, 1);
}

/* A constant has no flux, so entries are missing, and with them the units that a pin needs. */
static void complete_magnitudes(ns_magnitude *magnitude, int traces) {
    for (int i = 0; i < traces; i++)
        for (int j = 0; j < traces; j++) {
            double *there = &magnitude[i * traces + j].size, back = magnitude[j * traces + i].size;
            if (*there == 0 && back > 0) *there = 1 / back;
        }
}

bool ns_sweep_factor(ns_line *line, ns_line_factors *factors) {
    const ns_layout *layout = &line->layout;
    const ns_line_system *system = factors->system;
    /* Strips that share their factors write the same numbers, in turn. */
    ns_parallel(system->shared ? (ns_team){1} : line->space->team, layout->strips, factor_strip,
                &(Work){line, factors});
    ns_cyclic_clear(&factors->interface);
    int traces = traces_of(system);
    bool sound = true;
    for (int end = 0; end < 2 * layout->walls; end++)
        sound &= ns_reduce_wall_cell(line, factors, end);
    for (int i = 0; i < traces; i++)
        for (int j = 0; j < traces; j++)
            factors->magnitude[i * traces + j] = (ns_magnitude){i, j, 0};
    for (int lane = 0; lane < layout->lanes * layout->strips; lane++) {
        const double *response = factors->sweep[lane / layout->lanes].response;
        sound &= add_subdomain(factors, layout->walls + lane, response + lane % layout->lanes,
                               traces * layout->lanes, layout->lanes);
    }
    for (int end = 0; end < 2 * layout->walls; end++) sound &= add_wall_cell(line, factors, end);
    if (factors->singular) complete_magnitudes(factors->magnitude, traces);
    ns_cyclic_equilibrate(&factors->interface, factors->magnitude, traces * traces);
    if (factors->singular)
        ns_cyclic_pin(&factors->interface, ns_cyclic_start(&factors->interface, layout->walls),
                      traces);
    return sound && ns_cyclic_factor(&factors->interface);
}

static double *strip_start(const Work *work, int strip) {
    return work->vector + ns_offset(&work->line->layout, (ns_slot){strip}, work->line->columns);
}

static void forward_strip(void *context, int strip) {
    const Work *work = context;
    const ns_line_factors *factors = work->factors;
    const ns_layout *layout = &work->line->layout;
    if (factors->swept != work->vector)
        factors->system->forward(&factors->sweep[strip], strip_start(work, strip));
    const double *sent = factors->sweep[strip].traces;
    for (int lane = 0; lane < layout->lanes; lane++) {
        double *right =
            factors->interface.vector +
            ns_cyclic_start(&factors->interface, layout->walls + strip * layout->lanes + lane);
        for (int j = 0; j < factors->interface.block; j++)
            right[j] = sent[j * layout->lanes + lane];
    }
}

static void backward_strip(void *context, int strip) {
    const Work *work = context;
    const ns_line_factors *factors = work->factors;
    const ns_layout *layout = &work->line->layout;
    double *entering = factors->sweep[strip].traces;
    for (int j = 0; j < factors->interface.block; j++)
        for (int lane = 0; lane < layout->lanes; lane++)
            entering[j * layout->lanes + lane] = factors->interface.vector[arriving(
                factors, layout->walls + strip * layout->lanes + lane, j)];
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
    ns_cyclic *interface = &factors->interface;
    int modes = system->modes, outputs = modes + interface->block,
        inputs = wall_inputs(line, system);
    Work work = {line, factors, vector};
    ns_parallel(factors->swept == vector ? (ns_team){1} : line->space->team, line->layout.strips,
                forward_strip, &work);
    factors->swept = NULL;
    for (int end = 0; end < 2 * line->layout.walls; end++) {
        const ns_wall_cell *wall = &factors->wall[end];
        for (int j = 0; j < inputs; j++)
            wall->input[j] = j < modes ? vector[wall->offset + ns_mode_offset(line, system, j)]
                             : j >= outputs && data ? data[j - outputs]
                                                    : 0;
        double *right =
            interface->vector + ns_cyclic_start(interface, end ? interface->blocks - 1 : 0);
        for (int j = 0; j < interface->block; j++) right[j] = wall_output(wall, modes + j, inputs);
    }
    ns_cyclic_solve(interface);
    ns_parallel(line->space->team, line->layout.strips, backward_strip, &work);
    for (int end = 0; end < 2 * line->layout.walls; end++) {
        const ns_wall_cell *wall = &factors->wall[end];
        int subdomain = end ? interface->blocks - 1 : 0;
        const double *sent = interface->vector + ns_cyclic_start(interface, subdomain);
        for (int j = 0; j < interface->block; j++) {
            wall->input[modes + j] = interface->vector[arriving(factors, subdomain, j)];
            if (wall->held >= 0) wall->input[wall->held] -= wall->spring[j] * sent[j];
        }
        for (int i = 0; i < modes; i++)
            vector[wall->offset + ns_mode_offset(line, system, i)] = wall_output(wall, i, inputs);
    }
}
