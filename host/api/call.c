#include "api/call.h"

#include "device/drivers.h"

#include <pthread.h>

static _Thread_local failure last_without_solver;
static pthread_mutex_t set_up_lock = PTHREAD_MUTEX_INITIALIZER;

bool open_call(call *c)
{
    *c = (call){.plain = newlocale(LC_ALL_MASK, "C", (locale_t)0)};
    if (!c->plain) {
        return out_of_memory(&c->why);
    }
    c->earlier = uselocale(c->plain);
    return drivers_usable(&c->why);
}

ripa_status end_call(const call *c, failure *last)
{
    if (c->plain) {
        uselocale(c->earlier);
        freelocale(c->plain);
    }
    if (!all_well(&c->why)) {
        *(last ? last : &last_without_solver) = c->why;
    }
    return c->why.status;
}

const failure *last_of_thread(void)
{
    return &last_without_solver;
}

void begin_set_up(void)
{
    pthread_mutex_lock(&set_up_lock);
}

void end_set_up(void)
{
    pthread_mutex_unlock(&set_up_lock);
}

ripa_grid describe_cells(const grid_spec *grid)
{
    const grid_axis *const a = grid->axes;
    return (ripa_grid){grid->dimensions, is_sphere(grid),      a[X].cells,
                       a[Y].cells,       {a[X].low, a[Y].low}, {a[X].high, a[Y].high}};
}

bool check_count(const grid_spec *grid, ripa_field which, size_t count, failure *why)
{
    if ((unsigned)which > RIPA_V_FACE ||
        (grid->dimensions == 1 && (which == RIPA_V || which == RIPA_V_FACE))) {
        return refuse(why, "this case has no field %d: a 1D case has no v", (int)which);
    }
    const size_t expected = field_length(grid, which);
    return count == expected ||
           refuse(why, "the field has %zu values, and the array %zu", expected, count);
}
