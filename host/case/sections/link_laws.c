/* The law of one link: a discharge, a weir or a culvert. */
#include "case/sections/links.h"

typedef struct {
    const char *key;
    const char *units;
    int size;
    number_range range;
    double usual; /* NaN if it has none */
} size_key;

static bool refuse_size(node n, const link_spec *link, const char *problem)
{
    return refuse_key(n, "\"%s\" %s", link->name, problem);
}

/* Tables of assets put 0 for a size that does not apply. */
static bool read_size(node law, const feature *f, size_key k, link_spec *link)
{
    const node n = child(law, k.key);
    double value = NAN;
    if (!read_attribute(n, f, k.key, IN_UNITS(k.units), &value)) {
        return false;
    }
    const bool is_absent =
        isnan(value) ||
        (value == 0 && (k.range == POSITIVE || k.size == SIZE_MANNING) && !cJSON_IsNumber(n.json));
    link->sizes[k.size] = is_absent ? k.usual : value;
    return is_absent || check_range(n, k.range, value) ||
           fail_within(n.reader->why, "\"%s\"", link->name);
}

static bool read_sizes(node law, const feature *f, const size_key *keys, size_t count,
                       link_spec *link)
{
    bool ok = true;
    for (size_t k = 0; ok && k < count; k++) {
        ok = read_size(law, f, keys[k], link);
    }
    return ok;
}

static bool read_weir(node n, const feature *f, link_spec *link)
{
    const double critical = pow(2.0 / 3, 1.5) * sqrt(n.reader->spec->gravity);
    const size_key keys[] = {{"crest", "m", SIZE_SILL, ANY_NUMBER, NAN},
                             {"width", "m", SIZE_SPAN, POSITIVE, NAN},
                             {"coefficient", NULL, SIZE_COEFFICIENT, POSITIVE, critical},
                             {"one_way", NULL, SIZE_ONE_WAY, NOT_NEGATIVE, 0}};
    link->law = LAW_WEIR;
    const bool ok = read_object(n, WORDS("crest", "width", "coefficient", "one_way")) &&
                    read_sizes(n, f, keys, COUNT_OF(keys), link);
    link->sizes[SIZE_SILL + TO] = link->sizes[SIZE_SILL];
    return ok && (!isnan(link->sizes[SIZE_SILL] + link->sizes[SIZE_SPAN]) ||
                  refuse_size(n, link, "lacks a size; give a weir its \"crest\" and \"width\""));
}

/* One level, or one for each end. */
static bool read_inverts(node n, const feature *f, link_spec *link)
{
    double *const sills = link->sizes + SIZE_SILL;
    sills[FROM] = sills[TO] = NAN;
    if (cJSON_IsArray(n.json)) {
        return (count_entries(n) == ENDS ||
                refuse_key(n, "must be one level, or two: at \"from\" and at \"to\"")) &&
               read_attribute(first_entry(n), f, "", ELEVATION, &sills[FROM]) &&
               read_attribute(next_entry(n, first_entry(n)), f, "", ELEVATION, &sills[TO]);
    }
    const bool ok = read_attribute(n, f, "invert", ELEVATION, &sills[FROM]);
    sills[TO] = sills[FROM];
    return ok && (n.json || (read_attribute(n, f, "invert_from", ELEVATION, &sills[FROM]) &&
                             read_attribute(n, f, "invert_to", ELEVATION, &sills[TO])));
}

/* A shape that the case gives takes the place of the feature's. */
static bool read_opening(node n, const feature *f, link_spec *link)
{
    static const feature none = {0};
    double *const sizes = link->sizes;
    const bool is_box = child(n, "width").json && child(n, "height").json;
    if (!read_size(n, is_box && !child(n, "diameter").json ? &none : f,
                   (size_key){"diameter", "m", SIZE_RISE, POSITIVE, NAN}, link)) {
        return false;
    }
    const double diameter = sizes[SIZE_RISE];
    const size_key keys[] = {{"width", "m", SIZE_SPAN, POSITIVE, diameter},
                             {"height", "m", SIZE_RISE, POSITIVE, diameter}};
    link->law = isnan(diameter) ? LAW_BOX : LAW_PIPE;
    const bool is_pipe = !isnan(diameter) && child(n, "diameter").json &&
                         !first_given(n, WORDS("width", "height")).json;
    if (!read_sizes(n, is_pipe ? &none : f, keys, COUNT_OF(keys), link)) {
        return false;
    }
    if (link->law == LAW_PIPE ? sizes[SIZE_SPAN] != diameter || sizes[SIZE_RISE] != diameter
                              : isnan(sizes[SIZE_SPAN] + sizes[SIZE_RISE])) {
        return refuse_size(n, link,
                           "must have either a \"diameter\", or a \"width\" and a \"height\"");
    }
    if (sizes[SIZE_RISE] > 11 && sizes[SIZE_RISE] < 75) {
        return warn_key(n,
                        "\"%s\" is %g m high; if that is inches or centimetres, give its \"units\"",
                        link->name, sizes[SIZE_RISE]);
    }
    return sizes[SIZE_RISE] < 75 ||
           refuse_key(
               n,
               "\"%s\" is %g m high, so its sizes are plainly in millimetres; give metres, or "
               "{\"attribute\": NAME, \"units\": \"mm\"}",
               link->name, sizes[SIZE_RISE]);
}

static bool read_culvert(node n, const feature *f, link_draft *d)
{
    const size_key keys[] = {{"length", "m", SIZE_LENGTH, POSITIVE, d->length},
                             {"manning", NULL, SIZE_MANNING, NOT_NEGATIVE, 0.013},
                             {"entry_loss", NULL, SIZE_ENTRY_LOSS, NOT_NEGATIVE, 0.5},
                             {"exit_loss", NULL, SIZE_EXIT_LOSS, NOT_NEGATIVE, 1},
                             {"barrels", NULL, SIZE_BARRELS, NOT_NEGATIVE, 1},
                             {"one_way", NULL, SIZE_ONE_WAY, NOT_NEGATIVE, 0}};
    return read_object(n, WORDS("width", "height", "diameter", "invert", "length", "manning",
                                "entry_loss", "exit_loss", "barrels", "one_way")) &&
           read_opening(n, f, &d->link) && read_inverts(child(n, "invert"), f, &d->link) &&
           read_sizes(n, f, keys, COUNT_OF(keys), &d->link) &&
           (d->link.sizes[SIZE_MANNING] < 1 ||
            refuse_size(n, &d->link,
                        "has a \"manning\" of 1 or more; give n, such as 0.013, and not "
                        "Strickler's 1/n")) &&
           (d->link.sizes[SIZE_LENGTH] > 0 ||
            refuse_size(n, &d->link, "has no length between its ends; give \"length\""));
}

static bool has_size(const feature *f, const char *name)
{
    const char *const words = attribute_text(f, name);
    return words && make_class(words, 0).code != 0;
}

enum { AS_DISCHARGE, AS_CULVERT, AS_WEIR, LAW_KEYS };

/* Where the case names no law, the feature's attributes tell. It must be just one. */
static bool choose_law(node n, const feature *f, const link_spec *link, int *law)
{
    const bool named[LAW_KEYS] = {child(n, "discharge").json, child(n, "culvert").json,
                                  child(n, "weir").json};
    const bool tells = !named[AS_DISCHARGE] && !named[AS_CULVERT] && !named[AS_WEIR];
    const bool told[LAW_KEYS] = {tells && has_size(f, "discharge"),
                                 tells && (has_size(f, "diameter") || has_size(f, "height")),
                                 tells && attribute_text(f, "crest")};
    int count = 0;
    for (int k = 0; k < LAW_KEYS; k++) {
        *law = named[k] || told[k] ? k : *law;
        count += named[k] || told[k];
    }
    if (count != 1 && tells && f->set) {
        return refuse_key(
            n,
            "%s: shape %zu has values for %s of a culvert (diameter or height), a weir "
            "(crest) and a pump (discharge); name the law, as in \"culvert\": "
            "{\"diameter\": NAME}. Its attributes are: %s",
            f->file, f->shape + 1, count ? "more than one" : "none", list_attributes(f->set).chars);
    }
    return count == 1 ||
           refuse_size(n, link, "must have one of \"discharge\", \"culvert\" and \"weir\"");
}

bool read_law(node n, const feature *f, bool given, link_draft *d)
{
    const node discharge = child(n, "discharge");
    int law = AS_DISCHARGE;
    if (!choose_law(n, f, &d->link, &law)) {
        return false;
    }
    if (law != AS_DISCHARGE) {
        return law == AS_WEIR ? read_weir(child(n, "weir"), f, &d->link)
                              : read_culvert(child(n, "culvert"), f, d);
    }
    if (given || cJSON_IsString(discharge.json)) {
        return given || read_link_formula(discharge, f, &d->link);
    }
    double *const flow = &d->link.inputs[GIVEN_DISCHARGE].number;
    *flow = NAN;
    return read_attribute(discharge, f, "discharge", IN_UNITS("m3/s"), flow) &&
           (!isnan(*flow) || refuse_size(discharge, &d->link, "has no value there; give it one"));
}
