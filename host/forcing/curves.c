/* The host's side of kernels/clock/curves.cl. */
#include "forcing/internal.h"

#include "base/machine.h"

#include <math.h>

static bool add_series(forcing *f, curve c, const series *s, failure *why)
{
    curve *const added = &f->curves[f->curve_count++];
    *added = c;
    return series_open(&added->series, s, &f->setup.spec->constants, why);
}

/* A prescribed water level drives the velocity between the last step's and this one's, so it is
   read at the start of the step. So is the flow that goes with it. */
static curve side_curve(const segment_spec *segment, int input)
{
    if (input == SIDE_THETA) {
        return (curve){.reading = READ_MIDDLE, .rule = FINITE_POSITIVE};
    }
    return (curve){.reading = holds_level(segment) ? READ_START : READ_MEAN,
                   .rule = ANY_FINITE,
                   .is_level = holds_level(segment) && input == SIDE_VALUE,
                   .is_inflow = input == SIDE_VALUE};
}

static int record_reading(const field *pattern, int usual)
{
    return pattern->line.is_stepped ? READ_INTERVALS : usual;
}

/* Each input of each segment has a curve, used or not, so that the clock can find it. */
static bool add_sides(forcing *f, failure *why)
{
    const case_spec *const spec = f->setup.spec;
    bool ok = true;
    for (size_t n = 0; ok && n < spec->segment_count * SIDE_INPUTS; n++) {
        const segment_spec *const segment = &spec->segments[n / SIDE_INPUTS];
        const side_input *const input = &segment->inputs[n % SIDE_INPUTS];
        curve c = side_curve(segment, (int)(n % SIDE_INPUTS));
        if (input->pace != PACE_SCALED) {
            const int of_records = c.reading == READ_START ? READ_RECORDS_AT_START : READ_RECORDS;
            c = (curve){.reading = input->pace == PACE_RECORDED
                                       ? record_reading(&input->pattern, of_records)
                                       : READ_NEVER};
        }
        c.number = segment_numbers(n / SIDE_INPUTS) + SEGMENT_INPUT + n % SIDE_INPUTS;
        ok = add_series(f, c, &input->uniform, why);
    }
    for (held_strip *strip = f->strips; ok && strip < f->strips + f->strip_count; strip++) {
        curve *const c = &f->curves[strip->segment * SIDE_INPUTS + (size_t)strip->input];
        c->strip = c->reading == READ_NEVER ? NULL : strip;
    }
    return ok;
}

static bool add_slots(forcing *f, failure *why)
{
    bool ok = true;
    for (size_t n = 0; ok && n < f->slot_count; n++) {
        const term_slot *const slot = f->slots[n].slot;
        curve c = {.number = (size_t)slot_numbers((int)n) + SLOT_VALUE, .rule = slot->input->rule};
        if (slot->pace == PACE_SCALED) {
            c.is_inflow = is_rain(slot);
            c.wetting = c.is_inflow ? &f->slots[n].most : NULL;
            c.reading = has_knots(&slot->factor.line) || c.is_inflow ? READ_MEAN : READ_MIDDLE;
            ok = add_series(f, c, &slot->factor, why);
        } else if (slot->pace == PACE_RECORDED) {
            c.reading = record_reading(&slot->pattern, READ_RECORDS);
            c.records = &f->slots[n];
            f->curves[f->curve_count++] = c;
        }
    }
    return ok;
}

static bool add_sources(forcing *f, failure *why)
{
    static const double as_it_is = 1;
    const physics_spec *const physics = &f->setup.spec->physics;
    bool ok = true;
    for (size_t n = 0; ok && n < physics->source_count; n++) {
        const source_spec *const source = &physics->sources[n];
        const size_t first = NUMBER_SOURCE + n * SOURCE_NUMBERS;
        const curve rise = {READ_MEAN, first + SOURCE_RISE, .is_inflow = true,
                            .wetting = &as_it_is};
        const curve theta = {READ_MIDDLE, first + SOURCE_THETA, .rule = FINITE_POSITIVE};
        ok = add_series(f, rise, &source->rise, why) &&
             (!source->theta.key || add_series(f, theta, &source->theta, why));
    }
    return ok;
}

static bool add_entering(forcing *f, size_t inlet, const series *values, failure *why)
{
    const size_t tracers = f->setup.spec->tracer_count;
    bool ok = true;
    for (size_t n = 0; ok && values && n < tracers; n++) {
        const curve c = {READ_MIDDLE, NUMBER_ENTERING + inlet * tracers + n, .rule = ANY_FINITE};
        ok = !values[n].key || add_series(f, c, &values[n], why);
    }
    return ok;
}

static bool add_tracers(forcing *f, failure *why)
{
    const case_spec *const spec = f->setup.spec;
    bool ok = true;
    for (size_t n = 0; ok && n < spec->segment_count; n++) {
        ok = add_entering(f, n, spec->segments[n].tracers, why);
    }
    for (size_t n = 0; ok && n < spec->physics.source_count; n++) {
        ok = add_entering(f, MAX_SEGMENTS + n, spec->physics.sources[n].tracers, why);
    }
    return ok;
}

/* A level evaluates them all, if any link has its home there. */
static bool add_links(forcing *f, failure *why)
{
    const case_spec *const spec = f->setup.spec;
    const flow_set *const set = flows_of(spec);
    bool is_home = false;
    bool ok = true;
    for (size_t n = 0; n < set->link_count; n++) {
        is_home = is_home || set->links[n].home == spec->nest.index;
    }
    for (size_t n = 0; ok && is_home && n < set->series_count; n++) {
        const curve c = {READ_MEAN, NUMBER_LINK_SERIES_WITH(spec->tracer_count) + n,
                         .rule = ANY_FINITE};
        ok = add_series(f, c, &set->series[n], why);
    }
    return ok;
}

/* The count includes one more piece, which marks their end. */
static size_t most_pieces(const curve *c)
{
    const series *const s = c->series.series;
    if (c->reading == READ_NEVER) {
        return 0;
    }
    const bool is_bounded =
        c->reading < READ_RECORDS && !is_function(s) && s->line.cycle == 0 && s->line.every == 0;
    return 1 + (is_bounded ? smaller(s->line.count + 1, MOST_PIECES) : MOST_PIECES);
}

/* The factor g / dx^2, for each axis, that turns a rise of the water into NUMBER_WETTING: see
   kernels/clock/inflow.cl. */
static double wetting_scale(const case_spec *spec)
{
    return spec->gravity * spec->grid.dimensions / pow(narrowest_cell(&spec->grid), 2);
}

bool open_curves(forcing *f, failure *why)
{
    const case_spec *const spec = f->setup.spec;
    f->wetting_scale = wetting_scale(spec);
    f->curves =
        arena_allocate(&f->memory,
                       spec->segment_count * (SIDE_INPUTS + spec->tracer_count) + f->slot_count +
                           spec->physics.source_count * (SOURCE_NUMBERS + spec->tracer_count) +
                           flows_of(spec)->series_count,
                       sizeof *f->curves, why);
    const bool ok = f->curves && add_sides(f, why) && add_slots(f, why) && add_sources(f, why) &&
                    add_tracers(f, why) && add_links(f, why);
    size_t used = 0;
    for (size_t n = 0; ok && n < f->curve_count; n++) {
        used += most_pieces(&f->curves[n]);
    }
    if (ok && used > 0) {
        const size_t values = f->curve_count * CURVE_SLOTS + used * PIECE_SLOTS;
        f->table = device_allocate(f->setup.store.device, values * f->setup.store.real_bytes);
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

/* The field between whose records a curve interpolates; NULL for a series. */
static const field *pattern_of(const forcing *f, const curve *c)
{
    if (c->strip) {
        return &input_of(f, c->strip)->pattern;
    }
    return c->records ? &c->records->slot->pattern : NULL;
}

static void move_curve(forcing *f, const curve *c, long long knot)
{
    c->strip ? move_strip(f, c->strip, knot) : move_records(f, c->records, knot);
}

static double hold_curve(forcing *f, curve *c, double time)
{
    const field *const pattern = pattern_of(f, c);
    if (!pattern) {
        const double value = series_value(&c->series, time);
        check_moment(f->setup.spec, c->series.series, c->rule, value, time, &f->trouble);
        return value;
    }
    /* Exactly at a knot, take the records that lead up to it, since those beyond may lie past the
       end of the run. */
    long long knot = knot_before(&pattern->line, time);
    knot -= time > 0 && knot_time(&pattern->line, knot) == time;
    move_curve(f, c, knot);
    return share_past(&pattern->line, knot, time);
}

/* The greatest rate of a rain that no series scales. The clock cannot look ahead in one that moves,
   and so assumes a cloudburst of 100 mm/h. */
static double steady_rain(const forcing *f)
{
    const double cloudburst = 0.1 / 3600;
    for (const held_slot *held = f->slots; held < f->slots + f->slot_count; held++) {
        if (is_rain(held->slot) && held->slot->pace != PACE_SCALED) {
            return fmax(held->most, held->slot->pace > PACE_SCALED ? cloudburst : 0);
        }
    }
    return 0;
}

void forcing_set_time(forcing *f, double time, double datum, double numbers[NUMBERS])
{
    f->datum = datum;
    for (size_t n = 0; n < f->slot_count; n++) {
        const term_slot *const slot = f->slots[n].slot;
        double *const own = numbers + slot_numbers((int)n);
        own[SLOT_VALUE] = slot->input->form == AS_PARAMETER ? slot->given.number : 1;
        own[SLOT_ONE_ROW] = is_uniform(&slot->pattern);
    }
    double wetting = 0;
    for (curve *c = f->curves; c < f->curves + f->curve_count; c++) {
        numbers[c->number] = hold_curve(f, c, time);
        wetting = fmax(wetting, c->wetting ? *c->wetting * numbers[c->number] : 0);
    }
    start_reader(f);
    forcing_sample_live(f, time, 0);
    send_sides(f, numbers);
    numbers[NUMBER_STEADY_WETTING] = f->wetting_scale * steady_rain(f);
    numbers[NUMBER_WETTING] = fmax(f->wetting_scale * wetting, numbers[NUMBER_STEADY_WETTING]);
}

static void write_time(const forcing *f, double time, double pair[2])
{
    pair[0] = f->setup.spec->single ? (float)time : time;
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
    const case_spec *const spec = f->setup.spec;
    const long long last = (long long)pattern->line.count - 1;
    if (pattern->records && pattern->line.cycle == 0 &&
        target > fmax(spec->end, knot_time(&pattern->line, last))) {
        record_failure(&f->trouble, RIPA_BAD_INPUT,
                       "%s: its last record is %s, and the run is to reach %s; add files",
                       pattern->key, describe_record(spec->start, pattern, last).chars,
                       describe_time(spec->start, target).chars);
    }
}

/* Cuts a curve into pieces for the coming steps. Returns the time at which its records run out. */
static double cut_curve(forcing *f, curve *c, time_window coming, double head[CURVE_SLOTS])
{
    const time_span over = {f->setup.spec, coming.from, coming.until, coming.target,
                            coming.time_resolution};
    head[CURVE_SPAN] = PIECES_IN_A_STEP;
    const field *const pattern = pattern_of(f, c);
    if (!pattern) {
        const series *const s = c->series.series;
        head[CURVE_IS_INFLOW] = c->is_inflow;
        head[CURVE_WETTING] = c->wetting ? f->wetting_scale * *c->wetting : 0;
        head[CURVE_SAMPLING] = is_function(s) && !has_knots(&s->line) ? coming.fall_time : 0;
        cut_series(&c->series, c->rule, over, f->run, &f->trouble);
        return INFINITY;
    }
    const long long knot = c->strip ? c->strip->knot : c->records->knot;
    check_cover(f, pattern, coming.target);
    c->first_knot = cut_timeline(&pattern->line, over, f->run);
    head[CURVE_SPAN] = f->setup.spec->fixed_dt > 0 ? PIECES_IN_A_STEP : 2;
    head[CURVE_HELD] = head[CURVE_WANTED] = (double)(knot - c->first_knot);
    return knot_time(&pattern->line, knot + 1);
}

double forcing_send_curves(forcing *f, time_window coming)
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
    write_reals(&f->setup.store, f->table, f->table_values, (size_t)(next - f->table_values));
    return held_until;
}

void forcing_swap_records(forcing *f, double numbers[NUMBERS])
{
    read_reals(&f->setup.store, f->table, f->table_values, f->curve_count * CURVE_SLOTS);
    /* A rank whose device has failed must still follow the others. */
    team_broadcast(f->setup.team, 0, f->table_values,
                   f->curve_count * CURVE_SLOTS * sizeof(double));
    for (size_t n = 0; n < f->curve_count; n++) {
        const curve *const c = &f->curves[n];
        if (pattern_of(f, c)) {
            move_curve(f, c,
                       c->first_knot + (long long)f->table_values[n * CURVE_SLOTS + CURVE_WANTED]);
        }
    }
    send_sides(f, numbers);
    start_reader(f);
}
