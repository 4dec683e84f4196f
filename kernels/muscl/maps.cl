/* Maps of the highest surface and speed, and of arrival time. Each starts as NaN, and stays so
   where the water never stood or the wave never came. */

/* With a `sign` of -1 it lowers the map. */
INLINE void raise_map(site s, int map, vmask wet, vreal value, int sign)
{
    const vreal so_far = read_field(s, s.block->maps[map]);
    /* A resumed run measures again, and must not see more than an unbroken one. */
    const vmask higher =
        s.block->measuring ? isnan(so_far) : !(sign > 0 ? so_far >= value : so_far <= value);
    write_field(s, s.block->maps[map], wet & higher ? value : so_far);
}

INLINE void update_maps(site s, column c)
{
    const vmask wet = c.h > number(s, NUMBER_WET_DEPTH);
    const vreal surface = c.surface;
    if (MAXIMA) {
        const vreal v = DIMENSIONS == 2 ? face_sum(s, Y, NEW_U_Y) : 0;
        raise_map(s, MAP_SURFACE, wet, surface, 1);
        raise_map(s, MAP_SPEED, wet, 0.5f * sqrt(square(face_sum(s, X, NEW_U_X)) + square(v)), 1);
    }
    if (ARRIVAL) {
        vreal first = read_field(s, s.block->maps[MAP_FIRST_SURFACE]);
        if (s.block->measuring) {
            first = isnan(first) ? surface : first;
            write_field(s, s.block->maps[MAP_FIRST_SURFACE], first);
        }
        const vreal arrival = read_field(s, s.block->maps[MAP_ARRIVAL]);
        const vmask arrives =
            wet & isnan(arrival) & (fabs(surface - first) > number(s, NUMBER_ARRIVAL_HEIGHT));
        write_field(s, s.block->maps[MAP_ARRIVAL], arrives ? s.block->end_time : arrival);
    }
}
