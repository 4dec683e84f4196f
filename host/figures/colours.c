/* Colour maps that climb evenly in lightness while their hue turns, laid out in Björn Ottosson's
   perceptual space Oklab, whose published matrices are used here. */
#include "figures/colours.h"

#include <math.h>

typedef struct {
    double lightness[2], hue[2]; /* at the ends; hue in degrees */
    double chroma[3];            /* at the ends and in the middle */
} ramp;

static const ramp ramps[] = {
    [COLOURS_SEA] = {{0.24, 0.97}, {275, 150}, {0.08, 0.115, 0.04}},
    [COLOURS_GROWTH] = {{0.26, 0.93}, {300, 100}, {0.11, 0.095, 0.16}},
    [COLOURS_HEAT] = {{0.22, 0.96}, {265, 465}, {0.09, 0.19, 0.11}},
    [COLOURS_DUSK] = {{0.25, 0.96}, {230, 430}, {0.04, 0.13, 0.04}},
    [COLOURS_FLOOD] = {{0.86, 0.27}, {205, 285}, {0.09, 0.16, 0.14}},
};

/* Below and above zero: blue and red, then sea and land, then the bulk of a map and its peaks. */
static const ramp turning_ramps[][2] = {
    {{{0.40, 0.97}, {262, 235}, {0.14, 0.105, 0}}, {{0.97, 0.40}, {55, 22}, {0, 0.13, 0.14}}},
    {{{0.30, 0.90}, {265, 225}, {0.10, 0.11, 0.05}}, {{0.58, 0.93}, {140, 60}, {0.09, 0.09, 0.03}}},
    {{{0.24, 0.97}, {275, 150}, {0.08, 0.115, 0.04}},
     {{0.93, 0.42}, {100, 5}, {0.12, 0.19, 0.16}}}};

static uint32_t to_byte(double linear)
{
    const double level = fmin(fmax(linear, 0), 1);
    return (uint32_t)lround(
        255 * (level < 0.0031308 ? 12.92 * level : 1.055 * pow(level, 1 / 2.4) - 0.055));
}

static uint32_t shade(const ramp *r, double t)
{
    const double lightness = r->lightness[0] + t * (r->lightness[1] - r->lightness[0]);
    const double hue = (r->hue[0] + t * (r->hue[1] - r->hue[0])) * M_PI / 180;
    const double chroma =
        (2 * t - 1) * ((t - 1) * r->chroma[0] + t * r->chroma[2]) + 4 * t * (1 - t) * r->chroma[1];
    const double a = chroma * cos(hue);
    const double b = chroma * sin(hue);
    const double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    const double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    const double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return to_byte(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s) << 16 |
           to_byte(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s) << 8 |
           to_byte(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s);
}

void fill_shades(colour_map map, double zero, uint32_t shades[SHADES])
{
    for (int n = 0; n < SHADES; n++) {
        const double t = (double)n / (SHADES - 1);
        if (map >= COLOURS_SIGNED) {
            const ramp *const halves = turning_ramps[map - COLOURS_SIGNED];
            shades[n] = t < zero ? shade(&halves[0], t / zero)
                                 : shade(&halves[1], zero < 1 ? (t - zero) / (1 - zero) : 0);
        } else {
            shades[n] = shade(&ramps[map], t);
        }
    }
}
