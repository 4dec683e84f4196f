/* A soil that saturates, under `physics.infiltration`. Its inputs are rows of the term `rain`. */
#include "case/sections/sections.h"
#include "case/term_table.h"

static const char *const soil_names[] = {"horton", "green_ampt", "curve_number", NULL};
static const char store_name[] = "infiltrated";

bool is_soil(node n)
{
    return first_given(n, soil_names).json != NULL;
}

static bool check_law(node n, const char *const *keys, const char *what)
{
    bool ok = read_object(n, keys);
    for (const char *const *key = keys; ok && n.json && *key; key++) {
        ok = require(child(n, *key), what);
    }
    return ok;
}

/* The case may declare the tracer itself, to start it wet or to let it dry out. */
static bool add_store(node n)
{
    case_spec *const spec = n.reader->spec;
    if (find_tracer(spec, store_name) < 0) {
        if (spec->tracer_count == MAX_TRACERS || child(named_fields(n.reader), store_name).json) {
            return refuse_key(
                n, "a soil needs the tracer \"%s\"; leave it that name, and one of the %d tracers",
                store_name, MAX_TRACERS);
        }
        spec->tracers[spec->tracer_count++] =
            (tracer_spec){.name = store_name, .units = "m", .diffusivity = -1, .in_rain = -1};
    }
    tracer_spec *const store = &spec->tracers[find_tracer(spec, store_name)];
    store->is_soil = true;
    store->units = "m";
    return !store->moves ||
           refuse(n.reader->why, "tracers.%s: holds the soil's water; give it \"moves\": false",
                  store_name);
}

/* Only plain numbers are judged. */
static bool warn_if_small(node n, double least, const char *advice)
{
    return !cJSON_IsNumber(n.json) || n.json->valuedouble <= 0 || n.json->valuedouble >= least ||
           fabs(n.reader->spec->gravity - 9.8) > 0.1 ||
           warn_key(n, "%g %s", n.json->valuedouble, advice);
}

bool read_soil(node n)
{
    return !is_soil(n) ||
           (read_object(n, soil_names) &&
            (!n.json->child->next ||
             refuse_key(n, "a soil has one law; keep one of: %s", list_words(soil_names).chars)) &&
            check_law(child(n, "horton"), WORDS("initial", "final", "time"),
                      "the initial and final rates in m/s, and the time of the decay") &&
            check_law(child(n, "green_ampt"), WORDS("conductivity", "suction", "deficit"),
                      "the conductivity in m/s, the suction in m, and the deficit as a share") &&
            warn_if_small(
                child(child(n, "horton"), "time"), 30,
                "is taken for seconds; for a decay constant of 4 an hour give \"15 min\"") &&
            warn_if_small(child(n, "curve_number"), 10,
                          "lets hardly any rain run off; curve numbers lie between 30 and 100") &&
            add_store(n));
}
