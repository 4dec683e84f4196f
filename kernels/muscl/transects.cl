/* The step notes the fluxes through the faces of each cell beside a section, for probes/flows.cl.
   A field holds 1 more than the cell's entry there, and 0 elsewhere. */

INLINE void note_face_flows(site s)
{
    const vreal entry = read_field(s, s.block->transect_cells);
    if (!any_lane(entry > 0)) {
        return;
    }
#pragma unroll
    for (int side = 0; side < 2 * DIMENSIONS; side++) {
        const vreal flux = mass_flux(shift(s, side / 2, side % 2), side / 2);
#pragma nounroll
        for (int lane = 0; lane < min(LANES, s.block->cells[X] - s.index[X]); lane++) {
            const int own = (int)lane_of(entry, lane) - 1;
            if (own >= 0) {
                s.block->face_flows[own * SIDES + side] = lane_of(flux, lane) + 0;
            }
        }
    }
}
