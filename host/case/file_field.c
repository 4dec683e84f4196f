/* A field from a file: its keys, where on Earth it lies, and what its values are in. */
#include "base/limits.h"
#include "case/accounts.h"
#include "data/archive.h"

#include <math.h>
#include <stdio.h>

bool read_selections(node n, raster *r)
{
    arena *const memory = &n.reader->spec->memory;
    if (!n.json || !read_object(n, NULL)) {
        return !n.json;
    }
    selection *next =
        arena_allocate(memory, (size_t)cJSON_GetArraySize(n.json), sizeof *next, n.reader->why);
    r->selections = next;
    for (const cJSON *item = n.json->child; next && item; item = item->next) {
        const node entry = child(n, item->string);
        double index = 0;
        const bool is_mean = cJSON_IsString(item) && strcmp(item->valuestring, "mean") == 0;
        if (!is_mean && (!cJSON_IsNumber(item) || !read_number(entry, NOT_NEGATIVE, &index) ||
                         index != floor(index) || index > 0x1p53)) {
            return refuse_key(entry,
                              "must be an index, a whole number counted from 0, or \"mean\"");
        }
        *next++ = (selection){arena_format(memory, n.reader->why, "%s", item->string),
                              is_mean ? MEAN_OF_ALL : (size_t)index};
        r->selection_count++;
    }
    return all_well(n.reader->why);
}

static bool read_fill(node n, field *f)
{
    f->fill = NAN;
    f->fills_from_nearest = cJSON_IsString(n.json);
    return f->fills_from_nearest ? read_choice(n, WORDS("nearest"), &(int){0})
                                 : read_number(n, ANY_NUMBER, &f->fill);
}

static bool fits_globe(const raster *r)
{
    const double half[AXES] = {axis_width(&r->axes[X], 0) / 2, axis_width(&r->axes[Y], 0) / 2};
    return r->axes[X].low + half[X] >= -361 && r->axes[X].high - half[X] <= 721 &&
           r->axes[Y].low + half[Y] >= -91 && r->axes[Y].high - half[Y] <= 91;
}

static bool is_whole(double value)
{
    return fabs(value - round(value)) < 1e-4 * value;
}

/* Only degrees come in sixtieths, and a flume or test grid lies at the origin or on an axis. */
static bool looks_like_degrees(const raster *r)
{
    const grid_axis *const x = &r->axes[X];
    const grid_axis *const y = &r->axes[Y];
    const double cell = axis_width(x, 0);
    if (!fits_globe(r) || x->low < -181 - cell || x->high > 361 + cell) {
        return false;
    }
    const double away[AXES] = {fmax(fmax(x->low, -x->high), 0), fmax(fmax(y->low, -y->high), 0)};
    const double distance = hypot(away[X], away[Y]);
    const bool along_axis = fabs(y->low) <= axis_width(y, 0) || fabs(y->high) <= axis_width(y, 0) ||
                            fabs(y->low + y->high) <= axis_width(y, 0);
    const bool in_sixtieths = is_whole(3600 * cell) && !is_whole(1000 * cell) && cell < 1;
    const bool spans_globe = fabs(x->high - x->low - 360) <= 1.01 * cell && y->low < -30;
    return spans_globe || (in_sixtieths && distance > 1) ||
           (cell < 1 && distance > 5 && (!along_axis || away[Y] > 1));
}

/* What the field's own `crs` says comes first, then the file, then the case. */
static bool settle_crs(node n, raster *r)
{
    const stated_crs usual = n.reader->crs;
    const bool on_sphere = is_sphere(&n.reader->spec->grid);
    const bool told = child(n, "crs").json != NULL;
    if (r->lacks_coordinates) {
        r->crs = (stated_crs){0};
        return forbid(child(n, "crs"), "an array without coordinates lies on the grid");
    }
    if (!r->crs.wkt) {
        const bool is_projected = is_real_crs(usual.wkt) && !is_in_degrees(usual.wkt);
        const bool says_degrees =
            fits_globe(r) && (r->is_dtopo ? n.reader->spec->grid.crs || looks_like_degrees(r)
                                          : r->coordinates == IN_DEGREES);
        r->crs =
            says_degrees && (!usual.wkt || is_projected) ? (stated_crs){DEGREES_CRS, 1, 0} : usual;
    }
    const bool in_degrees = is_real_crs(r->crs.wkt) && is_in_degrees(r->crs.wkt);
    if (r->is_profile && in_degrees && r->coordinates == IN_DEGREES) {
        return refuse_key(n,
                          "%s is a profile along longitudes; give its places in metres, or "
                          "\"crs\": \"local\" if they are",
                          r->name);
    }
    if (!r->is_profile && in_degrees &&
        (!fits_globe(r) || (r->coordinates == IN_LENGTHS && !told))) {
        return refuse_key(n,
                          "%s has its corner at (%.9g, %.9g), which cannot be degrees as %s; "
                          "give the field the projection that it is in%s",
                          r->name, r->axes[X].low, r->axes[Y].low,
                          on_sphere ? "the sphere's are" : "its \"crs\" says",
                          on_sphere ? ", as \"crs\"" : ", or \"crs\": \"local\"");
    }
    if (!r->is_profile && !r->crs.wkt && r->coordinates != IN_LENGTHS && looks_like_degrees(r)) {
        return refuse_key(
            n,
            "%s states no CRS, and its corner (%g, %g) looks like degrees; add \"crs\": "
            "\"EPSG:4326\" if it is in longitude and latitude, or \"crs\": \"local\" if in metres",
            r->name, r->axes[X].low, r->axes[Y].low);
    }
    r->crs.wkt = r->is_profile && in_degrees ? NULL : r->crs.wkt;
    settle_axes(r);
    r->crs.wkt = is_real_crs(r->crs.wkt) && !r->is_profile ? r->crs.wkt : NULL;
    return true;
}

static bool settle_values(node n, raster *r, measure wanted, conversion *found)
{
    const bool is_length = wanted.units && strcmp(wanted.units, "m") == 0;
    const bool scaled = child(n, "scale").json != NULL;
    if (is_length && !*r->units && r->crs.height_unit > 0 && r->crs.height_unit != 1) {
        snprintf(r->units, sizeof r->units, "%.15g m", r->crs.height_unit);
    }
    const bool in_feet =
        fabs(r->crs.unit - 0.3048) < 0.01 || fabs(r->axis_units[X] - 0.3048) < 0.01;
    if (is_length && in_feet && !*r->units && r->crs.height_unit == 0 && !scaled &&
        !child(n, "units").json) {
        return refuse_key(
            n,
            "%s has its places in feet, and does not say what its heights are in; add "
            "\"units\": \"m\", \"ft\" or \"US_survey_foot\"",
            r->name);
    }
    if (!read_conversion(n, r->name, r->units, wanted, found)) {
        return false;
    }
    found->scale *= wanted.is_elevation && r->positive_down && !scaled ? -1 : 1;
    return true;
}

/* ERA5 gives its rain as the depth that fell in the hour before each record. */
static bool settle_accumulation(node n, measure wanted, field_file *file)
{
    const node span = child(n, "accumulated");
    const raster *const r = &file->raster;
    if (!wanted.is_rainfall) {
        return forbid(span, "only rain and infiltration take it");
    }
    if (span.json || child(n, "units").json || child(n, "scale").json || !r->variable ||
        strcmp(r->variable, "tp") != 0 || strcmp(r->units, "m") != 0) {
        return read_duration(span, POSITIVE, &file->accumulated);
    }
    file->accumulated = 3600;
    return warn_key(n,
                    "%s is taken to hold the rain of the hour before each record, as ERA5 does and "
                    "ERA5-Land does not; \"accumulated\": \"1 h\" settles it",
                    r->name);
}

/* A minute is little to a tsunami, and a static uplift is usually given a second or so. */
static bool warn_of_frames(node n, const raster *r)
{
    const double end = n.reader->spec->end;
    const double brief = end > 0 ? fmin(fmax(end / 20, 10), 60) : 60;
    double from = 0;
    double until = 0;
    if (!find_dtopo_motion(r, brief, &from, &until, n.reader->why)) {
        return fail_within(n.reader->why, "%s: %s", n.key, r->name);
    }
    phrase when;
    snprintf(when.chars, sizeof when.chars, "from t = %g to %g s", from, until);
    if (from == until) {
        snprintf(when.chars, sizeof when.chars, "at t = %g s", until);
    }
    return until - fmin(from, 0) <= brief ||
           warn_key(n,
                    "the dtopo file %s moves the ground %s, but its last frame acts at once, at t "
                    "= 0, so waves come early, and too high if the motion is slow; count the run's "
                    "times from the motion, or give only the last frame, with t0 = 0",
                    r->name, when.chars);
}

/* `file` comes with what the user gave for all of a field's files. */
static bool read_file(node n, node path, measure wanted, field_file *file)
{
    raster *const r = &file->raster;
    const bool ok = read_path_or_array(path, &r->name, &r->image) &&
                    (describe_raster(r, &n.reader->spec->warnings, n.reader->why) ||
                     fail_within(n.reader->why, "%s: %s", n.key, r->name)) &&
                    settle_crs(n, r) && (!r->is_dtopo || warn_of_frames(n, r)) &&
                    settle_accumulation(n, wanted, file);
    wanted.accumulated = file->accumulated;
    return ok && settle_values(n, r, wanted, &file->conversion);
}

bool read_file_field(node n, measure wanted, field *f)
{
    const node paths = child(n, "file");
    const bool listed = cJSON_IsArray(paths.json) && wanted.when != TIMELESS;
    raster common = {.may_have_times = wanted.when != TIMELESS};
    common.asked = request_values(n, wanted);
    f->file_count = listed ? (size_t)cJSON_GetArraySize(paths.json) : 1;
    if (array_behind(paths) && array_behind(paths)->is_series) {
        return refuse_key(n, "cannot change in time, and so takes no series; give values in space");
    }
    if (!read_object(n, WORDS("file", "member", "variable", "select", "units", "scale", "offset",
                              "nodata", "crs", "cycle", "max_gap", "time_units", "accumulated")) ||
        !read_string(child(n, "member"), &common.member) ||
        !read_label(child(n, "variable"), &common.variable) ||
        !read_selections(child(n, "select"), &common) || !read_fill(child(n, "nodata"), f) ||
        !read_crs(child(n, "crs"), &common.crs) ||
        !read_string(child(n, "time_units"), &common.time_units)) {
        return false;
    }
    if (f->file_count == 0 || f->file_count > MAX_JOINED_FILES) {
        return refuse_key(paths, "must list from 1 to the limit of %d files", MAX_JOINED_FILES);
    }
    field_file *const files =
        arena_allocate(&n.reader->spec->memory, f->file_count, sizeof *files, n.reader->why);
    const cJSON *item = listed ? paths.json->child : NULL;
    for (size_t k = 0; files && k < f->file_count; k++) {
        files[k].raster = common;
        if (!read_file(n, item ? element(paths, item, k) : paths, wanted, &files[k])) {
            return false;
        }
        item = item ? item->next : NULL;
    }
    f->files = files;
    f->raster = files ? &files->raster : NULL;
    f->uses = USES_X | USES_Y;
    return files && read_records(n, wanted.when, f, files);
}

bool names_grid(node n)
{
    const node file = child(n, "file");
    if (child(n, "column").json || names_station(n)) {
        return false;
    }
    if (!cJSON_IsString(file.json) || child(n, "variable").json || child(n, "crs").json ||
        array_behind(file)) {
        return file.json != NULL;
    }
    arena scratch = {0};
    failure left_to_the_reader = {0};
    const char *const path =
        locate(n.reader, file.json->valuestring, &scratch, &left_to_the_reader);
    raster r = {.path = path ? unpack(path, cJSON_GetStringValue(child(n, "member").json), &scratch,
                                      &left_to_the_reader)
                             : NULL};
    bool is_grid = r.path && !is_text_file(r.path, &left_to_the_reader);
    if (r.path && !is_grid) {
        describe_ascii_grid(&r, &is_grid, &scratch, &left_to_the_reader);
    }
    arena_free(&scratch);
    return is_grid && all_well(&left_to_the_reader);
}
