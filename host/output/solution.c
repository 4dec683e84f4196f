#include "output/solution.h"

#include "base/machine.h"
#include "data/raster/cf_file.h"
#include "output/derived.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

file_path folder_of(const char *folder, const case_spec *spec)
{
    return spec->nest.name ? path_in(path_in(folder, NEST_FOLDER).chars, spec->nest.name)
                           : path_in(folder, "");
}

const char *name_of_map(const case_spec *spec, int map)
{
    return map < WRITTEN_MAPS ? map_names[map]
           : map >= MAP_OWN   ? spec->output.maps[map - MAP_OWN].name
                              : NULL;
}

void decode_map(const case_spec *spec, int map, double datum, double time, double *values,
                size_t count)
{
    const bool is_mean = map >= MAP_OWN && spec->output.maps[map - MAP_OWN].kind == MAP_OF_MEANS;
    for (size_t n = 0; (is_mean || map == MAP_SURFACE) && n < count; n++) {
        values[n] = !is_mean ? values[n] + datum : time > 0 ? values[n] / time : NAN;
    }
}

static void put_axis(dataset *file, const case_spec *spec, int axis)
{
    enum { RUN = 1024 };
    const axis_variables names = variables_of_axis(&spec->grid, axis);
    const grid_axis *const a = &spec->grid.axes[axis];
    for (size_t first = 0; first < a->cells; first += RUN) {
        const size_t count = smaller(RUN, a->cells - first);
        double centres[RUN];
        double bounds[2 * RUN];
        double edges[RUN + 1];
        for (size_t n = 0; n < count; n++) {
            centres[n] = axis_centre(a, first + n);
            bounds[2 * n] = edges[n] = axis_edge(a, first + n);
            bounds[2 * n + 1] = edges[n + 1] = axis_edge(a, first + n + 1);
        }
        put_slab(file, names.centres, (slab){.first_column = first, .columns = count}, centres);
        put_slab(file, names.bounds, (slab){.first_row = first, .rows = count, .columns = 2},
                 bounds);
        if (spec->output.staggered) {
            put_slab(file, names.faces, (slab){.first_column = first, .columns = count + 1}, edges);
        }
    }
}

static double field_bytes(const case_spec *spec)
{
    const grid_axis *const axes = spec->grid.axes;
    return (double)(axes[X].cells + 1) * (double)(axes[Y].cells + 1) * (spec->single ? 4 : 8);
}

bool solution_create(solution_file *s, const case_spec *spec, const char *folder, failure *why)
{
    *s = (solution_file){.spec = spec, .path = path_in(folder, "solution.nc")};
    dataset_create(&s->file, fresh_partial_path(s->path.chars).chars, field_bytes(spec));
    s->file.path = s->path;
    define_solution(&s->file, spec);
    NC_TRY(&s->file, nc_enddef(s->file.id));
    put_axis(&s->file, spec, X);
    if (spec->grid.dimensions == 2) {
        put_axis(&s->file, spec, Y);
    }
    return dataset_written(&s->file, why);
}

/* netCDF cannot drop records, but their count is a big-endian number after the file's signature. */
static bool set_record_count(const char *path, size_t records, failure *why)
{
    unsigned char start[12] = {0};
    const int descriptor = open(path, O_RDWR | O_CLOEXEC);
    bool ok = descriptor >= 0 && pread(descriptor, start, sizeof start, 0) == sizeof start;
    const size_t width = start[3] == 5 ? 8 : 4;
    for (size_t n = 0; n < width; n++) {
        start[3 + width - n] = (unsigned char)(records >> 8 * n);
    }
    ok = (ok && pwrite(descriptor, start + 4, width, 4) == (ssize_t)width) ||
         cannot_write(why, path, strerror(errno));
    if (descriptor >= 0) {
        close(descriptor);
    }
    return ok;
}

/* netCDF would read what is missing as zeros. */
static bool check_length(const char *path, failure *why)
{
    int id = 0;
    failure cause = {0};
    lock_netcdf();
    const bool whole =
        cf_open(path, (file_image){0}, &id, &cause) && cf_check(nc_close(id), &cause);
    unlock_netcdf(NC_NOERR);
    return whole || refuse(why, "%s is shorter than at the checkpoint; " RESTORE_OR_RESTART, path);
}

/* The header grows in a copy, which takes the place of the file once it is whole. */
static bool rewrite_header(const char *path, const case_spec *spec, failure *why)
{
    char *const target = realpath(path, NULL); /* a link may lead to a larger disk */
    if (!target) {
        return cannot_write(why, path, strerror(errno));
    }
    if (copy_to_partial(target, why)) {
        dataset copy;
        dataset_continue(&copy, partial_path(target).chars, field_bytes(spec));
        NC_TRY(&copy, nc_redef(copy.id));
        describe_run(&copy, spec);
        NC_TRY(&copy, nc_enddef(copy.id));
        dataset_close(&copy);
        dataset_written(&copy, why);
    }
    const bool ok = publish(target, true, why);
    free(target);
    return ok;
}

bool solution_reopen(solution_file *s, const case_spec *spec, const char *folder, size_t records,
                     warnings *notes, failure *why)
{
    *s = (solution_file){.spec = spec, .path = path_in(folder, "solution.nc"), .records = records};
    const char *const path = s->path.chars;
    if (!set_record_count(path, records, why) || !check_length(path, why)) {
        return false;
    }
    (void)fresh_partial_path(path); /* removes the copy of a resume that was killed */
    dataset_continue(&s->file, path, field_bytes(spec));
    const bool same_epoch = !s->file.error && has_same_epoch(&s->file, spec);
    if (!s->file.error && !(same_epoch && restate_case(&s->file, spec))) {
        /* The run can do without the text of its case, but not without its dates. */
        failure no_copy = {0};
        dataset_close(&s->file);
        if (!rewrite_header(path, spec, same_epoch ? &no_copy : why) &&
            !(same_epoch &&
              add_warning(notes, why,
                          "%s keeps the earlier case in its attribute \"case\", since a "
                          "longer one needs a copy of the file (%s)",
                          path, no_copy.message))) {
            return false;
        }
        dataset_continue(&s->file, path, field_bytes(spec));
    }
    return dataset_written(&s->file, why);
}

/* `values` has room for the band. */
static void put_areas(solution_file *s, const band *b, double *values)
{
    const grid_spec *const grid = &s->spec->grid;
    const slab part = {0, b->first_row, b->rows, 0, grid->axes[X].cells};
    for (size_t row = 0; row < part.rows; row++) {
        const double area = plane_width(grid, X, 0) * row_breadth(grid, part.first_row + row);
        for (size_t i = 0; i < part.columns; i++) {
            values[row * part.columns + i] = area;
        }
    }
    put_slab(&s->file, "cell_area", part, values);
}

static void put_as_held(solution_file *s, const band *b, const char *name, const double *held,
                        double *values)
{
    const slab part = {s->records, b->first_row, b->rows, 0, s->spec->grid.axes[X].cells};
    for (size_t row = 0; row < part.rows; row++) {
        memcpy(values + row * part.columns, held + row * b->pitch, part.columns * sizeof *values);
    }
    put_slab(&s->file, name, part, values);
}

bool solution_put_band(solution_file *s, const band *b, failure *why)
{
    double *const values = malloc((b->rows + 1) * b->pitch * sizeof *values);
    if (!values) {
        return out_of_memory(why);
    }
    for (ripa_field which = RIPA_DEPTH; which <= RIPA_V_FACE; which++) {
        if (find_variable(&s->file, field_names[which]) < 0 ||
            (which == RIPA_BOTTOM && s->records > 0)) {
            continue;
        }
        const slab part = {s->records, b->first_row, b->rows + (which == RIPA_V_FACE), 0,
                           field_width(&s->spec->grid, which)};
        for (size_t row = 0; row < part.rows; row++) {
            decode_row(b, which, row, values + row * part.columns);
        }
        put_slab(&s->file, field_names[which], part, values);
    }
    if (b->ponds[POND_WET_SHARE]) {
        put_as_held(s, b, "wet_share", b->ponds[POND_WET_SHARE], values);
    }
    for (size_t n = 0; n < s->spec->tracer_count; n++) {
        put_as_held(s, b, s->spec->tracers[n].name, b->fields[FIRST_TRACER + n], values);
    }
    if (s->records == 0 && is_sphere(&s->spec->grid)) {
        put_areas(s, b, values);
    }
    free(values);
    return dataset_written(&s->file, why);
}

/* From the record as it stands in the file, which has the neighbours that a band lacks. */
static void put_derived(solution_file *s, int which)
{
    const case_spec *const spec = s->spec;
    const grid_axis *const axes = spec->grid.axes;
    const stored_flow flow = flow_of_case(spec, read_from_file, &s->file);
    const size_t rows = rows_per_band(axes[X].cells);
    double *const values = malloc(rows * axes[X].cells * sizeof *values);
    NC_TRY(&s->file, values ? NC_NOERR : NC_ENOMEM);
    for (size_t first = 0; !s->file.error && first < axes[Y].cells; first += rows) {
        const slab part = {s->records, first, smaller(rows, axes[Y].cells - first), 0,
                           axes[X].cells};
        if (which == POTENTIAL_VORTICITY) {
            get_slab(&s->file, derived_names[which], part, values);
        }
        const bool is_derived = derive_field(&flow, which, part, values);
        NC_TRY(&s->file, is_derived ? NC_NOERR : NC_ENOMEM);
        put_slab(&s->file, derived_names[which], part, values);
    }
    free(values);
}

bool solution_end_record(solution_file *s, double time, failure *why)
{
    for (int which = 0; which < DERIVED_FIELDS; which++) {
        if (s->spec->output.derived[which]) {
            put_derived(s, which);
        }
    }
    put_slab(&s->file, "time", (slab){.first_column = s->records, .columns = 1}, &time);
    NC_TRY(&s->file, nc_sync(s->file.id));
    if (!dataset_written(&s->file, why) ||
        (s->records == 0 && !publish(s->path.chars, false, why))) {
        return false;
    }
    s->records++;
    return true;
}

bool solution_close(solution_file *s, failure *why)
{
    if (!s->file.open) {
        return true;
    }
    dataset_close(&s->file);
    const bool closed = dataset_written(&s->file, why);
    if (s->records == 0) {
        unlink(partial_path(s->path.chars).chars);
        return closed;
    }
    /* Closing counts a record that a failure left unfinished. */
    return set_record_count(s->path.chars, s->records, why) && closed;
}
