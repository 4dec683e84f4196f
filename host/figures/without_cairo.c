/* What a build without cairo answers when asked for figures. */
#include "figures/figures.h"

bool can_draw(void)
{
    return false;
}

bool draw_figures(const figure_request *request, failure *why)
{
    (void)request;
    return refuse(why, "this ripa was built without cairo, so it draws no figures; install "
                       "libcairo2-dev, libpng-dev and libgif-dev and rebuild");
}
