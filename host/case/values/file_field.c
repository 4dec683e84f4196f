/* Reads a field's files: lists them, describes each, and settles what its keys say. */
#include "base/limits.h"
#include "case/keys/reports.h"
#include "case/values/sums.h"
#include "data/files/archive.h"
#include "data/files/sidecars.h"

#include <math.h>
#include <stdio.h>

static bool read_fill(node n, field *f)
{
    f->fill = NAN;
    f->fills_from_nearest = cJSON_IsString(n.json);
    return f->fills_from_nearest ? read_choice(n, WORDS("nearest"), &(int){0})
                                 : read_number(n, ANY_NUMBER, &f->fill);
}

/* Warns if a dtopo file's motion takes long, since it is applied at once. A minute is little to a
   tsunami, and a static uplift is usually given a second or so. */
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

/* The files of a long list mostly lie on one grid, which is then kept once. */
static void share_grid(const case_reader *reader, raster *r, const raster *before)
{
    arena *const owner = &reader->spec->memory;
    if (r->format != before->format || r->format->details_size == 0) {
        return;
    }
    if (memcmp(r->details, before->details, r->format->details_size) == 0) {
        arena_give_back(owner, r->details);
        r->details = before->details;
    }
    if (r->crs.wkt && before->crs.wkt && r->crs.wkt != before->crs.wkt &&
        r->crs.wkt != reader->crs.wkt && strcmp(r->crs.wkt, before->crs.wkt) == 0) {
        arena_give_back(owner, r->crs.wkt);
        r->crs.wkt = before->crs.wkt;
    }
    for (int axis = 0; axis < AXES; axis++) {
        const size_t cells = r->axes[axis].cells;
        if (r->nodes[axis] && before->nodes[axis] && r->nodes[axis] != before->nodes[axis] &&
            cells == before->axes[axis].cells &&
            memcmp(r->nodes[axis], before->nodes[axis], cells * sizeof(double)) == 0) {
            arena_give_back(owner, r->nodes[axis]);
            r->nodes[axis] = before->nodes[axis];
        }
    }
}

/* False, but no failure, for a forecast's step 0 that has no sums yet and so may be left out. */
static bool describe_file(node n, raster *r, bool has_others)
{
    failure own = {0};
    if (!describe_raster(r, &n.reader->spec->warnings, &own) &&
        !(r->precedes_variable && has_others)) {
        record_failure(n.reader->why, own.status, "%s", own.message);
        record_context(n.reader->why, "%s: %s", n.key, r->name);
    }
    return all_well(&own);
}

static bool place_file(node n, field *f, field_file *file)
{
    raster *const r = &file->raster;
    const bool ok = settle_crs(n, r) && (!r->is_dtopo || warn_of_frames(n, r));
    if (ok && file > f->files) {
        share_grid(n.reader, r, &file[-1].raster);
    }
    return ok;
}

typedef struct {
    const char *name;
    file_image image;
} named_file;

/* Forecasts come with an index beside each file, which a pattern would catch. */
static bool add_name(void *list, const char *name)
{
    if (!has_ending(name, ".idx") && !has_ending(name, ".index") && !has_ending(name, ".aux.xml")) {
        text_append(list, (const char *)&(named_file){.name = name}, sizeof(named_file));
    }
    return true;
}

static bool add_one(node path, text *list)
{
    named_file one = {0};
    const bool ok = read_path_or_array(path, &one.name, &one.image);
    text_append(list, (const char *)&one, sizeof one);
    return ok;
}

static bool list_files(node paths, bool may_be_many, text *list)
{
    bool ok = may_be_many || add_one(paths, list);
    for (node path = first_entry(paths); may_be_many && ok && path.json;
         path = next_entry(paths, path)) {
        ok = array_behind(path) ? add_one(path, list) : visit_matches(path, add_name, list);
    }
    const size_t count = list->length / sizeof(named_file);
    return ok && (!list->failed || out_of_memory(paths.reader->why)) &&
           ((count > 0 && count <= MAX_JOINED_FILES) ||
            refuse_key(paths, "must list from 1 to the limit of %d files", MAX_JOINED_FILES));
}

/* An array has a value for each cell, and so may come with another for each nest's cells. */
static node files_on_level(node n)
{
    const size_t index = n.reader->spec->nest.index;
    const node levels = child(n, "levels");
    const cJSON *own = index > 0 && cJSON_IsArray(levels.json) ? levels.json->child : NULL;
    for (size_t passed = 1; own && passed < index; passed++) {
        own = own->next;
    }
    return child(own ? element(levels, own, index - 1) : n, "file");
}

/* Whatever the file says of its units is said of the codes. */
static void take_classes(raster *r, const class_table *classes)
{
    r->classes = classes;
    if (classes) {
        memcpy(r->units, classes->units, sizeof r->units);
        r->positive_down = r->positive_up = false;
    }
}

bool read_file_field(node n, quantity wanted, field *f)
{
    const node paths = files_on_level(n);
    raster common = {.asked = request_values(n, wanted),
                     .may_have_times = wanted.when != TIMELESS,
                     .meshes = n.reader->meshes.owner ? &n.reader->meshes : NULL,
                     .on_globe = n.reader->on_globe &&
                                 (!n.reader->crs.wkt || is_in_degrees(n.reader->crs.wkt))};
    if (array_behind(paths) && array_behind(paths)->is_series) {
        return refuse_key(n, "cannot change in time, and so takes no series; give values in space");
    }
    if (!read_object(n, WORDS("file", "member", "variable", "select", "units", "scale", "offset",
                              "nodata", "crs", "cycle", "max_gap", "time_units", "pointing",
                              "levels", "classes", SUM_KEYS)) ||
        !read_string(child(n, "member"), &common.member) ||
        !read_label(child(n, "variable"), &common.variable) ||
        !read_selections(child(n, "select"), &common) || !read_fill(child(n, "nodata"), f) ||
        !read_crs(child(n, "crs"), &common.crs) ||
        !read_string(child(n, "time_units"), &common.time_units) || !read_summing(n, &f->summing)) {
        return false;
    }
    const class_table *classes = NULL;
    if (!read_classes(child(n, "classes"), &classes)) {
        return false;
    }
    f->is_for_level = paths.json != child(n, "file").json;
    text list = {0};
    const bool is_listed = list_files(paths, paths.json && common.may_have_times, &list);
    const size_t count = list.length / sizeof(named_file);
    if (is_listed) {
        f->files = arena_allocate(&n.reader->spec->memory, count, sizeof *f->files, n.reader->why);
    }
    for (size_t k = 0; f->files && k < count && all_well(n.reader->why); k++) {
        named_file one;
        memcpy(&one, list.chars + k * sizeof one, sizeof one);
        field_file *const file = &f->files[f->file_count];
        common.name = one.name;
        common.image = one.image;
        common.companions = count - 1 - k; /* the last is the likeliest to grow */
        common.before = f->file_count > 0 ? &file[-1].raster : NULL;
        *file = (field_file){.raster = common};
        f->file_count += describe_file(n, &file->raster, f->file_count > 0 || k + 1 < count) &&
                         place_file(n, f, file);
    }
    text_free(&list);
    f->raster = f->files ? &f->files->raster : NULL;
    f->uses = USES_X | USES_Y;
    bool ok = f->files && all_well(n.reader->why) && guess_summing(n, f);
    for (size_t k = 0; ok && k < f->file_count; k++) {
        take_classes(&f->files[k].raster, classes);
        ok = settle_meaning(n, wanted, f, &f->files[k]);
    }
    return ok && read_records(n, wanted.when, f, f->files);
}

bool names_grid(node n)
{
    const node file = child(n, "file");
    if (child(n, "column").json || names_station(n)) {
        return false;
    }
    if (!cJSON_IsString(file.json) || strchr(base_name(file.json->valuestring), '*') ||
        child(n, "variable").json || child(n, "crs").json || child(n, "classes").json ||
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
