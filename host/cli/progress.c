#include "cli/progress.h"

#include "base/machine.h"
#include "cli/cli.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

progress progress_begin(const solver *s, bool shown)
{
    return (progress){shown,         isatty(STDERR_FILENO), false,
                      seconds_now(), s->now.time,           seconds_now()};
}

void progress_update(progress *p, const solver *s)
{
    enum { BAR_LENGTH = 20 };
    const double now = seconds_now();
    const double elapsed = now - p->start_seconds;
    /* Lines in a log come ever more rarely, up to one in five minutes. */
    const double interval = p->on_terminal ? 0.2 : fmin(fmax(5, elapsed / 4), 300);
    if (!p->shown || now - p->last_seconds < interval || s->now.time <= p->start_time) {
        return;
    }
    const double share = s->now.time / s->spec->end;
    const double left = elapsed * (s->spec->end - s->now.time) / (s->now.time - p->start_time);
    if (p->on_terminal) {
        const int filled = (int)(share * BAR_LENGTH);
        fprintf(stderr, "\r[%.*s%*s] ", filled, "####################", BAR_LENGTH - filled, "");
    }
    fprintf(stderr, "%3.0f%%  t = %.5g, step %lld, %s left%s", floor(100 * share), s->now.time,
            s->now.steps, describe_duration(left).chars, p->on_terminal ? "\033[K" : "\n");
    p->last_seconds = now;
    p->drawn = true;
}

void progress_end(const progress *p)
{
    if (p->drawn && p->on_terminal) {
        fputs("\r\033[K", stderr);
    }
}
