/* The key `temperature`, and the twin in degrees that it gives every key `theta`. */
#include "case/keys.h"

bool read_temperature(node n)
{
    const node slope = child(n, "theta_per_degree");
    double reference = 0;
    double k = 0;
    if (!n.json || !read_object(n, WORDS("reference", "theta_per_degree")) ||
        !require(child(n, "reference"), "the degrees Celsius at which theta is 1") ||
        !require(slope, "the rise of theta for one degree, such as -2e-4 at full depth") ||
        !read_number(child(n, "reference"), ANY_NUMBER, &reference) ||
        !read_number(slope, ANY_NUMBER, &k)) {
        return !n.json;
    }
    n.reader->spec->temperature = (conversion){k, 1 - k * reference};
    return k != 0 || refuse_key(slope, "must not be 0; at full depth it is about -2e-4");
}

bool require_degrees(node n)
{
    return !n.json || n.reader->spec->temperature.scale != 0 ||
           refuse_key(n, "needs to know what a degree is; give the case \"temperature\": "
                         "{\"reference\": 20, \"theta_per_degree\": -2e-4}, or the like");
}

static bool check_twins(node parent)
{
    const node degrees = child(parent, "temperature");
    return require_degrees(degrees) &&
           (!child(parent, "theta").json || forbid(degrees, "\"theta\" already sets it"));
}

bool read_theta_field(node parent, time_use when, field *f)
{
    const node degrees = child(parent, "temperature");
    f->is_temperature = degrees.json != NULL;
    if (!check_twins(parent) ||
        !read_field(degrees.json ? degrees : child(parent, "theta"),
                    (measure){.units = degrees.json ? "degC" : "1", .when = when}, f)) {
        return false;
    }
    if (degrees.json) {
        add_meaning(f, parent.reader->spec->temperature);
    }
    return true;
}

bool read_theta_series(node parent, series *s)
{
    const node degrees = child(parent, "temperature");
    if (!check_twins(parent) || !read_series(degrees.json ? degrees : child(parent, "theta"),
                                             IN_UNITS(degrees.json ? "degC" : "1"), s)) {
        return false;
    }
    if (degrees.json) {
        s->meaning = followed_by(s->meaning, parent.reader->spec->temperature);
    }
    return true;
}
