#include "level/links.h"

#include "level/halo.h"
#include "level/internal.h"
#include "level/launches.h"
#include "level/transfer.h"

#include <math.h>
#include <stdlib.h>

static size_t link_slots(const case_spec *spec)
{
    return LINK_SLOTS_WITH(spec->tracer_count);
}

static size_t mouth_slots(const case_spec *spec)
{
    return MOUTH_SLOTS_WITH(spec->tracer_count);
}

/* Of the cell that holds an end, on a level that may be coarser than the end's own. */
static double narrowest_at(const case_spec *on, const link_end *end, int axis)
{
    const grid_spec *const own = &case_of_level(base_of(on), end->level)->grid;
    const size_t width = own->axes[X].cells;
    const size_t cell[AXES] = {
        axis_find(&on->grid.axes[X], axis_centre(&own->axes[X], *end->cells % width)),
        axis_find(&on->grid.axes[Y], axis_centre(&own->axes[Y], *end->cells / width))};
    return axis < on->grid.dimensions ? least_width(&on->grid, axis, cell[axis], cell[Y], 1)
                                      : INFINITY;
}

/* Gives each end the next rows of its home. */
static void describe_link(level *const *levels, const link_spec *link, double *row)
{
    level *const home = levels[link->home];
    const size_t tracers = home->spec->tracer_count;
    row[LINK_LAW] = link->law;
    row[LINK_HOME] = (double)link->home;
    row[LINK_CODE_LENGTH] = (double)link->code_length;
    memcpy(row + LINK_SIZE, link->sizes, sizeof link->sizes);
    for (size_t k = 0; k < ENDS; k++) {
        const link_end *const end = &link->ends[k];
        const case_spec *const spec = levels[end->level]->spec;
        double *const own = row + LINK_END + k * END_SLOTS;
        own[END_LEVEL] = (double)end->level;
        own[END_FIRST] = (double)home->links.mouth_count;
        own[END_CELLS] = (double)end->count;
        own[END_INV_SIZE] = 1 / fmin(narrowest_at(spec, end, X), narrowest_at(spec, end, Y));
        row[LINK_INV_SPAN] =
            fmax(row[LINK_INV_SPAN], pow(narrowest_at(home->spec, end, X), -2) +
                                         pow(narrowest_at(home->spec, end, Y), -2));
        home->links.mouth_count += end->count;
    }
    for (size_t k = 0; k < GIVEN_TRACER + tracers; k++) {
        row[LINK_INPUT_WITH(tracers) + 2 * k] = link->inputs[k].number;
        row[LINK_INPUT_WITH(tracers) + 2 * k + 1] = link->inputs[k].series;
    }
}

static cl_mem load_code(level *base, failure *why)
{
    const flow_set *const set = flows_of(base->spec);
    text code = {0};
    for (size_t n = 0; n < set->link_count; n++) {
        const link_spec *const link = &set->links[n];
        base->links.rows[n * link_slots(base->spec) + LINK_CODE] =
            (double)code.length / (2 * sizeof(double));
        if (link->code) {
            text_append(&code, (const char *)link->code, 2 * link->code_length * sizeof(double));
        }
    }
    const size_t count = code.length / sizeof(double);
    cl_mem buffer = allocate_reals(base, count + 1);
    if ((!code.failed || out_of_memory(why)) && count > 0) {
        write_reals(&base->store, buffer, (double *)code.chars, count);
    }
    text_free(&code);
    return buffer;
}

/* A cell's row among the mouths, or -1 where it only holds a face of such a cell. */
typedef struct {
    size_t cell;
    cl_int row, link;
} contact;

static int compare_cells(const void *a, const void *b)
{
    return compare_sizes(&((const contact *)a)->cell, &((const contact *)b)->cell);
}

static int compare_contacts(const void *a, const void *b)
{
    const int order = compare_cells(a, b);
    return order ? order : ((const contact *)a)->row - ((const contact *)b)->row;
}

static size_t list_contacts(const level *base, size_t home, const case_spec *on, contact *found)
{
    const flow_set *const set = flows_of(on);
    const size_t width = on->grid.axes[X].cells;
    size_t count = 0;
    for (size_t n = 0; n < set->link_count * ENDS; n++) {
        const link_end *const end = &set->links[n / ENDS].ends[n % ENDS];
        const double *const own =
            base->links.rows + n / ENDS * link_slots(on) + LINK_END + n % ENDS * END_SLOTS;
        const bool is_ours = set->links[n / ENDS].home == home && end->level == on->nest.index;
        for (size_t k = 0; is_ours && k < end->count; k++) {
            const size_t cell = end->cells[k];
            found[count++] =
                (contact){cell, (cl_int)own[END_FIRST] + (cl_int)k, (cl_int)(n / ENDS)};
            found[count] = (contact){cell + 1, -1, 0};
            count += (cell + 1) % width > 0;
            found[count] = (contact){cell + width, -1, 0};
            count += cell + width < grid_cells(&on->grid);
        }
    }
    qsort(found, count, sizeof *found, compare_contacts);
    return count;
}

/* Fills `table` as TOUCH_CELL describes, and leaves one contact for each cell. Returns its length.
 */
static size_t list_touches(contact *contacts, size_t count, const level *on, cl_int *table,
                           size_t *cells)
{
    const size_t width = on->spec->grid.axes[X].cells;
    *cells = 0;
    for (size_t n = 0; n < count; n++) {
        *cells += n == 0 || contacts[n].cell > contacts[n - 1].cell;
    }
    cl_int *const rows = table + *cells * TOUCH_SLOTS;
    size_t row_count = 0;
    for (size_t n = 0, done = 0; n < count; n++) {
        const contact own = contacts[n];
        if (done == 0 || own.cell > contacts[done - 1].cell) {
            cl_int *const entry = table + done * TOUCH_SLOTS;
            entry[TOUCH_CELL + X] = (cl_int)(own.cell % width);
            entry[TOUCH_CELL + Y] = (cl_int)(own.cell / width);
            const size_t *const mark = bsearch(&own.cell, on->links.marked, on->links.marked_count,
                                               sizeof own.cell, compare_sizes);
            entry[TOUCH_MARK] = mark ? (cl_int)(mark - on->links.marked) : -1;
            entry[TOUCH_FIRST] = (cl_int)row_count;
            for (int axis = 0; axis < AXES; axis++) {
                const contact wanted = {.cell = own.cell - (axis == X ? 1 : width)};
                const contact *const before =
                    bsearch(&wanted, contacts, done, sizeof wanted, compare_cells);
                entry[TOUCH_BEFORE + axis] = before ? (cl_int)(before - contacts) : -1;
            }
            contacts[done++] = own;
        }
        if (own.row >= 0) {
            table[(done - 1) * TOUCH_SLOTS + TOUCH_ROWS]++;
            rows[2 * row_count] = own.row;
            rows[2 * row_count++ + 1] = own.link;
        }
    }
    return *cells * TOUCH_SLOTS + 2 * row_count;
}

static bool add_touches(const level *base, level *home, level *on, failure *why)
{
    const size_t most = (1 + AXES) * home->links.mouth_count;
    contact *const contacts = calloc(most, sizeof *contacts);
    cl_int *const table = calloc(most, (TOUCH_SLOTS + 2) * sizeof *table);
    const size_t count = (contacts && table) || out_of_memory(why)
                             ? list_contacts(base, home->spec->nest.index, on->spec, contacts)
                             : 0;
    if (count > 0) {
        touch_list *const own = &home->links.touches[home->links.touched_levels++];
        const size_t bytes = sizeof *table * list_touches(contacts, count, on, table, &own->count);
        own->level = on;
        own->buffer = device_allocate(on->device, bytes);
        device_write(on->device, own->buffer, table, bytes);
        home->links.team = on->exchange ? on->team : home->links.team;
    }
    free(contacts);
    free(table);
    return all_well(why);
}

static bool open_home(level *const *levels, level *home, failure *why)
{
    const size_t values = home->links.mouth_count * mouth_slots(home->spec);
    home->links.mouths = allocate_reals(home, values);
    home->links.message = arena_allocate(&home->memory, values, sizeof(double), why);
    home->links.touches = arena_allocate(&home->memory, MAX_LEVELS, sizeof(touch_list), why);
    for (size_t n = home->spec->nest.index; n < count_levels(home->spec) && all_well(why); n++) {
        add_touches(levels[0], home, levels[n], why);
    }
    return all_well(why);
}

/* See is_mouth. The flow into a wide one diverges too little to matter. */
static void mark_mouths(level *lv, failure *why)
{
    enum { NARROW_MOUTH = 64 };
    const flow_set *const set = flows_of(lv->spec);
    text cells = {0};
    for (size_t n = 0; n < set->link_count * ENDS; n++) {
        const link_end *const end = &set->links[n / ENDS].ends[n % ENDS];
        if (end->level == lv->spec->nest.index && end->count <= NARROW_MOUTH) {
            text_append(&cells, (const char *)end->cells, end->count * sizeof *end->cells);
        }
    }
    text_append(&cells, "", 0);
    if ((!cells.failed || out_of_memory(why)) && has_mouths(set, lv->spec->nest.index) &&
        (lv->links.marked = arena_copy(&lv->memory, cells.chars, cells.length + 1, why))) {
        lv->links.marked_count = sort_unique(lv->links.marked, cells.length / sizeof(size_t));
        lv->links.mouth_cells = number_cells(lv, lv->links.marked, lv->links.marked_count, 1, why);
        lv->links.shifts = allocate_reals(lv, (lv->links.marked_count + 1) * SHIFTS);
    }
    text_free(&cells);
}

bool open_links(level *const *levels, failure *why)
{
    level *const base = levels[0];
    const flow_set *const set = flows_of(base->spec);
    const size_t slots = link_slots(base->spec);
    if (set->link_count == 0 ||
        !(base->links.rows =
              arena_allocate(&base->memory, set->link_count * slots, sizeof(double), why))) {
        return all_well(why);
    }
    for (size_t n = 0; n < set->link_count; n++) {
        describe_link(levels, &set->links[n], base->links.rows + n * slots);
    }
    base->links.code = load_code(base, why);
    base->links.table = allocate_reals(base, set->link_count * slots);
    for (size_t n = 0; n < count_levels(base->spec) && all_well(why); n++) {
        levels[n]->links.table = base->links.table;
        levels[n]->links.code = base->links.code;
        mark_mouths(levels[n], why);
    }
    for (size_t n = 0; n < count_levels(base->spec) && all_well(why); n++) {
        (void)(levels[n]->links.mouth_count > 0 && open_home(levels, levels[n], why));
    }
    write_reals(&base->store, base->links.table, base->links.rows, set->link_count * slots);
    return all_well(why);
}

/* Where ranks add up their parts, only the root counts a small nest, which each has whole. */
static void read_mouths(level *home)
{
    const team *const all = home->links.team;
    for (size_t n = 0; n < home->links.touched_levels; n++) {
        const touch_list *const own = &home->links.touches[n];
        launch_read_mouths(home, own, !all || own->level->exchange || is_root(all));
    }
    if (all) {
        sum_over_ranks(home, all, home->links.mouths, home->links.message,
                       home->links.mouth_count * mouth_slots(home->spec));
    }
}

void level_move_water(level *lv)
{
    if (!lv->links.mouths) {
        return;
    }
    read_mouths(lv);
    launch_move_water(lv);
    for (size_t n = 0; n < lv->links.touched_levels; n++) {
        level *const on = lv->links.touches[n].level;
        launch_write_mouths(lv, &lv->links.touches[n]);
        /* The home's rivers have been shared out for this step already. */
        (on == lv ? share_halo : share_state)(on, newest_state(on));
    }
}

void find_link_grounds(level *lv, double *grounds)
{
    const flow_set *const set = flows_of(lv->spec);
    if (!lv->links.mouths) {
        return;
    }
    const size_t slots = mouth_slots(lv->spec);
    const double *row = lv->links.message;
    read_mouths(lv);
    read_reals(&lv->store, lv->links.mouths, lv->links.message, lv->links.mouth_count * slots);
    for (size_t n = 0; n < set->link_count * ENDS; n++) {
        const link_spec *const link = &set->links[n / ENDS];
        for (size_t k = 0; link->home == lv->spec->nest.index && k < link->ends[n % ENDS].count;
             k++, row += slots) {
            grounds[n] = fmin(k ? grounds[n] : INFINITY, row[MOUTH_GROUND] + *lv->datum);
        }
    }
}

static size_t kept_slots(const case_spec *spec)
{
    return LINK_SCALAR_WITH(spec->tracer_count) - LINK_KEPT;
}

size_t link_memory_size(const case_spec *spec)
{
    return flows_of(spec)->link_count * kept_slots(spec);
}

size_t fetch_links(level *base)
{
    const size_t count = flows_of(base->spec)->link_count;
    if (count > 0) {
        read_reals(&base->store, base->links.table, base->links.rows,
                   count * link_slots(base->spec));
    }
    return count;
}

void read_link_memory(level *base, double *values)
{
    const size_t kept = kept_slots(base->spec);
    for (size_t n = 0, count = fetch_links(base); n < count; n++) {
        memcpy(values + n * kept, base->links.rows + n * link_slots(base->spec) + LINK_KEPT,
               kept * sizeof *values);
    }
}

void write_link_memory(level *base, const double *values)
{
    const size_t kept = kept_slots(base->spec);
    const size_t count = fetch_links(base);
    for (size_t n = 0; n < count; n++) {
        memcpy(base->links.rows + n * link_slots(base->spec) + LINK_KEPT, values + n * kept,
               kept * sizeof *values);
    }
    if (count > 0) {
        write_reals(&base->store, base->links.table, base->links.rows,
                    count * link_slots(base->spec));
    }
}

void add_link_budget(level *base, budget_totals *entered)
{
    for (size_t n = 0, count = fetch_links(base); n < count; n++) {
        const double *const added = base->links.rows + n * link_slots(base->spec) + LINK_ADDED;
        for (size_t k = 0; k <= base->spec->tracer_count; k++) {
            *(k == 0 ? &entered->heat : &entered->tracers[k - 1]) +=
                added[2 * k] + added[2 * k + 1];
        }
    }
}
