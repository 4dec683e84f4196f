/* The halo exchange. Ghost cells are filled first from the up to eight neighbouring blocks, and
   then by the boundary conditions of the grid's own sides. */
#include "level/halo.h"

#include "level/internal.h"
#include "level/launches.h"

#include <stdlib.h>

struct exchange {
    struct {
        int peer, direction;
        size_t first, count; /* in the packed buffer, in cells */
    } strips[MAX_SWAPS];
    size_t strip_count, cells;
    cl_mem sent_places, received_places, packed;
    char *outgoing, *incoming; /* these and the next two are staged: see device_stage */
    double *limits, *sections;
};

/* The nine directions are numbered row by row, so that 8 - d is the opposite of d. */
enum { DIRECTIONS = 9, NOWHERE = 4 };

/* Lists the cells next to the neighbour in a direction, or the ghosts beyond them. */
static size_t list_places(const level *lv, int direction, bool ghosts, cl_long *places)
{
    const int step[AXES] = {direction % 3 - 1, direction / 3 - 1};
    long first[AXES];
    long size[AXES];
    const long halo = (long)lv->plan.halo;
    for (int axis = 0; axis < AXES; axis++) {
        const long cells = (long)lv->block.size[axis];
        /* The high face of an open side is part of the state. */
        size[axis] = step[axis] ? halo : cells + (lv->side_kinds[2 * axis + 1] >= SIDE_SEGMENTED);
        first[axis] = (step[axis] > 0 ? cells - halo : 0) + (ghosts ? step[axis] * halo : 0);
    }
    for (long n = 0; places && n < size[X] * size[Y]; n++) {
        const long row = first[Y] + n / size[X] + (long)lv->plan.halo_rows;
        places[n] = row * (long)lv->plan.pitch + ROW_PADDING + first[X] + n % size[X];
    }
    return (size_t)(size[X] * size[Y]);
}

static cl_mem load_places(level *lv, bool ghosts, failure *why)
{
    const struct exchange *const e = lv->exchange;
    cl_long *const places = malloc((e->cells + 1) * sizeof *places);
    if (!places) {
        (void)out_of_memory(why);
        return NULL;
    }
    for (size_t n = 0; n < e->strip_count; n++) {
        list_places(lv, e->strips[n].direction, ghosts, places + e->strips[n].first);
    }
    cl_mem buffer = device_allocate(lv->device, e->cells * sizeof *places);
    device_write(lv->device, buffer, places, e->cells * sizeof *places);
    free(places);
    return buffer;
}

bool plan_exchange(level *lv, failure *why)
{
    struct exchange *const e =
        lv->team->size > 1 ? arena_allocate(&lv->memory, 1, sizeof *e, why) : NULL;
    lv->exchange = e;
    if (!e) {
        return all_well(why);
    }
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        const int peer =
            neighbour_of(&lv->split, lv->team->rank,
                         (int[AXES]){direction % 3 - 1, direction / 3 - 1}, lv->spec->sides);
        if (direction != NOWHERE && peer >= 0) {
            e->strips[e->strip_count].peer = peer;
            e->strips[e->strip_count].direction = direction;
            e->strips[e->strip_count].first = e->cells;
            e->strips[e->strip_count].count = list_places(lv, direction, false, NULL);
            e->cells += e->strips[e->strip_count++].count;
        }
    }
    const size_t bytes = e->cells * count_state(lv->spec) * lv->plan.real_bytes;
    e->sent_places = load_places(lv, false, why);
    e->received_places = load_places(lv, true, why);
    e->packed = device_allocate(lv->device, bytes);
    e->outgoing = device_stage(lv->device, bytes);
    e->incoming = device_stage(lv->device, bytes);
    e->limits = device_stage(lv->device, LIMITS * sizeof(double));
    e->sections = device_stage(lv->device, lv->sections.count * sizeof(double));
    return all_well(why);
}

/* A `send` only enqueues, and its `receive` waits for that alone, so the device can work in
   between. The queue is in order, so the write that one `receive` enqueues is done when the next
   has waited, and the staged memory is free again. */
static ticket send_strips(level *lv, const cl_mem *fields, size_t field_count)
{
    const struct exchange *const e = lv->exchange;
    launch_pack_halo(lv, fields, field_count, e->sent_places, e->cells, e->packed, false);
    return device_read_soon(lv->device, e->packed, e->outgoing,
                            e->cells * field_count * lv->plan.real_bytes);
}

static void receive_strips(level *lv, ticket sent, const cl_mem *fields, size_t field_count)
{
    const struct exchange *const e = lv->exchange;
    const size_t cell_bytes = field_count * lv->plan.real_bytes;
    team_swap swaps[MAX_SWAPS];
    for (size_t n = 0; n < e->strip_count; n++) {
        const size_t offset = e->strips[n].first * cell_bytes;
        const int direction = e->strips[n].direction;
        swaps[n] = (team_swap){e->strips[n].peer,          direction,
                               DIRECTIONS - 1 - direction, e->outgoing + offset,
                               e->incoming + offset,       e->strips[n].count * cell_bytes};
    }
    device_await(lv->device, sent);
    team_exchange(lv->team, swaps, e->strip_count);
    device_write_soon(lv->device, e->packed, e->incoming, e->cells * cell_bytes);
    launch_pack_halo(lv, fields, field_count, e->received_places, e->cells, e->packed, true);
}

/* Combines the ranks' copies of a buffer, which `sent` has read into `values`. */
static void receive_reals(level *lv, ticket sent, cl_mem buffer, double *values, size_t count,
                          void (*combine)(const team *, double *, size_t))
{
    device_await(lv->device, sent);
    widen_reals(&lv->store, values, count);
    combine(lv->team, values, count);
    narrow_reals(&lv->store, values, count);
    device_write_soon(lv->device, buffer, values, count * lv->plan.real_bytes);
}

/* Lists the buffers that one copy of the state has in this case, and returns their number. */
static size_t list_state(const level *lv, int state, cl_mem fields[STATE_FIELDS])
{
    size_t count = 0;
    for (int n = 0; n < STATE_FIELDS; n++) {
        if (has_field(lv->spec, n)) {
            fields[count++] = lv->states[state][n];
        }
    }
    return count;
}

typedef struct {
    ticket sections, strips;
} state_tickets;

static state_tickets send_state(level *lv, int state)
{
    cl_mem fields[STATE_FIELDS];
    state_tickets sent = {0};
    if (lv->sections.buffer) {
        launch_roughness(lv, state);
        launch_sections(lv, state);
        sent.sections = device_read_soon(lv->device, lv->sections.buffer, lv->exchange->sections,
                                         lv->sections.count * lv->plan.real_bytes);
    }
    sent.strips = send_strips(lv, fields, list_state(lv, state, fields));
    return sent;
}

static void receive_state(level *lv, state_tickets sent, int state)
{
    cl_mem fields[STATE_FIELDS];
    receive_strips(lv, sent.strips, fields, list_state(lv, state, fields));
    if (lv->sections.buffer) {
        receive_reals(lv, sent.sections, lv->sections.buffer, lv->exchange->sections,
                      lv->sections.count, team_sum);
    }
}

void share_halo(level *lv, int state)
{
    cl_mem fields[STATE_FIELDS];
    const size_t count = list_state(lv, state, fields);
    if (lv->exchange) {
        receive_strips(lv, send_strips(lv, fields, count), fields, count);
    }
}

void sum_over_ranks(level *lv, const team *all, cl_mem table, double *room, size_t count)
{
    read_reals(&lv->store, table, room, count);
    team_sum(all, room, count);
    write_reals(&lv->store, table, room, count);
}

void share_state(level *lv, int state)
{
    if (lv->exchange) {
        receive_state(lv, send_state(lv, state), state);
    }
}

static ticket send_limits(level *lv)
{
    launch_reduce(lv);
    return device_read_soon(lv->device, lv->block_limits, lv->exchange->limits,
                            LIMITS * lv->plan.real_bytes);
}

static void receive_limits(level *lv, ticket sent)
{
    receive_reals(lv, sent, lv->block_limits, lv->exchange->limits, LIMITS, team_maximum);
}

void share_limits(level *lv)
{
    if (lv->exchange) {
        receive_limits(lv, send_limits(lv));
    }
}

/* Communication overlaps with computation: the tiles that neighbours wait for go first, and the
   others run while those results travel. */
void step_with_neighbours(level *lv, int from)
{
    launch_step(lv, from, TILES_OUTER);
    const state_tickets sent = send_state(lv, 1 - from);
    launch_step(lv, from, TILES_INNER);
    const ticket reduced = send_limits(lv);
    receive_state(lv, sent, 1 - from);
    receive_limits(lv, reduced);
    if (lv->transects.face_flows) {
        sum_over_ranks(lv, lv->team, lv->transects.face_flows, lv->transects.message,
                       lv->transects.face_count);
    }
}

void fill_field_halo(level *lv, cl_mem field, ghost_rule rule)
{
    if (lv->exchange && !rule.one_row) {
        receive_strips(lv, send_strips(lv, &field, 1), &field, 1);
    }
    launch_fill_field(lv, field, rule);
}
