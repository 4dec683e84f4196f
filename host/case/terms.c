/* The table of terms. */
#include "case/term_table.h"

#include <math.h>

const char *const hook_names[HOOKS] = {"FORCE",       "ROTATION", "PRESSURE_HEAD", "QUADRATIC_DRAG",
                                       "LINEAR_DRAG", "STRESS",   "DIFFUSION",     "SOURCE",
                                       "RATE",        "WATER",    "DILUTE",        "STIR",
                                       "WET",         "WARM",     "BOUND"};

static term_slot *slot_of(const term_reading *r, const char *symbol)
{
    term_slot *slot = r->slots;
    while (strcmp(slot->input->symbol, symbol) != 0) {
        slot++;
    }
    return slot;
}

static double *parameter(const term_reading *r, const char *symbol)
{
    return &slot_of(r, symbol)->given.number;
}

static bool read_fade(const term_reading *r, const char *symbol)
{
    *parameter(r, symbol) = r->constants->fade_depth;
    return read_number(child(r->keys, "fade_depth"), POSITIVE, parameter(r, symbol));
}

static bool read_wind_stress(const term_reading *r)
{
    return read_fade(r, "STRESS_FADE");
}

static bool read_wind(const term_reading *r)
{
    /* C_d is `calm` below the onset, and above it base + slope |U| up to the cap. */
    static const char *const symbols[] = {"WIND_CALM", "WIND_BASE", "WIND_SLOPE", "WIND_CAP"};
    static const struct {
        double onset, coefficients[COUNT_OF(symbols)];
    } laws[] = {{0, {0, 0.75e-3, 0.067e-3, 3.5e-3}},
                {11, {1.2e-3, 0.49e-3, 0.065e-3, 2.115e-3}},
                {0, {0, 0.63e-3, 0.066e-3, 3.5e-3}}};
    const node drag = child(r->keys, "drag");
    const bool is_number = cJSON_IsNumber(drag.json);
    int law = 0;
    double given = 0;
    if (!(is_number ? read_number(drag, NOT_NEGATIVE, &given)
                    : read_choice(drag, WORDS("garratt", "large_pond", "smith_banke"), &law))) {
        return false;
    }
    *parameter(r, "WIND_ONSET") = laws[law].onset;
    for (size_t n = 0; n < COUNT_OF(symbols); n++) {
        const double constant = strcmp(symbols[n], "WIND_SLOPE") == 0 ? 0 : given;
        *parameter(r, symbols[n]) = (is_number ? constant : laws[law].coefficients[n]) *
                                    r->constants->air_density / r->constants->water_density;
    }
    return read_fade(r, "WIND_FADE");
}

/* As the height of water that weighs as much as its excess, which single precision can hold. */
static bool read_air_pressure(const term_reading *r)
{
    const double weight = r->constants->water_density * r->keys.reader->spec->gravity;
    const double mean = r->constants->mean_air_pressure;
    add_meaning(&r->slots->given, (conversion){1 / weight, -(mean * (1 / weight))});
    r->slots->to_pascals = (conversion){weight, mean};
    return mean < 850 || mean > 1100 || fabs(weight - 1e4) > 500 ||
           refuse_key(child(r->keys, "mean_air_pressure"), "%g is plainly in hPa; give pascals",
                      mean);
}

static bool read_viscosity(const term_reading *r)
{
    bool holds = false;
    const bool ok = read_flag(child(r->keys, "no_slip"), &holds);
    slot_of(r, "NO_SLIP")->given.number = holds;
    return ok;
}

static bool read_relaxation(const term_reading *r)
{
    const node time = child(r->keys, "time");
    return (child(r->keys, "rate").json ? forbid(time, "\"rate\" already sets the speed")
                                        : require(time, "the time scale, or a \"rate\"")) &&
           read_duration(time, POSITIVE, parameter(r, "RELAXATION_TIME"));
}

static bool read_heating(const term_reading *r)
{
    const physical_constants *const c = r->constants;
    const conversion degrees = r->keys.reader->spec->temperature;
    add_meaning(&slot_of(r, "HEAT_FLUX")->given,
                (conversion){degrees.scale / (c->water_density * c->heat_capacity), 0});
    return read_fade(r, "HEATING_FADE") && require_degrees(child(r->keys, "heat_flux"));
}

static bool check_weather(node n)
{
    const node wind = child((node){.reader = n.reader, .json = n.reader->json}, "physics");
    return require_degrees(n) && require(child(n, "air_temperature"), "that of the air, in degC") &&
           (child(n, "humidity").json
                ? forbid(child(n, "dew_point"), "\"humidity\" already says how moist the air is")
                : child(n, "dew_point").json ||
                      require(child(n, "humidity"), "it in percent, or a \"dew_point\"")) &&
           require(child(n, "shortwave"), "the sunshine that comes down, in W/m2") &&
           require(child(n, "longwave"), "the sky's radiation that comes down, in W/m2") &&
           (child(wind, "wind").json ||
            require(child(n, "wind_speed"), "it in m/s, or physics.wind"));
}

/* Fresh water freezes at 0 degrees and sea water near -2, which the density tells apart. */
static bool read_surface_exchange(const term_reading *r)
{
    const case_spec *const spec = r->keys.reader->spec;
    const physical_constants *const c = r->constants;
    double transfer = 1.3e-3;
    double albedo = 0.07;
    if (!check_weather(r->keys) || !read_number(child(r->keys, "albedo"), NOT_NEGATIVE, &albedo) ||
        !read_number(child(r->keys, "transfer_coefficient"), NOT_NEGATIVE, &transfer)) {
        return false;
    }
    *parameter(r, "ALBEDO") = albedo;
    *parameter(r, "AIR_TRANSFER") = c->air_density * transfer;
    *parameter(r, "EXCHANGE_PRESSURE") = c->mean_air_pressure > 1e4 ? c->mean_air_pressure : 101325;
    *parameter(r, "HEAT_PER_KELVIN") = c->water_density * c->heat_capacity;
    *parameter(r, "THETA_PER_DEGREE") = spec->temperature.scale;
    *parameter(r, "DEGREES_AT_ONE") = unconverted(spec->temperature, 1);
    *parameter(r, "FREEZING") = spec->gives_temperature_limits
                                    ? spec->temperature_limits[0]
                                    : fmin(fmax(0.08 * (1000 - c->water_density), -2), 0);
    return (albedo <= 1 || refuse_key(child(r->keys, "albedo"), "is a share, so give at most 1")) &&
           (transfer <= 0.1 || refuse_key(child(r->keys, "transfer_coefficient"),
                                          "is plainly in thousandths; give it as in 1.3e-3"));
}

static bool read_entrainment(const term_reading *r)
{
    const node time = child(r->keys, "time");
    return require(time, "the time scale") &&
           read_duration(time, POSITIVE, parameter(r, "ENTRAINMENT_TIME"));
}

static bool read_rain(const term_reading *r)
{
    const field *const theta = &slot_of(r, "RAIN_THETA")->given;
    return !theta->key || slot_of(r, "RAIN")->given.key ||
           refuse(r->keys.reader->why, "%s: has nothing to act on; beside it give rain",
                  theta->key);
}

/* What an input may promise beside its hooks, each for a shortcut. One that promises nothing is
   slower, but never wrong. */
enum {
    KEEPS_REST = 1 << HOOKS,  /* it leaves still water as it is, except where it wets */
    KEEPS_DEPTH = 2 << HOOKS, /* its source changes no depth */
    KEEPS_THETA = 4 << HOOKS  /* a uniform theta stays so, unless an input AS_THETA is given */
};
#define UNLESS(promise, given, causes, hook) \
    ((given) & (causes) && !((given) & (promise)) ? (hook) : 0)
#define ALL_HOOKS(given)                                                       \
    (((given) & (KEEPS_REST - 1)) | UNLESS(KEEPS_REST, given, ~0, HOOK_STIR) | \
     UNLESS(KEEPS_DEPTH, given, HOOK_SOURCE, HOOK_WATER) |                     \
     UNLESS(KEEPS_THETA, given, HOOK_SOURCE | HOOK_DIFFUSION, HOOK_WARM))

#define ADDS_WATER (HOOK_SOURCE | HOOK_DILUTE | HOOK_WET | KEEPS_REST | KEEPS_THETA)
#define HEATS (HOOK_SOURCE | HOOK_BOUND | KEEPS_DEPTH)
#define EXCHANGES (HOOK_SOURCE | KEEPS_DEPTH)
#define INPUTS(...) ((const term_input[]){__VA_ARGS__, {.symbol = NULL}})
#define FIELD(name, its_key, its_form, its_units, its_rule, its_hooks)                \
    {                                                                                 \
        .symbol = (name), .key = (its_key), .form = (its_form), .units = (its_units), \
        .rule = (its_rule), .hooks = ALL_HOOKS(its_hooks)                             \
    }
#define COEFFICIENT(name, key, units, hooks) \
    FIELD(name, key, AS_FIELD, units, FINITE_NOT_NEGATIVE, hooks)
#define SOIL(name, law, part, its_form, its_units, its_rule)                               \
    {                                                                                      \
        .symbol = (name), .key = "infiltration", .form = (its_form), .units = (its_units), \
        .rule = (its_rule), .hooks = ALL_HOOKS(HOOK_SOURCE | KEEPS_THETA), .within = {     \
            (law),                                                                         \
            (part)                                                                         \
        }                                                                                  \
    }
#define PARAMETER(name, key) FIELD(name, key, AS_PARAMETER, NULL, ANY_FINITE, 0)
#define VECTOR(name, key_x, key_y, units, hooks)                        \
    FIELD(name "_X", key_x, AS_VECTOR_X, units, ANY_FINITE, hooks),     \
        FIELD(name "_Y", key_y, AS_VECTOR_Y, units, ANY_FINITE, hooks), \
        FIELD(name "_NORTH_X", NULL, AS_NORTH_X, NULL, ANY_FINITE, 0),  \
        FIELD(name "_NORTH_Y", NULL, AS_NORTH_Y, NULL, ANY_FINITE, 0)

/* Sources act in this order before the step, and in reverse after it. Those that dilute must come
   last, because the step works out how much from the depth alone. */
const term_kind term_kinds[TERM_KINDS] = {
    [CORIOLIS_KIND] = {.name = "coriolis",
                       .inputs =
                           INPUTS(FIELD("CORIOLIS", "coriolis", AS_SPIN, "1/s", ANY_FINITE,
                                        HOOK_FORCE | HOOK_ROTATION | HOOK_RATE | KEEPS_REST))},
    {.name = "wind_stress",
     .object = "wind_stress",
     .inputs = INPUTS(VECTOR("STRESS", "x", "y", "m2/s2", HOOK_FORCE),
                      PARAMETER("STRESS_FADE", "fade_depth")),
     .read = read_wind_stress},
    {.name = "wind",
     .object = "wind",
     .inputs = INPUTS(VECTOR("WIND", "u", "v", "m/s", HOOK_FORCE), PARAMETER("WIND_ONSET", "drag"),
                      PARAMETER("WIND_CALM", "drag"), PARAMETER("WIND_BASE", "drag"),
                      PARAMETER("WIND_SLOPE", "drag"), PARAMETER("WIND_CAP", "drag"),
                      PARAMETER("WIND_FADE", "fade_depth")),
     .read = read_wind,
     .by_compass = true},
    {.name = "air_pressure",
     .inputs =
         INPUTS(FIELD("AIR_HEAD", "air_pressure", AS_FIELD, "Pa", ANY_FINITE, HOOK_PRESSURE_HEAD)),
     .read = read_air_pressure},
    {.name = "manning",
     .inputs = INPUTS(COEFFICIENT("MANNING", "manning", NULL, HOOK_QUADRATIC_DRAG | KEEPS_REST))},
    {.name = "quadratic_drag",
     .inputs = INPUTS(
         COEFFICIENT("QUADRATIC_DRAG", "quadratic_drag", "1", HOOK_QUADRATIC_DRAG | KEEPS_REST))},
    {.name = "linear_drag",
     .inputs =
         INPUTS(COEFFICIENT("LINEAR_DRAG", "linear_drag", "1/s", HOOK_LINEAR_DRAG | KEEPS_REST))},
    {.name = "viscosity",
     .inputs = INPUTS(COEFFICIENT("EDDY_VISCOSITY", "viscosity", "m2/s", HOOK_STRESS | HOOK_RATE),
                      FIELD("NO_SLIP", "no_slip", AS_PARAMETER, NULL, ANY_FINITE,
                            HOOK_LINEAR_DRAG | KEEPS_REST)),
     .read = read_viscosity},
    {.name = "diffusivity",
     .inputs =
         INPUTS(COEFFICIENT("DIFFUSIVITY", "diffusivity", "m2/s", HOOK_DIFFUSION | HOOK_RATE))},
    {.name = "relaxation",
     .object = "relaxation",
     .inputs = INPUTS(
         FIELD("TARGET_THETA", "theta", AS_THETA, "1", FINITE_POSITIVE, HOOK_SOURCE | KEEPS_DEPTH),
         FIELD("TARGET_SURFACE", "surface", AS_ELEVATION, "m", ANY_FINITE,
               HOOK_SOURCE | KEEPS_THETA),
         VECTOR("TARGET_FLOW", "u", "v", "m/s", HOOK_LINEAR_DRAG),
         COEFFICIENT("RELAXATION_RATE", "rate", "1/s", 0), PARAMETER("RELAXATION_TIME", "time")),
     .read = read_relaxation,
     .repeats = true},
    {.name = "heating",
     .inputs = INPUTS(FIELD("HEATING", "heating", AS_DOWNWARD, "m/s", ANY_FINITE, HEATS),
                      FIELD("HEAT_FLUX", "heat_flux", AS_DOWNWARD, "W/m2", ANY_FINITE, HEATS),
                      PARAMETER("HEATING_FADE", "fade_depth")),
     .read = read_heating},
    {.name = "surface_exchange",
     .object = "surface_exchange",
     .inputs = INPUTS(
         FIELD("AIR_TEMPERATURE", "air_temperature", AS_CELSIUS, "degC", ANY_FINITE, EXCHANGES),
         FIELD("HUMIDITY", "humidity", AS_PERCENT, "percent", FINITE_NOT_NEGATIVE, EXCHANGES),
         FIELD("DEW_POINT", "dew_point", AS_CELSIUS, "degC", ANY_FINITE, EXCHANGES),
         FIELD("SHORTWAVE", "shortwave", AS_RADIATION, "W/m2", ANY_FINITE, EXCHANGES),
         FIELD("LONGWAVE", "longwave", AS_RADIATION, "W/m2", FINITE_NOT_NEGATIVE, EXCHANGES),
         COEFFICIENT("EXCHANGE_WIND", "wind_speed", "m/s", EXCHANGES),
         PARAMETER("ALBEDO", "albedo"), PARAMETER("AIR_TRANSFER", "transfer_coefficient"),
         PARAMETER("EXCHANGE_PRESSURE", "transfer_coefficient"),
         PARAMETER("HEAT_PER_KELVIN", "transfer_coefficient"), PARAMETER("THETA_PER_DEGREE", NULL),
         PARAMETER("DEGREES_AT_ONE", NULL), PARAMETER("FREEZING", NULL)),
     .read = read_surface_exchange},
    {.name = "entrainment",
     .object = "entrainment",
     .inputs = INPUTS(FIELD("ENTRAINMENT_DEPTH", "depth", AS_FIELD, "m", FINITE_POSITIVE,
                            HOOK_SOURCE | HOOK_DILUTE | KEEPS_THETA),
                      FIELD("ENTRAINED_THETA", "theta", AS_THETA, "1", FINITE_NOT_NEGATIVE, 0),
                      PARAMETER("ENTRAINMENT_TIME", "time")),
     .read = read_entrainment},
    {.name = "rain",
     .inputs = INPUTS(
         FIELD("RAIN", "rain", AS_RAINFALL, "m/s", FINITE_NOT_NEGATIVE, ADDS_WATER),
         FIELD("INFILTRATION", "infiltration", AS_RAINFALL, "m/s", FINITE_NOT_NEGATIVE,
               HOOK_SOURCE | KEEPS_THETA),
         FIELD("RAIN_THETA", "rain_theta", AS_THETA, "1", FINITE_POSITIVE, 0),
         SOIL("HORTON_INITIAL", "horton", "initial", AS_RAINFALL, "m/s", FINITE_NOT_NEGATIVE),
         SOIL("HORTON_FINAL", "horton", "final", AS_RAINFALL, "m/s", FINITE_NOT_NEGATIVE),
         SOIL("HORTON_TIME", "horton", "time", AS_DURATION, "s", FINITE_POSITIVE),
         SOIL("CONDUCTIVITY", "green_ampt", "conductivity", AS_RAINFALL, "m/s",
              FINITE_NOT_NEGATIVE),
         SOIL("SUCTION", "green_ampt", "suction", AS_FIELD, "m", FINITE_NOT_NEGATIVE),
         SOIL("DEFICIT", "green_ampt", "deficit", AS_FIELD, "1", FINITE_NOT_NEGATIVE),
         SOIL("SCS_NUMBER", "curve_number", NULL, AS_FIELD, NULL, FINITE_POSITIVE)),
     .read = read_rain},
};

const term_kind source_kind = {.name = "sources",
                               .inputs = INPUTS(FIELD("SOURCE_NUMBER", NULL, AS_FIELD, NULL,
                                                      FINITE_NOT_NEGATIVE, ADDS_WATER))};

const term_kind tendency_kind = {
    .name = "tendencies",
    .inputs = INPUTS(COEFFICIENT("BRAKE_X", NULL, NULL, HOOK_LINEAR_DRAG),
                     COEFFICIENT("BRAKE_Y", NULL, NULL, 0),
                     FIELD("PUSH_X", NULL, AS_VECTOR_X, NULL, ANY_FINITE, 0),
                     FIELD("PUSH_Y", NULL, AS_VECTOR_Y, NULL, ANY_FINITE, 0))};

const term_kind *find_kind(const char *name)
{
    const term_kind *kind = term_kinds;
    while (strcmp(kind->name, name) != 0) {
        kind++;
    }
    return kind;
}

const char *const shared_input_symbols[SHARED_INPUTS] = {
    [INPUT_CORIOLIS] = "CORIOLIS",         [INPUT_AIR_HEAD] = "AIR_HEAD",
    [INPUT_MANNING] = "MANNING",           [INPUT_QUADRATIC_DRAG] = "QUADRATIC_DRAG",
    [INPUT_NO_SLIP] = "NO_SLIP",           [INPUT_RAIN] = "RAIN",
    [INPUT_INFILTRATION] = "INFILTRATION", [INPUT_HORTON_INITIAL] = "HORTON_INITIAL",
    [INPUT_CONDUCTIVITY] = "CONDUCTIVITY", [INPUT_SUCTION] = "SUCTION",
    [INPUT_DEFICIT] = "DEFICIT",           [INPUT_CURVE_NUMBER] = "SCS_NUMBER"};

int find_slot(const physics_spec *physics, shared_input input)
{
    for (size_t n = 0; n < physics->slot_count; n++) {
        if (physics->slots[n].pace != PACE_ABSENT &&
            strcmp(physics->slots[n].input->symbol, shared_input_symbols[input]) == 0) {
            return (int)n;
        }
    }
    return -1;
}

double find_parameter(const physics_spec *physics, shared_input input)
{
    for (size_t n = 0; n < physics->slot_count; n++) {
        if (strcmp(physics->slots[n].input->symbol, shared_input_symbols[input]) == 0) {
            return physics->slots[n].given.number;
        }
    }
    return 0;
}
