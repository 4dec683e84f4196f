/* Filling halos: first from the up to eight neighbouring blocks, then from the grid's own sides. */
#include "solver/parts.h"

#include <stdlib.h>

struct exchange {
    struct {
        int peer, direction;
        size_t first, count; /* in the parcel, in cells */
    } strips[MAX_SWAPS];
    size_t strip_count, cells;
    cl_mem sent_places, received_places, parcel;
    char *outgoing, *incoming;
};

/* The nine directions are numbered row by row, so that 8 - d is the opposite of d. */
enum { DIRECTIONS = 9, NOWHERE = 4 };

/* Lists the cells next to the neighbour in a direction, or the ghosts beyond them. */
static size_t list_places(const solver *s, int direction, bool ghosts, cl_long *places)
{
    const int step[AXES] = {direction % 3 - 1, direction / 3 - 1};
    long first[AXES];
    long size[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const long cells = (long)s->block.size[axis];
        /* The high face of an open side is part of the state. */
        size[axis] = step[axis] ? HALO : cells + (s->side_kinds[2 * axis + 1] >= SIDE_OPEN);
        first[axis] = (step[axis] > 0 ? cells - HALO : 0) + (ghosts ? step[axis] * HALO : 0);
    }
    for (long n = 0; places && n < size[X] * size[Y]; n++) {
        const long row = first[Y] + n / size[X] + (long)s->plan.halo_rows;
        places[n] = row * (long)s->plan.pitch + ROW_PADDING + first[X] + n % size[X];
    }
    return (size_t)(size[X] * size[Y]);
}

static cl_mem load_places(solver *s, bool ghosts, failure *why)
{
    const struct exchange *const e = s->exchange;
    cl_long *const places = malloc((e->cells + 1) * sizeof *places);
    if (!places) {
        (void)out_of_memory(why);
        return NULL;
    }
    for (size_t n = 0; n < e->strip_count; n++) {
        list_places(s, e->strips[n].direction, ghosts, places + e->strips[n].first);
    }
    cl_mem buffer = device_allocate(&s->device, e->cells * sizeof *places);
    device_write(&s->device, buffer, places, e->cells * sizeof *places);
    free(places);
    return buffer;
}

bool plan_exchange(solver *s, failure *why)
{
    struct exchange *const e =
        s->crew->size > 1 ? arena_allocate(&s->memory, 1, sizeof *e, why) : NULL;
    s->exchange = e;
    if (!e) {
        return all_well(why);
    }
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        const int peer =
            neighbour_of(&s->split, s->crew->rank,
                         (int[AXES]){direction % 3 - 1, direction / 3 - 1}, s->spec->sides);
        if (direction != NOWHERE && peer >= 0) {
            e->strips[e->strip_count].peer = peer;
            e->strips[e->strip_count].direction = direction;
            e->strips[e->strip_count].first = e->cells;
            e->strips[e->strip_count].count = list_places(s, direction, false, NULL);
            e->cells += e->strips[e->strip_count++].count;
        }
    }
    const size_t bytes = e->cells * STATE_FIELDS * s->plan.real_bytes;
    e->sent_places = load_places(s, false, why);
    e->received_places = load_places(s, true, why);
    e->parcel = device_allocate(&s->device, bytes);
    e->outgoing = arena_allocate(&s->memory, bytes, 1, why);
    e->incoming = arena_allocate(&s->memory, bytes, 1, why);
    return all_well(why);
}

void begin_exchange(solver *s, const cl_mem *fields, size_t field_count)
{
    const struct exchange *const e = s->exchange;
    if (e) {
        launch_strips(s, fields, field_count, e->sent_places, e->cells, e->parcel, false);
        device_read(&s->device, e->parcel, e->outgoing,
                    e->cells * field_count * s->plan.real_bytes);
    }
}

void end_exchange(solver *s, const cl_mem *fields, size_t field_count)
{
    const struct exchange *const e = s->exchange;
    if (!e) {
        return;
    }
    const size_t cell_bytes = field_count * s->plan.real_bytes;
    team_swap swaps[MAX_SWAPS];
    for (size_t n = 0; n < e->strip_count; n++) {
        const size_t offset = e->strips[n].first * cell_bytes;
        const int direction = e->strips[n].direction;
        swaps[n] = (team_swap){e->strips[n].peer,          direction,
                               DIRECTIONS - 1 - direction, e->outgoing + offset,
                               e->incoming + offset,       e->strips[n].count * cell_bytes};
    }
    device_flush(&s->device);
    team_exchange(s->crew, swaps, e->strip_count);
    device_write(&s->device, e->parcel, e->incoming, e->cells * cell_bytes);
    launch_strips(s, fields, field_count, e->received_places, e->cells, e->parcel, true);
}

void measure_sections(solver *s, int state)
{
    const size_t count = rows_along_sides(&s->spec->grid) * SECTION_SLOTS;
    launch_sections(s, state);
    if (s->sections.buffer && s->exchange) {
        read_reals(&s->store, s->sections.buffer, s->sections.values, count);
        team_sum(s->crew, s->sections.values, count);
        write_reals(&s->store, s->sections.buffer, s->sections.values, count);
    }
}

void fill_state_sides(solver *s, int state, bool remember)
{
    launch_totals(s);
    for (int axis = 0; axis < s->spec->grid.dimensions; axis++) {
        launch_fill_state(s, state, axis, remember);
    }
}

void fill_field_halo(solver *s, cl_mem field, const int signs[AXES], bool uniform)
{
    if (!uniform) {
        begin_exchange(s, &field, 1);
        end_exchange(s, &field, 1);
    }
    for (int axis = 0; axis < s->spec->grid.dimensions; axis++) {
        launch_fill_field(s, field, axis, signs[axis], uniform);
    }
}
