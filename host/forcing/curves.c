/* The host's side of kernels/support/curves.cl. */
#include "forcing/parts.h"

#include <math.h>

static bool add_series(forcing *f, curve c, const series *s, failure *why)
{
    curve *const added = &f->curves[f->curve_count++];
    *added = c;
    return series_open(&added->series, s, &f->site.spec->constants, why);
}

static bool add_sides(forcing *f, failure *why)
{
    bool ok = true;
    for (size_t n = 0; ok && n < SIDE_CURVES; n++) {
        const side_spec *const side = &f->site.spec->sides[n % SIDES];
        curve c = {
            .number = NUMBER_SIDE_VALUE + n, .reading = READ_MIDDLE, .rule = FINITE_POSITIVE};
        if (n < SIDES) {
            /* A level pushes on the velocity between this step's and the last one's. */
            c.is_level = side->kind != SIDE_DISCHARGE;
            c.reading = c.is_level ? READ_START : READ_MEAN;
            c.rule = ANY_FINITE;
        }
        c.reading = side->kind >= SIDE_LEVEL ? c.reading : READ_NEVER;
        ok = add_series(f, c, n < SIDES ? &side->value : &side->theta, why);
    }
    return ok;
}

bool open_curves(forcing *f, failure *why)
{
    f->curves = arena_allocate(&f->memory, SIDE_CURVES + f->slot_count, sizeof *f->curves, why);
    if (!f->curves) {
        return false;
    }
    bool ok = add_sides(f, why);
    for (size_t n = 0; ok && n < f->slot_count; n++) {
        const term_slot *const slot = f->slots[n].slot;
        curve c = {.number = (size_t)slot_numbers((int)n) + SLOT_VALUE, .rule = slot->input->rule};
        if (slot->pace == PACE_SCALED) {
            c.reading = has_knots(&slot->factor.line) ? READ_MEAN : READ_MIDDLE;
            ok = add_series(f, c, &slot->factor, why);
        } else if (slot->pace == PACE_RECORDED) {
            c.reading = READ_RECORDS;
            c.records = &f->slots[n];
            f->curves[f->curve_count++] = c;
        }
    }
    size_t used = 0;
    for (size_t n = 0; n < f->curve_count; n++) {
        used += f->curves[n].reading != READ_NEVER;
    }
    if (ok && used > 0) {
        const size_t values = f->curve_count * CURVE_SLOTS + used * (MOST_PIECES + 1) * PIECE_SLOTS;
        f->table = device_allocate(f->site.store.device, values * f->site.store.real_bytes);
        f->table_values = arena_allocate(&f->memory, values, sizeof(double), why);
        f->run = arena_allocate(&f->memory, 1, sizeof *f->run, why);
    }
    return all_well(why);
}

cl_mem forcing_curves(const forcing *f, size_t *count)
{
    *count = f && f->table ? f->curve_count : 0;
    return f ? f->table : NULL;
}

/* At a knot, the records that lead up to it: those beyond may lie past the end of the run. */
static double hold_records(forcing *f, held_slot *held, double time)
{
    const timeline *const line = &held->slot->pattern.line;
    long long knot = knot_before(line, time);
    knot -= time > 0 && knot_time(line, knot) == time;
    move_records(f, held, knot);
    return share_past(line, knot, time);
}

void forcing_hold(forcing *f, double time, double numbers[NUMBERS])
{
    for (size_t n = 0; n < f->slot_count; n++) {
        const term_slot *const slot = f->slots[n].slot;
        double *const own = numbers + slot_numbers((int)n);
        own[SLOT_VALUE] = slot->input->form == AS_PARAMETER ? slot->given.number : 1;
        own[SLOT_ONE_ROW] = is_uniform(&slot->pattern);
    }
    for (curve *c = f->curves; c < f->curves + f->curve_count; c++) {
        const double value =
            c->records ? hold_records(f, c->records, time) : series_value(&c->series, time);
        if (!c->records) {
            check_moment(f->site.spec, c->series.series, c->rule, value, time, &f->trouble);
        }
        numbers[c->number] = value;
    }
    start_reader(f);
    forcing_sample_live(f, time);
}

static void write_time(const forcing *f, double time, double pair[2])
{
    pair[0] = f->site.spec->single ? (float)time : time;
    pair[1] = isfinite(pair[0]) ? time - pair[0] : 0;
}

/* Returns where the next curve's pieces go. */
static double *write_pieces(const forcing *f, double shift, double *next)
{
    const piece_run *const run = f->run;
    for (const piece *p = run->pieces; p < run->pieces + run->count; p++, next += PIECE_SLOTS) {
        write_time(f, p->start, next + PIECE_START);
        next[PIECE_INV_HALF] = fmin(2 / (p->end - p->start), 1e30);
        memcpy(next + PIECE_TERM, p->terms, sizeof p->terms);
        next[PIECE_TERM] -= shift;
    }
    memset(next, 0, PIECE_SLOTS * sizeof *next);
    write_time(f, run->count ? run->pieces[run->count - 1].end : 0, next + PIECE_START);
    return next + PIECE_SLOTS;
}

/* A program may step past time.end, up to which the files were checked. */
static void check_cover(forcing *f, const field *pattern, double target)
{
    const case_spec *const spec = f->site.spec;
    const long long last = (long long)pattern->line.count - 1;
    if (pattern->records && pattern->line.cycle == 0 &&
        target > fmax(spec->end, knot_time(&pattern->line, last))) {
        record_failure(&f->trouble, RIPA_BAD_INPUT,
                       "%s: its last record is %s, and the run is to reach %s; add files",
                       pattern->key, describe_record(spec, pattern, last).chars,
                       describe_time(spec, target).chars);
    }
}

/* Returns the time at which its records run out. */
static double cut_curve(forcing *f, curve *c, outlook coming, double head[CURVE_SLOTS])
{
    const stretch over = {f->site.spec, coming.from, coming.until, coming.target, coming.grain};
    head[CURVE_SPAN] = PIECES_IN_A_STEP;
    if (!c->records) {
        const series *const s = c->series.series;
        head[CURVE_LOOK] = s->formula && !has_knots(&s->line) ? coming.fall_time : 0;
        cut_series(&c->series, c->rule, over, f->run, &f->trouble);
        return INFINITY;
    }
    const field *const pattern = &c->records->slot->pattern;
    check_cover(f, pattern, coming.target);
    c->first_knot = cut_timeline(&pattern->line, over, f->run);
    head[CURVE_SPAN] = f->site.spec->fixed_dt > 0 ? PIECES_IN_A_STEP : 2;
    head[CURVE_HELD] = head[CURVE_WANTED] = (double)(c->records->knot - c->first_knot);
    return knot_time(&pattern->line, c->records->knot + 1);
}

double forcing_foresee(forcing *f, outlook coming)
{
    double held_until = INFINITY;
    if (!f->table) {
        return held_until;
    }
    double *next = f->table_values + f->curve_count * CURVE_SLOTS;
    memset(f->table_values, 0, f->curve_count * CURVE_SLOTS * sizeof *next);
    for (size_t n = 0; n < f->curve_count; n++) {
        curve *const c = &f->curves[n];
        double *const head = f->table_values + n * CURVE_SLOTS;
        if (c->reading != READ_NEVER) {
            held_until = fmin(held_until, cut_curve(f, c, coming, head));
            head[CURVE_READING] = c->reading;
            head[CURVE_NUMBER] = (double)c->number;
            head[CURVE_FIRST] = (double)(next - f->table_values);
            head[CURVE_COUNT] = (double)f->run->count;
            next = write_pieces(f, c->is_level ? coming.datum : 0, next);
        }
    }
    write_reals(&f->site.store, f->table, f->table_values, (size_t)(next - f->table_values));
    return held_until;
}

void forcing_catch_up(forcing *f)
{
    read_reals(&f->site.store, f->table, f->table_values, f->curve_count * CURVE_SLOTS);
    /* A rank whose device has failed must still follow the others. */
    team_broadcast(f->site.crew, 0, f->table_values, f->curve_count * CURVE_SLOTS * sizeof(double));
    for (size_t n = 0; n < f->curve_count; n++) {
        const curve *const c = &f->curves[n];
        if (c->records) {
            move_records(f, c->records,
                         c->first_knot +
                             (long long)f->table_values[n * CURVE_SLOTS + CURVE_WANTED]);
        }
    }
    start_reader(f);
}
