/* The law of one link: a discharge, a weir or a culvert. */
#include "case/sections/links.h"

typedef struct {
    const char *key;
    int size;
    const char *units;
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
        isnan(value) || (value == 0 && k.range == POSITIVE && !cJSON_IsNumber(n.json));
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
    const size_key keys[] = {{"crest", SIZE_SILL, "m", ANY_NUMBER, NAN},
                             {"width", SIZE_SPAN, "m", POSITIVE, NAN},
                             {"coefficient", SIZE_COEFFICIENT, NULL, POSITIVE, critical},
                             {"one_way", SIZE_ONE_WAY, NULL, NOT_NEGATIVE, 0}};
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

static bool read_opening(node n, const feature *f, link_spec *link)
{
    double *const sizes = link->sizes;
    if (!read_size(n, f, (size_key){"diameter", SIZE_RISE, "m", POSITIVE, NAN}, link)) {
        return false;
    }
    const double diameter = sizes[SIZE_RISE];
    const size_key keys[] = {{"width", SIZE_SPAN, "m", POSITIVE, diameter},
                             {"height", SIZE_RISE, "m", POSITIVE, diameter}};
    link->law = isnan(diameter) ? LAW_BOX : LAW_PIPE;
    if (!read_sizes(n, f, keys, COUNT_OF(keys), link)) {
        return false;
    }
    if (link->law == LAW_PIPE ? sizes[SIZE_SPAN] != diameter || sizes[SIZE_RISE] != diameter
                              : isnan(sizes[SIZE_SPAN] + sizes[SIZE_RISE])) {
        return refuse_size(n, link,
                           "must have either a \"diameter\", or a \"width\" and a \"height\"");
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
    const size_key keys[] = {{"length", SIZE_LENGTH, "m", POSITIVE, d->length},
                             {"manning", SIZE_MANNING, NULL, NOT_NEGATIVE, 0.013},
                             {"entry_loss", SIZE_ENTRY_LOSS, NULL, NOT_NEGATIVE, 0.5},
                             {"exit_loss", SIZE_EXIT_LOSS, NULL, NOT_NEGATIVE, 1},
                             {"barrels", SIZE_BARRELS, NULL, POSITIVE, 1},
                             {"one_way", SIZE_ONE_WAY, NULL, NOT_NEGATIVE, 0}};
    return read_object(n, WORDS("width", "height", "diameter", "invert", "length", "manning",
                                "entry_loss", "exit_loss", "barrels", "one_way")) &&
           read_opening(n, f, &d->link) && read_inverts(child(n, "invert"), f, &d->link) &&
           read_sizes(n, f, keys, COUNT_OF(keys), &d->link) &&
           (d->link.sizes[SIZE_LENGTH] > 0 ||
            refuse_size(n, &d->link, "has no length between its ends; give \"length\""));
}

static bool has_size(const feature *f, const char *name)
{
    const char *const words = attribute_text(f, name);
    return words && make_class(words, 0).code != 0;
}

/* Where the case names no law, each feature's attributes tell. */
bool read_law(node n, const feature *f, bool given, link_draft *d)
{
    const node discharge = child(n, "discharge");
    const node weir = child(n, "weir");
    const node culvert = child(n, "culvert");
    const int named = !!discharge.json + !!weir.json + !!culvert.json;
    if (given && named == 1) {
        return true;
    }
    if (named == 1 ? culvert.json != NULL
                   : named == 0 && (has_size(f, "diameter") || has_size(f, "height"))) {
        return read_culvert(culvert, f, d);
    }
    if (named == 1 ? weir.json != NULL : named == 0 && attribute_text(f, "crest")) {
        return read_weir(weir, f, &d->link);
    }
    if (named == 1 && cJSON_IsString(discharge.json)) {
        return read_link_formula(discharge, f, &d->link);
    }
    double *const flow = &d->link.inputs[GIVEN_DISCHARGE].number;
    *flow = NAN;
    return (named > 1 || read_attribute(discharge, f, "discharge", IN_UNITS("m3/s"), flow)) &&
           (!isnan(*flow) ||
            refuse_size(n, &d->link, "must have one of \"discharge\", \"culvert\" and \"weir\""));
}
