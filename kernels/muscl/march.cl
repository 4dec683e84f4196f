/* One step of `muscl`, stage by stage, as docs/schemes.md defines it. A plain version in NumPy
   checks it, in test_the_kernels_agree_with_the_reference. */

INLINE void load_state(site s)
{
    const parcel stored = stored_parcel(s);
    if (HAS_COEFFICIENT) {
        first_coefficients(s, stored);
    }
    const parcel p = first_half_of_sources(s, stored);
    const column c = p.c;
    const pond water = pond_of(table_of(s), c);
    put(s, H, c.h);
    put(s, SURFACE, water.level);
    put(s, MEAN_SURFACE, c.surface);
    put(s, WET_SHARE, water.share);
    put(s, sourced_plane(THETA_SCALAR), c.theta);
#define LOAD_TRACER(n) put(s, sourced_plane(TRACER(n)), p.tracers[n]);
    EACH_TRACER(LOAD_TRACER)
    put(s, U_X, read_field(s, s.block->old[FLOW_X]));
    if (DIMENSIONS == 2) {
        put(s, U_Y, read_field(s, s.block->old[FLOW_Y]));
    }
}

INLINE void cell_fluxes(site s)
{
    put(s, DIVERGENCE, flux_divergence(s));
    if (STRATIFIED) {
        put(s, STRATIFICATION, stratification(s));
    }
    outflow out;
    reconstruct(s, &out);
    limit_outflow(s, &out);
#if IS_NEST
    heed_offers(s, &out);
#endif
    store_outflow(s, &out);
    cargo weights = {0};
    EACH_CARRIED(load_outflow(s, q, &out, &weights));
    if (HAS_COEFFICIENT || KEEPS_GRADIENT) {
        midway_coefficients(at_moment(s, MIDWAY));
    }
}

INLINE void cell_update(site s)
{
    const vreal inv_new_depth = 1 / greater(transport_mass(s), FLT_MIN);
    EACH_CARRIED(transport_scalar(s, q, inv_new_depth));
    stabilise(s);
    EACH_AXIS(centre_flux, s);
    EACH_AXIS(centre_forcing, s);
    if (DIMENSIONS == 2) {
        EACH_AXIS(corner_flux, after(s, Y));
        shear_in_jumps(after(s, Y));
    }
}

/* The formulas' share of the cell's limits, and their maps. */
INLINE void finish_formulas(site s, parcel last, vreal limit[LIMITS])
{
    const site start = at_moment(s, AT_START);
    const local_state q = state_of(s, last, motion_at(s));
    vreal fault = greater(HAS_COEFFICIENT ? get(s, COEFFICIENT_FAULT) : 0,
                          HAS_TENDENCY ? greater(get(s, TENDENCY_FAULT), last.fault) : 0);
    vreal later_fault = 0;
    limit[LIMIT_RATE] += unless_covered(s, rate_of_formulas(s, q, &later_fault));
    update_own_maps(s, state_of(start, stored_parcel(s), motion_at(start)), q, &later_fault);
    report_fault(s, fault > 0 ? fault : later_fault, limit);
}

INLINE void finish_cell(site s, limits *found)
{
    parcel flowed = {{get(s, NEW_H), get(s, NEW_STORED_SURFACE), flowed_scalar(s, THETA_SCALAR)}};
#define TAKE_TRACER(n) flowed.tracers[n] = flowed_scalar(s, TRACER(n));
    EACH_TRACER(TAKE_TRACER)
    const parcel last = second_half_of_sources(s, flowed);
    vreal limit[LIMITS] = {unless_covered(s, cell_rate(s, flowed.c, last))};
    if (HAS_BOUND) {
        limit[LIMIT_BOUNDED] = unless_covered(s, last.bounded * place_in_tile(s));
    }
    if (HAS_FORMULAS) {
        finish_formulas(s, last, limit);
    }
    commit_parcel(s, last, get(s, NEW_U_X), get(s, NEW_U_Y), limit, found);
    update_maps(s, at_lowest_pixel(s, last.c));
}

/* Runs a stage with the shortcuts of skip/, which change no bit. */
#define FAST(stage, s) (prefetch_in_##stage(s), OFFSHORE_OR_NOT(stage, s))

/* STAGE(front, lag, margin, call) runs `call` at each site `s` of the row `lag` behind the one
   being loaded, and of `margin` cells around the tile. share_row lets a stage read what the last
   one wrote in other columns. Both are in shape/site.cl. */
INLINE void march(site front, limits *found)
{
    prefetch_row_end(front);

    /* Strang splitting: the first half step of sources and of diffusion. */
    STAGE(front, 0, 4, load_state(s));
    share_row();
    if (HAS_DILUTE) {
        STAGE(front, 0, 3, EACH_AXIS(dilute_old_flow, s));
        share_row();
    }
    if (ANY_DIFFUSION) {
        STAGE(front, 1, 3, diffuse_old_scalars(s));
        AT_EDGES(front, 1, book_edge_diffusion(s, true));
        share_row();
    }

    /* The velocity at the half step. */
    STAGE(front, 1, 2, FAST(predictor, s));
    if (HAS_COEFFICIENT || KEEPS_GRADIENT) {
        share_row();
    }

    /* MUSCL reconstruction, and the water and scalars that leave each cell. */
    STAGE(front, 2, 2, FAST(cell_fluxes, s));
    share_row();

    /* The new depth and scalars, the artificial viscosity and the fluxes of momentum. */
    STAGE(front, 3, 1, FAST(cell_update, s));
    if (OPEN_SIDES) {
        ON_OWN_CELLS(front, 3, EACH_AXIS(add_sides_to_budget, s));
    }
    if (TRANSECTS && !front.block->measuring) {
        ON_OWN_CELLS(front, 3, note_face_flows(s));
    }
    AT_EDGES(front, 3, book_edge_fluxes(s));
    share_row();

    /* The new velocity. */
    STAGE(front, 3, 0, FAST(momentum_update, s));

    /* The second half step of diffusion and of sources, and the CFL condition for the next step. */
    STAGE(front, 4, 0, finish_cell(at_moment(s, AT_END), found));
    AT_EDGES(front, 4, book_edge_faces(s));
}
