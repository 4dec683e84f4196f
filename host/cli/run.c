#include "base/machine.h"
#include "cli/cli.h"
#include "cli/progress.h"
#include "figures/figures.h"
#include "output/recorder.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    case_spec spec;
    file_path folder;
    start_mode mode;
    solver_options options;
    bool talks;
    solver *solver;
    recorder *recorder;
    int signal; /* that stopped the run */
    double start_seconds;
} run;

static atomic_int caught_signal;

static void catch_signal(int number)
{
    caught_signal = number;
}

/* Only once the kernels are compiled: the compiler sets handlers of its own, and until then there
   is nothing to save. */
static void catch_signals(void)
{
    struct sigaction action = {.sa_handler = catch_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
}

static bool read_arguments(run *r, const arguments *given, const team *crew, failure *why)
{
    const char *const path = nth_value(given, NULL, 0);
    const char *const name = base_name(path);
    const char *const dot = strrchr(name, '.');
    const char *const folder = last_value(given, "-o");
    snprintf(r->folder.chars, sizeof r->folder.chars, "results/%.*s",
             (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)), name);
    if (folder) {
        snprintf(r->folder.chars, sizeof r->folder.chars, "%s", folder);
    }
    r->talks = is_root(crew) && !last_value(given, "--quiet");
    r->mode = last_value(given, "--overwrite") ? START_OVERWRITE : START_NEW;
    if (last_value(given, "--resume")) {
        if (r->mode == START_OVERWRITE) {
            return refuse(
                why, "--resume continues a result and --overwrite replaces it; give one of them");
        }
        r->mode = START_RESUME;
    }
    return read_solver_options(given, &r->options, why) && load_case(given, &r->spec, why) &&
           (!is_root(crew) || inspect_folder(r->folder.chars, &r->spec, r->mode, why));
}

static void introduce(const run *r, int launched)
{
    const solver *const s = r->solver;
    fprintf(stderr, "%s, %s, %s precision, on %s", describe_grid(&r->spec.grid).chars,
            scheme_names[r->spec.scheme], r->spec.single ? "single" : "double",
            s->device.info.name);
    if (launched > 1) {
        fprintf(stderr, ", in %zu x %zu blocks on %d of %d ranks", s->split.blocks[X],
                s->split.blocks[Y], s->crew->size, launched);
    }
    fputc('\n', stderr);
    if (r->mode == START_RESUME) {
        fprintf(stderr, "resuming from t = %.9g, step %lld\n", s->now.time, s->now.steps);
    }
}

static int agree_on_signal(const team *crew)
{
    double number = caught_signal;
    team_maximum(crew, &number, 1);
    return (int)number;
}

static bool step_to_end(run *r, progress *bar, failure *why)
{
    solver *const s = r->solver;
    const double every = r->spec.output.checkpoint_every;
    double pause = every > 0 ? next_multiple(every, s->now.time) : INFINITY;
    if (every > 0 && r->mode != START_RESUME && r->spec.end > 0 &&
        !record_checkpoint(r->recorder, why)) {
        return false;
    }
    while (s->now.time < r->spec.end && !(r->signal = agree_on_signal(s->crew))) {
        int stop = STOP_NONE;
        solver_step_batch(s, next_output_time(&r->spec, s->now.time), pause, &stop, why);
        if (!record_gauges(r->recorder, why) ||
            (stop == STOP_ARRIVED && !record_snapshot(r->recorder, why))) {
            return false;
        }
        if ((stop == STOP_PAUSED || s->now.time >= pause) && s->now.time < r->spec.end) {
            pause = next_multiple(every, fmax(pause, s->now.time));
            if (!record_checkpoint(r->recorder, why)) {
                return false;
            }
        }
        progress_update(bar, s);
    }
    return record_checkpoint(r->recorder, why);
}

static void draw_result(const run *r, failure *why)
{
    const figure_request request = {
        .folders = {r->folder.chars}, .count = 1, .time = INFINITY, .section_axis = -1};
    failure drawing = {0};
    if (!can_draw() && r->talks) {
        fputs("note: no figures, because this ripa was built without cairo\n", stderr);
    }
    if (can_draw() && !draw_figures(&request, &drawing)) {
        record_failure(why, RIPA_WRITE_FAILED, "%s", drawing.message);
    }
}

static void print_scores(const output_spec *output, const score *scores)
{
    enum { MOST_SHOWN = 20 };
    for (size_t n = 0, shown = 0; scores && n < output->gauge_count && shown < MOST_SHOWN; n++) {
        phrase name;
        snprintf(name.chars, sizeof name.chars, "%s", output->gauges[n].name);
        make_printable(name.chars, "");
        if (isfinite(scores[n].peak_delay)) {
            printf("Gauge %s: rms error %.3g m, bias %+.3g m, peak error %+.3g m, delay %+.4g s\n",
                   name.chars, scores[n].rms_error, scores[n].bias, scores[n].peak_error,
                   scores[n].peak_delay);
        } else if (isfinite(scores[n].peak_error)) {
            printf("Gauge %s: peak error %+.3g m\n", name.chars, scores[n].peak_error);
        }
        shown += isfinite(scores[n].peak_error) != 0;
    }
}

static void print_summary(const run *r, bool drawn)
{
    const solver *const s = r->solver;
    const double rate =
        (double)grid_cells(&r->spec.grid) * (double)s->now.steps / fmax(s->loop_seconds, 1e-9);
    printf("%s at t = %.9g after %lld steps, in %s (stepping %s, %.3g million cell updates a "
           "second)\n",
           r->signal ? "Stopped" : "Done", s->now.time, s->now.steps,
           describe_duration(seconds_now() - r->start_seconds).chars,
           describe_duration(s->loop_seconds).chars, rate / 1e6);
    print_scores(&r->spec.output, recorded_scores(r->recorder));
    printf("Result: %s\n", path_in(r->folder.chars, "solution.nc").chars);
    if (drawn) {
        printf("Picture: %s\n", path_in(r->folder.chars, "surface.png").chars);
    }
    if (r->signal) {
        puts("A checkpoint is saved; add --resume to continue.");
    }
}

/* For the root. After a breakdown the figures show the last record. */
static void conclude(const run *r, failure *why)
{
    recorder_finish(r->recorder, why);
    const bool has_result = !r->signal && (all_well(why) || why->status == RIPA_BREAKDOWN);
    const bool draws = r->spec.output.plot && has_result;
    failure deriving = {0};
    if (has_result && !record_products(r->recorder, &deriving)) {
        record_failure(why, deriving.status, "%s", deriving.message);
    }
    if (draws) {
        draw_result(r, why);
    }
    const char *status = r->signal ? "interrupted" : "done";
    if (!all_well(why)) {
        status = why->status == RIPA_BREAKDOWN ? "breakdown" : "failed";
    }
    failure last = {0};
    if (!record_summary(r->recorder, status, all_well(why) ? NULL : why->message,
                        seconds_now() - r->start_seconds, &last)) {
        record_failure(why, last.status, "%s", last.message);
    }
    if (all_well(why)) {
        print_summary(r, draws && can_draw());
    }
}

static void carry_out(run *r, const team *crew, int launched, failure *why)
{
    r->solver = create_guarded(&r->spec, crew, r->options, why);
    if (!r->solver) {
        return;
    }
    catch_signals();
    /* Every rank must be ready for a signal before the summary says "running". */
    if (team_agree(crew, why) &&
        recorder_open(&r->recorder, r->solver, r->folder.chars, r->mode, why)) {
        if (r->talks) {
            introduce(r, launched);
        }
        if (is_root(crew)) {
            print_warnings(r->solver, stderr);
        }
        progress bar = progress_begin(r->solver, r->talks);
        step_to_end(r, &bar, why);
        progress_end(&bar);
    }
    if (r->recorder && is_root(crew)) {
        conclude(r, why);
    }
    team_agree(crew, why);
}

static int run_case(const arguments *given, team *crew, failure *why)
{
    run r = {.start_seconds = seconds_now()};
    const int launched = crew->size;
    read_arguments(&r, given, crew, why);
    phrase orders;
    snprintf(orders.chars, sizeof orders.chars, "--resume = %s\n-o = %.300s\n",
             r.mode == START_RESUME ? "given" : "not given", r.folder.chars);
    if (team_agree(crew, why) && same_case_on_all(&r.spec, orders.chars, crew, why)) {
        const partition split = split_grid(&r.spec.grid, crew->size);
        if (team_shrink(crew, block_count(&split))) {
            carry_out(&r, crew, launched, why);
        }
    }
    recorder_close(r.recorder);
    solver_destroy(r.solver);
    case_free(&r.spec);
    return r.signal ? 128 + r.signal : 0;
}

const command run_command = {
    .name = "run",
    .operands = "CASE.json ",
    .summary =
        "Run a case, and write its result folder.\nUnder mpirun the grid is split over the ranks.",
    .least_operands = 1,
    .most_operands = 1,
    .options = (const option[]){{"-o", "DIR", "the result folder; by default results/CASE"},
                                OPTION_SET,
                                OPTION_DEVICE,
                                OPTION_SHAPE,
                                {"--resume", NULL, "continue from the folder's checkpoint"},
                                {"--overwrite", NULL, "replace an earlier result in the folder"},
                                {"--quiet", NULL, "show no progress; warnings still show"},
                                {NULL, NULL, NULL}},
    .uses_team = true,
    .run = run_case,
};
