#include "cli/progress.h"

#include "base/machine.h"
#include "cli/cli.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

progress progress_begin(void)
{
    return (progress){.on_terminal = isatty(STDERR_FILENO)};
}

void progress_update(void *bar, const ripa_progress *at)
{
    enum { BAR_LENGTH = 20 };
    progress *const p = bar;
    const double now = seconds_now();
    if (!p->begun) {
        *p = (progress){true, p->on_terminal, false, now, at->time, now};
    }
    const double elapsed = now - p->start_seconds;
    /* Lines in a log come ever more rarely, up to one in five minutes. */
    const double interval = p->on_terminal ? 0.2 : fmin(fmax(5, elapsed / 4), 300);
    if (now - p->last_seconds < interval || at->time <= p->start_time) {
        return;
    }
    const double share = at->time / at->end;
    const double left = elapsed * (at->end - at->time) / (at->time - p->start_time);
    if (p->on_terminal) {
        const int filled = (int)(share * BAR_LENGTH);
        fprintf(stderr, "\r[%.*s%*s] ", filled, "####################", BAR_LENGTH - filled, "");
    }
    fprintf(stderr, "%3.0f%%  t = %.5g, step %lld, %s left%s", floor(100 * share), at->time,
            at->step, describe_duration(left).chars, p->on_terminal ? "\033[K" : "\n");
    p->last_seconds = now;
    p->drawn = true;
}

void progress_end(const progress *p)
{
    if (p->drawn && p->on_terminal) {
        fputs("\r\033[K", stderr);
    }
}
