/* The volume that each section and link has passed in a step. A transect is the faces of one level
   that a section crosses. */

typedef struct {
    global const real *links;
    global const real *transects; /* where each one's faces start, and then those: an entry of
                                     `face_flows` and its signed width */
    global real *face_flows;      /* see muscl/transects.cl */
    int sections, link_count, face_count;
} flow_tables;

#define FLOW_PARAMETERS                                                              \
    global const real *links, global const real *transects, global real *face_flows, \
        int section_count, int link_count, int face_count
#define GIVEN_FLOWS                                                         \
    {                                                                       \
        links, transects, face_flows, section_count, link_count, face_count \
    }

INLINE real through_transect(const flow_tables *f, int section)
{
    real sum = 0;
    const int end = f->transects ? (int)f->transects[section + 1] : 0;
    for (int n = f->transects ? (int)f->transects[section] : 0; n < end; n += 2) {
        sum += f->transects[n + 1] * f->face_flows[(int)f->transects[n]];
    }
    return sum;
}

INLINE void log_flows(const flow_tables *f, int level, global const real *clock, global real *log)
{
    const int flows = f->sections + f->link_count;
    global real *const row = log + (int)clock[CLOCK_STEPS] * (LOG_VOLUME + flows);
    EACH_SHARE (n, flows) {
        global const real *const link = f->links + (n - f->sections) * LINK_SLOTS;
        row[LOG_VOLUME + n] = n < f->sections            ? clock[CLOCK_DT] * through_transect(f, n)
                              : link[LINK_HOME] == level ? link[LINK_MOVED]
                                                         : 0;
    }
    if (WORK_ITEM == 0) {
        row[LOG_TIME] = clock[CLOCK_TIME];
        row[LOG_TIME + 1] = clock[CLOCK_TIME + 1];
        row[LOG_DT] = clock[CLOCK_DT];
    }
}

/* What the links add to a level's CFL condition. */
INLINE real rate_of_links(const flow_tables *f, int level, local real *parts)
{
    real most = 0;
    EACH_SHARE (n, f->link_count) {
        global const real *const link = f->links + n * LINK_SLOTS;
#pragma unroll
        for (int end = 0; end < ENDS; end++) {
            global const real *const own = link + LINK_END + end * END_SLOTS;
            most = fmax(most, link[LINK_HOME] == level  ? link[LINK_RATE]
                              : own[END_LEVEL] == level ? own[END_RATE]
                                                        : 0);
        }
    }
    parts[WORK_ITEM] = most;
    return fold(GREATEST, parts, CLOCK_GROUP);
}
