/* The key `output.gauges`. */
#include "base/limits.h"
#include "case/keys.h"

#include <stdlib.h>

static bool check_name(node n, const char *name)
{
    return (*name && strlen(name) <= MAX_NAME_LENGTH) ||
           refuse_key(n, "must be from 1 to %d bytes long", MAX_NAME_LENGTH);
}

static bool read_gauge(node n, gauge_spec *gauge)
{
    return read_object(n, WORDS("name", "x", "y", "lon", "lat")) &&
           require(child(n, "name"), "the gauge a name") &&
           read_string(child(n, "name"), &gauge->name) &&
           check_name(child(n, "name"), gauge->name) &&
           read_position(n, gauge->name, gauge->position);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

bool read_gauges(node n, output_spec *output)
{
    const size_t count = (size_t)cJSON_GetArraySize(n.json);
    if (!cJSON_IsArray(n.json) || count > MAX_GAUGES) {
        return refuse_key(n, "must be a list in [ ] of at most %d gauges, the limit", MAX_GAUGES);
    }
    arena *const memory = &n.reader->spec->memory;
    output->gauges = arena_allocate(memory, count, sizeof *output->gauges, n.reader->why);
    const char **names = arena_allocate(memory, count, sizeof *names, n.reader->why);
    bool ok = output->gauges && names;
    for (const cJSON *item = n.json->child; ok && item; item = item->next) {
        gauge_spec *const gauge = &output->gauges[output->gauge_count];
        ok = read_gauge(element(n, item, output->gauge_count), gauge);
        names[output->gauge_count++] = gauge->name;
    }
    if (ok) {
        qsort(names, count, sizeof *names, compare_names);
    }
    for (size_t k = 1; ok && k < count; k++) {
        ok = strcmp(names[k - 1], names[k]) != 0 ||
             refuse_key(n, "two gauges are named \"%s\"; rename one", names[k]);
    }
    return ok;
}
