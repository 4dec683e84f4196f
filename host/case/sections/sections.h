/* Reads the sections of a case. Each has the files of this folder that start with its key. */
#ifndef RIPA_SECTIONS_H
#define RIPA_SECTIONS_H

#include "case/values/values.h"

/* grid_axes.c */
typedef struct {
    const char *range, *degrees, *count, *edges;
} axis_key_names;
extern const axis_key_names axis_keys[AXES];
bool read_range(node n, grid_axis *a);
/* `a` comes with its ends, which `range` gave, and with its default number of cells or 0. */
bool read_cell_count(node grid, int axis, node range, grid_axis *a);
/* `a` comes with the defaults, if there are any. */
bool read_axis(node grid, int axis, grid_axis *a);
bool is_chosen(node grid, int axis); /* whether the case gives the axis' extent */

/* grid_sphere.c. The first comes before any file is read, because on a sphere a file that states no
   CRS is in degrees. */
bool read_geometry(node grid);
bool read_sphere(node grid);

/* grid_region.c. Settles the grid's CRS, given that of the region in its axes, and moves the region
   there. If the user has `chosen` both axes, they stay as they are. */
bool place_region(case_reader *reader, const char *crs, bool chosen);
/* Moves a finished grid off a projection whose metres are not true. */
bool undo_distortion(node n);

/* grid.c */
bool read_grid(node root);
/* To about `most_cells` over the same region. 0 leaves it as it is. */
bool coarsen_grid(case_reader *reader, size_t most_cells);
/* These check the grid's size: as it is, or as far as `grid` states it in numbers. */
bool check_grid_size(case_reader *reader, const grid_axis axes[AXES], size_check check);
bool check_stated_size(node grid, size_check check);

/* grid_doubling.c. Halves every cell so many times. */
bool double_grid(case_reader *reader, size_t doublings);

/* subgrid.c. The first comes before any file is read, and the second once the grid is known. The
   third follows any coarsening, and the fourth the settling of the physics. */
bool check_subgrid(node n);
bool read_subgrid(node grid);
bool lay_pixels(case_reader *reader);
bool check_pixel_roughness(case_reader *reader);
/* NULL on failure. */
const side_survey *pixels_on_side(case_reader *reader, int side);

/* boundary*.c. All but the last read what one segment of a side prescribes. */
bool varies_along_side(node tide);
bool read_tide_field(node n, quantity wanted, side_input *input);
bool read_side_input(node n, quantity wanted, side_input *input);
bool read_side_series(node n, quantity wanted, side_input *input);
bool read_side_theta(node parent, side_input *input);
bool read_rating(node n, segment_spec *segment);
bool read_parent(node n, segment_spec *segment);
bool read_boundary(node boundary);

/* The physics is read before the grid, and settled after it. */
bool read_physics(node n);
bool settle_physics(case_reader *reader);
bool read_sources(node n);
bool share_sources(case_spec *base, failure *why); /* once all levels are read */
bool read_links(node n);                           /* likewise */

/* place_owners.c, for where a source or a link meets subgrid terrain. */
typedef struct {
    footprint cells, pixels;
    const char *label; /* for messages */
} place;
bool move_to_owners(case_reader *reader, place *places, size_t count);

/* soil.c. It follows read_tracers. */
bool is_soil(node infiltration);
bool read_soil(node infiltration);
bool read_tendencies(node n);

/* tracers.c. The second follows settle_physics, and the last all that may use a field. */
bool read_tracers(node n);
bool settle_tracers(node root);
bool read_entering_tracers(node n, const series **values);
bool read_members(node n, size_t limit); /* of an object of names, which needs muscl */
bool check_unused_fields(case_reader *reader);

bool read_uplift(node n);
bool read_gauges(node n, output_spec *output);
bool read_output(node output);
bool read_output_formulas(node output);
bool read_sections(node n);
bool check_flow_names(node output);

/* nests.c. It lays out the levels, and has `read` read the case again for each. `own` is the
   level's entry of `nests`, and has no `json` for one in between. */
typedef bool nest_reader(case_reader *base, case_spec *nest, node own);
bool read_nests(node n, const case_source *source, nest_reader *read);

#endif
