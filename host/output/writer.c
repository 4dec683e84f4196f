#include "output/writer.h"

#include <pthread.h>
#include <stdlib.h>

enum { QUEUE_LENGTH = 256 };

struct writer {
    csv_file *tables;
    tally sums;
    pthread_t thread;
    pthread_mutex_t lock; /* guards all that follows */
    pthread_cond_t changed;
    write_job queue[QUEUE_LENGTH];
    size_t submitted, finished, bytes, most_bytes;
    bool stopping;
    failure trouble;
};

static size_t bytes_of(const write_job *job)
{
    return job->band ? job->band->bytes : job->part.rows * job->part.columns * sizeof(double);
}

static bool perform(writer *w, const write_job *job, failure *why)
{
    if (job->kind == WRITE_BAND) {
        return (!job->solution || solution_put_band(job->solution, job->band, why)) &&
               (!job->is_summed || tally_band(&w->sums, job->band, why));
    }
    if (job->kind == WRITE_MAP) {
        slab part = job->part;
        part.record = job->solution->records;
        put_slab(&job->solution->file, job->name, part, job->values);
        return dataset_written(&job->solution->file, why);
    }
    if (!job->is_summed) {
        return solution_end_record(job->solution, job->time, why);
    }
    const ripa_diagnostics found = tally_end(&w->sums, job->step, job->time, job->dt);
    const tally held = w->sums;
    const case_spec *const spec = job->solution->spec;
    w->sums = tally_begin();
    return solution_end_record(job->solution, job->time, why) &&
           add_diagnostics(&w->tables[DIAGNOSTICS_TABLE], &found, why) &&
           add_budget(&w->tables[BUDGET_TABLE], spec, job->time, &held, &job->entered, why) &&
           (!has_table(spec, TOTALS_TABLE) ||
            add_totals(&w->tables[TOTALS_TABLE], spec, job->time, job->totals, why));
}

static void *work(void *argument)
{
    writer *const w = argument;
    failure trouble = {0};
    pthread_mutex_lock(&w->lock);
    while (w->finished < w->submitted || !w->stopping) {
        if (w->finished == w->submitted) {
            pthread_cond_wait(&w->changed, &w->lock);
            continue;
        }
        const write_job job = w->queue[w->finished % QUEUE_LENGTH];
        const size_t bytes = bytes_of(&job);
        pthread_mutex_unlock(&w->lock);
        if (all_well(&trouble)) {
            perform(w, &job, &trouble);
        }
        free(job.band);
        free(job.values);
        pthread_mutex_lock(&w->lock);
        w->trouble = trouble;
        w->bytes -= bytes;
        w->finished++;
        pthread_cond_broadcast(&w->changed);
    }
    pthread_mutex_unlock(&w->lock);
    return NULL;
}

writer *writer_start(csv_file tables[TABLES], size_t queue_bytes, failure *why)
{
    writer *const w = malloc(sizeof *w);
    if (w) {
        *w = (writer){.tables = tables,
                      .sums = tally_begin(),
                      .most_bytes = queue_bytes,
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .changed = PTHREAD_COND_INITIALIZER};
    }
    if (!w || pthread_create(&w->thread, NULL, work, w) != 0) {
        (void)out_of_memory(why);
        free(w);
        return NULL;
    }
    return w;
}

bool writer_sound(writer *w, failure *why)
{
    pthread_mutex_lock(&w->lock);
    const bool sound =
        all_well(&w->trouble) || fail(why, w->trouble.status, "%s", w->trouble.message);
    pthread_mutex_unlock(&w->lock);
    return sound;
}

bool writer_submit(writer *w, write_job job, failure *why)
{
    pthread_mutex_lock(&w->lock);
    while (w->submitted - w->finished == QUEUE_LENGTH || w->bytes > w->most_bytes) {
        pthread_cond_wait(&w->changed, &w->lock);
    }
    w->bytes += bytes_of(&job);
    w->queue[w->submitted++ % QUEUE_LENGTH] = job;
    pthread_cond_broadcast(&w->changed);
    pthread_mutex_unlock(&w->lock);
    return writer_sound(w, why);
}

bool writer_drain(writer *w, failure *why)
{
    pthread_mutex_lock(&w->lock);
    while (w->finished < w->submitted) {
        pthread_cond_wait(&w->changed, &w->lock);
    }
    pthread_mutex_unlock(&w->lock);
    return writer_sound(w, why);
}

bool writer_stop(writer *w, failure *why)
{
    const bool sound = writer_drain(w, why);
    pthread_mutex_lock(&w->lock);
    w->stopping = true;
    pthread_cond_broadcast(&w->changed);
    pthread_mutex_unlock(&w->lock);
    pthread_join(w->thread, NULL);
    free(w);
    return sound;
}
