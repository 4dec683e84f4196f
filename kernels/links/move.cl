/* How much each link moves. It acts between two steps, and the flow feels the mean of the levels
   before and after. So its law is solved for that mean: the implicit midpoint rule. This is ours;
   see test_links.py. */

/* A link, turned the way that it flows. */
typedef struct {
    global real *row;
    global const real *code;
    int law, source; /* the end that gives */
    mouth intake, outlet;
    real intake_sill, outlet_sill;
    real gravity, datum, time, given;
} conduit;

INLINE real input_of(global const real *row, global const real *numbers, int which)
{
    global const real *const input = row + LINK_INPUT_WITH(TRACERS) + 2 * which;
    return input[1] < 0 ? input[0] : numbers[NUMBER_LINK_SERIES + (int)input[1]];
}

/* Its discharge, once a volume has passed. */
INLINE real flow_after(const conduit *c, real volume)
{
    const real head = c->intake.level - volume / c->intake.area;
    const real tail = c->outlet.level + volume / c->outlet.area;
    global const real *const size = c->row + LINK_SIZE;
    const real way = c->source == FROM ? 1 : -1;
    if (c->law == LAW_GIVEN) {
        return way * c->given;
    }
    if (c->law == LAW_FORMULA) {
        const real names[LINK_NAMES] = {c->time, c->datum + (way > 0 ? head : tail),
                                        c->datum + (way > 0 ? tail : head), c->row[LINK_RUNNING]};
        return way * run_formula(c->code, (int)c->row[LINK_CODE_LENGTH], names);
    }
    if (head <= greater(tail, greater(c->intake_sill, c->outlet_sill))) {
        return 0;
    }
    return c->law == LAW_WEIR
               ? weir_flow(size, head - c->intake_sill, tail - c->intake_sill)
               : culvert_flow(c->law == LAW_PIPE, size, c->gravity, c->intake_sill - c->outlet_sill,
                              head - c->outlet_sill, tail - c->outlet_sill);
}

/* No link moves more than would stop it. For a structure that levels its ends, or leaves its intake
   at the sill. */
INLINE real until_stopped(const conduit *c, real volume)
{
    if (c->law >= LAW_WEIR) {
        const real sill = greater(c->intake_sill, c->outlet_sill);
        const real levelling =
            (c->intake.level - c->outlet.level) / (1 / c->intake.area + 1 / c->outlet.area);
        return lesser(volume, lesser(levelling, (c->intake.level - sill) * c->intake.area));
    }
    if (!HAS_LINK_FORMULAS || flow_after(c, volume) > 0) {
        return volume;
    }
    real flowing = 0;
    for (int round = 0; round < 20; round++) {
        const real middle = mean(flowing, volume);
        const bool flows = flow_after(c, middle) > 0;
        flowing = flows ? middle : flowing;
        volume = flows ? volume : middle;
    }
    return flowing;
}

/* The volume, up to `most`, that the law passes in `span` at the mean levels. By false position,
   in its Illinois form. */
INLINE real solve_midpoint(const conduit *c, real span, real first_flow, real most)
{
    real ends[2] = {0, most};
    real excess[2] = {span * first_flow, span * flow_after(c, 0.5f * most) - most};
    real volume = most;
    for (int round = 0, last = -1; excess[1] < 0 && round < 12; round++) {
        volume = ends[0] + (ends[1] - ends[0]) * excess[0] / (excess[0] - excess[1]);
        const real own = span * flow_after(c, 0.5f * volume) - volume;
        if (!(fabs(own) > 0x1p-13f * volume)) {
            break;
        }
        const int side = own < 0;
#pragma unroll
        for (int k = 0; k < 2; k++) {
            excess[k] = k == side ? own : side == last ? 0.5f * excess[k] : excess[k];
            ends[k] = k == side ? volume : ends[k];
        }
        last = side;
    }
    return volume;
}

/* The water that comes out, and what the link has added to it. */
INLINE void load_water(const conduit *c, global const real *numbers, real volume)
{
    global real *const scalars = c->row + LINK_SCALAR_WITH(TRACERS);
    real warming = input_of(c->row, numbers, GIVEN_WARMING);
    FOR_TRACERS (n) {
        const real own = mean_scalar(&c->intake, 1 + n);
        const real given = input_of(c->row, numbers, GIVEN_TRACER + n);
        scalars[1 + n] = isnan(given) ? own : given;
        warming += WEIGHS(n) ? numbers[NUMBER_WEIGHT + n] * (scalars[1 + n] - own) : 0;
        add_to_pair(c->row + LINK_ADDED + 2 * (1 + n), volume * (scalars[1 + n] - own));
    }
    const real theta = mean_scalar(&c->intake, 0);
    scalars[0] = greater(theta + warming, 0x1p-20f);
    add_to_pair(c->row + LINK_ADDED, volume * (scalars[0] - theta));
}

INLINE conduit turned(conduit c)
{
    conduit other = c;
    other.source = TO;
    other.intake = c.outlet;
    other.outlet = c.intake;
    other.intake_sill = c.outlet_sill;
    other.outlet_sill = c.intake_sill;
    return other;
}

INLINE conduit conduit_of(global real *row, global const real *code, global real *mouths,
                          global const real *numbers, global const real *clock)
{
    conduit c = {row,
                 code + 2 * (int)row[LINK_CODE],
                 (int)row[LINK_LAW],
                 FROM,
                 mouth_of(row + LINK_END, mouths),
                 mouth_of(row + LINK_END + END_SLOTS, mouths),
                 .gravity = numbers[NUMBER_GRAVITY],
                 .datum = numbers[NUMBER_DATUM],
                 .time = clock[CLOCK_TIME] + 0.5f * clock[CLOCK_DT],
                 .given = input_of(row, numbers, GIVEN_DISCHARGE)};
    global const real *const sills = row + LINK_SIZE + SIZE_SILL;
    c.intake_sill = isnan(sills[FROM]) ? c.intake.ground : sills[FROM] - c.datum;
    c.outlet_sill = isnan(sills[TO]) ? c.outlet.ground : sills[TO] - c.datum;
    const bool runs_back =
        c.law >= LAW_WEIR ? c.outlet.level > c.intake.level && row[LINK_SIZE + SIZE_ONE_WAY] == 0
                          : flow_after(&c, 0) < 0;
    return runs_back ? turned(c) : c;
}

/* A step that is cut short to land on a record finds the levels as the whole steps before left
   them, and so takes their discharge. */
INLINE real usual_step(global const real *row, global const real *numbers, global const real *clock)
{
    const real allowed = numbers[NUMBER_FIXED_DT] > 0 ? numbers[NUMBER_FIXED_DT]
                                                      : numbers[NUMBER_CFL] / clock[CLOCK_RATE];
    return greater(clock[CLOCK_DT], lesser(row[LINK_LAST_DT], allowed));
}

/* A link is running from when its law first gives a flow until that stops it. */
INLINE real find_discharge(const conduit *c, real span, real dry_depth)
{
    const real first_flow = flow_after(c, 0);
    c->row[LINK_RUNNING] = first_flow > 0;
    if (!isfinite(first_flow)) {
        return NAN;
    }
    const real flow = c->law == LAW_FORMULA && first_flow > 0 ? flow_after(c, 0) : first_flow;
    if (!(flow > 0) || c->intake.volume <= dry_depth * c->intake.area) {
        return 0;
    }
    const real wanted = lesser(span * flow, (1 - 64 * EPSILON) * c->intake.volume);
    const real most = until_stopped(c, wanted);
    const real volume = solve_midpoint(c, span, flow, most);
    c->row[LINK_RUNNING] = volume < most || most == wanted;
    return volume / span;
}

/* The step was chosen before a sudden flow was known. So that may give its outlet no more than the
   step can follow, and shortens the next one, as rain does in clock/inflow.cl. */
kernel void move_water(global real *links, int count, int home, global const real *code,
                       global real *mouths, global const real *numbers, global const real *clock)
{
    global real *const row = links + get_global_id(0) * LINK_SLOTS;
    if (get_global_id(0) >= count || row[LINK_HOME] != home || clock[CLOCK_PHASE] == PHASE_IDLE) {
        return;
    }
    const conduit c = conduit_of(row, code, mouths, numbers, clock);
    const real dt = clock[CLOCK_DT];
    const real span = usual_step(row, numbers, clock);
    const real flow = find_discharge(&c, span, numbers[NUMBER_DRY_DEPTH]);
    global real *const outlet = row + LINK_END + (1 - c.source) * END_SLOTS;
    row[LINK_LAST_DT] = dt;
    row[LINK_ASKED] += fabs(c.given) * dt;
    row[LINK_STRETCH] = span / dt;
    row[LINK_RATE] = row[LINK_END + END_RATE] = row[LINK_END + END_SLOTS + END_RATE] = 0;
    row[LINK_MOVED] = isnan(flow) ? NAN : 0;
    if (!(flow * dt > 0)) {
        return;
    }
    const real buoyancy = c.gravity * mean_scalar(&c.intake, 0);
    const real stiffness = buoyancy * row[LINK_INV_SPAN] / c.outlet.area;
    const real volume =
        numbers[NUMBER_FIXED_DT] > 0 ? flow * dt : lesser(flow * dt, 1 / (stiffness * dt * dt));
    row[LINK_RATE] = cbrt((float)(stiffness * flow));
    row[LINK_MOVED] = c.source == FROM ? volume : -volume;
    row[LINK_GROSS] += volume;
    load_water(&c, numbers, volume);
    draw_from(&c.intake, volume);
    outlet[END_RATE] =
        sqrt(DIMENSIONS * buoyancy * deliver_to(c.outlet, volume)) * outlet[END_INV_SIZE];
}
