/* Pictures of a result folder. They are drawn from its files, a few rows at a time. */
#ifndef RIPA_FIGURES_H
#define RIPA_FIGURES_H

#include "base/failure.h"

enum { MAX_OVERLAID = 8 };

typedef enum { NO_CURRENTS, ARROWS, STREAMLINES } current_style;

typedef struct {
    const char *folders[MAX_OVERLAID]; /* or the solution.nc in each */
    const char *labels[MAX_OVERLAID];  /* NULL for the folder's name */
    size_t count;
    const char *field; /* NULL for the usual set */
    const char *flow;  /* in place of that, the one section or link whose hydrograph is drawn */
    double time;       /* the nearest record is drawn; infinite for the last */
    bool time_is_date;
    int section_axis; /* the axis that a cross-section holds fixed, or -1 */
    double section_at;
    bool section_in_degrees;
    const double *limits;   /* the two ends of the scale of one field; NULL to fit its values */
    current_style currents; /* over each map */
    bool animate;
    const char *output; /* a folder, or for one field a .png or .gif; NULL for the first result's */
    void (*announce)(const char *path); /* of each file written; may be NULL */
    void (*warn)(const char *message);  /* likewise */
} figure_request;

#define NO_FIGURES_NOTE "no figures, because this ripa was built without cairo"

bool can_draw(void);
bool draw_figures(const figure_request *request, failure *why);

#endif
