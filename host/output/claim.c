#include "output/claim.h"

#include "base/listing.h"
#include "output/folder.h"
#include "output/own_files.h"
#include "output/own_variables.h"
#include "output/solution.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FIGURE = 1,
    GAUGES = 2,
    MAXIMA = 4,
    ARRIVAL = 8,
    GEOTIFF = 16,
    COMPARED = 32,
    PIXELS = 64,
    IF_FREE = 128,   /* no case asks for this: a file of the user's keeps its place */
    WHOLE_RUN = 256, /* which a nest is not */
    TOTALS = 512,
    FLOWS = 1024,
    DERIVED = 2048
};

/* The checkpoint goes first, so that it never outlives the files that it describes. The two by
   which a folder is known for a result go last. */
static const struct {
    const char *name;
    int needs; /* what a case must ask for to write it */
} result_files[] = {{"checkpoint.nc", WHOLE_RUN},
                    {"diagnostics.csv", WHOLE_RUN},
                    {"gauges.csv", WHOLE_RUN | GAUGES},
                    {"budget.csv", WHOLE_RUN},
                    {"totals.csv", WHOLE_RUN | TOTALS},
                    {"flows.csv", WHOLE_RUN | FLOWS},
                    {"comparison.csv", COMPARED},
                    {PIXEL_FILE, PIXELS},
                    {"max_surface.tif", GEOTIFF | MAXIMA},
                    {"max_depth.tif", GEOTIFF | MAXIMA},
                    {"max_speed.tif", GEOTIFF | MAXIMA},
                    {"arrival_time.tif", GEOTIFF | ARRIVAL},
                    {"surface.png", FIGURE},
                    {"speed.png", FIGURE},
                    {"theta.png", FIGURE},
                    {"pressure.png", FIGURE},
                    {"diagnostics.png", WHOLE_RUN | FIGURE},
                    {"gauges.png", WHOLE_RUN | FIGURE | GAUGES},
                    {"flows.png", WHOLE_RUN | FIGURE | FLOWS},
                    {"max_surface.png", FIGURE | MAXIMA},
                    {"max_depth.png", IF_FREE},
                    {"max_speed.png", FIGURE | MAXIMA},
                    {"arrival_time.png", FIGURE | ARRIVAL},
                    {"vorticity.png", FIGURE | DERIVED << VORTICITY},
                    {"potential_vorticity.png", FIGURE | DERIVED << POTENTIAL_VORTICITY},
                    {"divergence.png", FIGURE | DERIVED << DIVERGENCE},
                    {"temperature.png", FIGURE | DERIVED << TEMPERATURE},
                    {"solution.nc", 0},
                    {"summary.json", WHOLE_RUN}};

static int asked_for(const case_spec *spec)
{
    const output_spec *const output = &spec->output;
    int derived = 0;
    for (int n = 0; n < DERIVED_FIELDS; n++) {
        derived |= output->derived[n] ? DERIVED << n : 0;
    }
    return derived | (output->geotiff ? GEOTIFF : 0) | (output->compares ? COMPARED : 0) |
           (output->plot ? FIGURE : 0) | (output->gauge_count ? GAUGES : 0) |
           (output->maxima ? MAXIMA : 0) | (output->arrival_threshold > 0 ? ARRIVAL : 0) |
           (output->total_count ? TOTALS : 0) | (spec->subgrid ? PIXELS : 0) |
           (count_flows(&spec->flows) ? FLOWS : 0) | (spec->nest.parent ? 0 : WHOLE_RUN);
}

/* Some cluster file systems have no locks, and there a run goes ahead without one. */
static bool lock_folder(const char *folder, int descriptor, failure *why)
{
    return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
           fail(why, RIPA_WRITE_FAILED,
                "another run is writing to %s; wait for it, or choose another folder with -o",
                folder);
}

/* The case's input at that path, or NULL. It compares inodes, and so sees through other names and
   links. */
static const input_file *input_at(const case_spec *spec, const char *path)
{
    struct stat written;
    struct stat read;
    const input_file *input = stat(path, &written) == 0 ? spec->inputs : NULL;
    while (input && (input->array || stat(input->path, &read) != 0 ||
                     read.st_dev != written.st_dev || read.st_ino != written.st_ino)) {
        input = input->next;
    }
    return input;
}

static bool spares_inputs(const case_spec *spec, const char *path, failure *why)
{
    const input_file *input = input_at(spec, path);
    input = input ? input : input_at(spec, partial_path(path).chars);
    return !input || refuse(why,
                            "the run would replace %s, which is its own input %s (%s); rename the "
                            "input, or choose another folder with -o",
                            path, input->path, input->key);
}

static bool refuse_to_replace(const char *path, failure *why)
{
    return refuse(why,
                  "%s was not written by a run, and this one would replace it; move it, or choose "
                  "another folder with -o",
                  path);
}

static bool may_keep(const char *folder, const char *name, const case_spec *spec, failure *why)
{
    const file_path path = path_in(folder, name);
    return spares_inputs(spec, path.chars, why) &&
           (author_of(folder, name) != BY_USER || refuse_to_replace(path.chars, why));
}

static bool may_keep_arrays(const char *folder, const case_spec *spec, failure *why)
{
    bool ok = !spec->kept_json || may_keep(folder, KEPT_CASE, spec, why);
    for (const input_file *input = spec->inputs; ok && input; input = input->next) {
        ok = !input->array || may_keep(folder, input->path, spec, why);
    }
    return ok;
}

static bool may_keep_own_files(const char *folder, const case_spec *spec, failure *why)
{
    const output_spec *const output = &spec->output;
    bool ok = true;
    for (size_t n = 0; ok && n < spec->tracer_count + output->map_count; n++) {
        const bool is_map = n >= spec->tracer_count;
        const char *const name =
            is_map ? output->maps[n - spec->tracer_count].name : spec->tracers[n].name;
        ok = (!output->plot || may_keep(folder, with_extension(name, "png").chars, spec, why)) &&
             (!is_map || !output->own_geotiff ||
              may_keep(folder, with_extension(name, "tif").chars, spec, why));
    }
    return ok;
}

static bool check_level(const char *folder, const case_spec *spec, ripa_start mode, failure *why)
{
    const char *earlier = NULL;
    if (!may_keep_own_files(folder, spec, why)) {
        return false;
    }
    for (size_t n = 0; n < COUNT_OF(result_files); n++) {
        const char *const name = result_files[n].name;
        const file_path path = path_in(folder, name);
        const author who = author_of(folder, name);
        const bool written = (result_files[n].needs & ~asked_for(spec)) == 0;
        if ((written || who == BY_RIPA) && !spares_inputs(spec, path.chars, why)) {
            return false;
        }
        /* On resuming, the checkpoint's own checks cover it and the solution, and say more if they
           are damaged. */
        const bool vouched_for = mode == RIPA_START_RESUME && strstr(name, ".nc") &&
                                 (result_files[n].needs & ~WHOLE_RUN) == 0;
        if (written && who == BY_USER && !vouched_for) {
            return refuse_to_replace(path.chars, why);
        }
        earlier = who == BY_RIPA ? name : earlier;
    }
    return mode != RIPA_START_NEW || !earlier ||
           refuse(why,
                  "%s already holds a result (%s); add --overwrite to replace it or --resume to "
                  "continue it, or choose another folder with -o",
                  folder, earlier);
}

static bool check_contents(const char *folder, const case_spec *spec, ripa_start mode, failure *why)
{
    if (mode == RIPA_START_RESUME && access(path_in(folder, "checkpoint.nc").chars, F_OK) != 0) {
        return refuse(why,
                      "%s holds no checkpoint.nc to resume from; check -o, or start anew with "
                      "--overwrite",
                      folder);
    }
    bool ok = check_level(folder, spec, mode, why);
    for (const case_spec *n = spec->nests; ok && n < spec->nests + spec->nest_count; n++) {
        ok = !n->nest.name || check_level(folder_of(folder, n).chars, n, mode, why);
    }
    return ok && may_keep_arrays(folder, spec, why);
}

bool inspect_folder(const char *folder, const case_spec *spec, ripa_start mode, failure *why)
{
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool ok = (descriptor < 0 || lock_folder(folder, descriptor, why)) &&
                    check_contents(folder, spec, mode, why);
    if (descriptor >= 0) {
        close(descriptor);
    }
    return ok;
}

bool claim_folder(const char *folder, const case_spec *spec, ripa_start mode, int *lock,
                  failure *why)
{
    if (!make_folder(folder, why)) {
        return false;
    }
    *lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (*lock < 0 || access(folder, W_OK) != 0) {
        return cannot_write(why, folder, strerror(errno));
    }
    return lock_folder(folder, *lock, why) && check_contents(folder, spec, mode, why);
}

/* What an earlier run kept may be this one's input. */
static bool remove_own(const char *folder, const char *name, const case_spec *spec, failure *why)
{
    const file_path path = path_in(folder, name);
    return author_of(folder, name) != BY_RIPA || input_at(spec, path.chars) ||
           unlink(path.chars) == 0 || cannot_write(why, path.chars, strerror(errno));
}

static bool remove_kept(const char *folder, const case_spec *spec, failure *why)
{
    if (author_of(folder, KEPT_CASE) != BY_RIPA) {
        return true;
    }
    const file_path arrays = path_in(folder, ARRAY_FOLDER);
    arena scratch = {0};
    for (const char *const *name = list_folder(arrays.chars, "*.nc", &scratch, why);
         *name && remove_own(folder, path_in(ARRAY_FOLDER, *name).chars, spec, why); name++) {
    }
    arena_free(&scratch);
    (void)rmdir(arrays.chars); /* unless something is left in it */
    return all_well(why) && remove_own(folder, KEPT_CASE, spec, why);
}

/* The pictures and GeoTIFFs of what an earlier case had named. */
static bool remove_named(const char *folder, const case_spec *spec, failure *why)
{
    dataset earlier = {0};
    if (author_of(folder, "solution.nc") == BY_RIPA) {
        dataset_open(&earlier, path_in(folder, "solution.nc").chars);
    }
    const own_variables own = list_own_variables(&earlier);
    dataset_close(&earlier);
    bool ok = true;
    for (size_t n = 0; ok && n < 2 * own.count; n++) {
        ok = remove_own(folder, with_extension(own.names[n / 2], n % 2 ? "tif" : "png").chars, spec,
                        why);
    }
    return ok;
}

static bool remove_result(const char *folder, const case_spec *spec, failure *why)
{
    bool ok = remove_named(folder, spec, why);
    for (size_t n = 0; ok && n < COUNT_OF(result_files); n++) {
        ok = remove_own(folder, result_files[n].name, spec, why);
    }
    return ok;
}

/* An earlier case may have had others. */
static bool remove_nests(const char *folder, const case_spec *spec, failure *why)
{
    const file_path nests = path_in(folder, NEST_FOLDER);
    arena scratch = {0};
    bool any = false;
    for (const char *const *name = list_folder(nests.chars, "*", &scratch, why);
         *name && all_well(why); name++) {
        const file_path own = path_in(nests.chars, *name);
        if (is_nest_result(own.chars) && remove_result(own.chars, spec, why)) {
            (void)rmdir(own.chars); /* unless something is left in it */
            any = true;
        }
    }
    arena_free(&scratch);
    (void)(any && rmdir(nests.chars));
    return all_well(why);
}

bool clear_folder(const char *folder, const case_spec *spec, failure *why)
{
    return remove_result(folder, spec, why) && remove_nests(folder, spec, why) &&
           remove_kept(folder, spec, why);
}
