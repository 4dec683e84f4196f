/* A scheme keeps its working values in planes, of which only a few rows exist at a time. It lists
   them in EACH_PLANE, each as one of

       OWN(name, when, newest, oldest)
       SHARED(name, when, newest, oldest, from, to)

   The plane exists if `when` holds, from `newest` to `oldest` rows behind the front, the row being
   loaded. Other columns may read only the rows `from` to `to`. Row `from` takes the place of row
   `to`, when it is written or else as the front moves on, so a share_row must lie between that and
   the last read of `to` by another column. */

#define OWN(name, when, newest, oldest) SHARED(name, when, newest, oldest, 1, 0)
#define ROWS_BETWEEN(when, newest, oldest) \
    ((when) && (oldest) >= (newest) ? LAG((oldest) - (newest)) + 1 : 0)

/* On a GPU the other rows are in registers. Where those would spill, the first planes keep theirs
   in local memory too, until ROWS_TO_MOVE are there. */
#define SHARED(name, when, newest, oldest, from, to) \
    name##_MOVED,                                    \
        name##_ALL_MOVED =                           \
            name##_MOVED + ((when) ? MOVABLE_ROWS(newest, oldest, from, to) : 0) - 1,
enum { EACH_PLANE };
#undef SHARED

#define SHARED(name, when, newest, oldest, from, to)                                     \
    PLANE(name, when, newest, oldest, (name##_MOVED < ROWS_TO_MOVE ? (newest) : (from)), \
          (name##_MOVED < ROWS_TO_MOVE ? (oldest) : (to)))

/* The planes lie back to back in one window, and on a GPU their shared rows in another. */
#define PLANE(name, when, newest, oldest, from, to) \
    name##_FIRST, name##_LAST = name##_FIRST + ROWS_BETWEEN(when, newest, oldest) - 1,
enum { EACH_PLANE ALL_ROWS };
#undef PLANE

#define PLANE(name, when, newest, oldest, from, to) \
    name##_FIRST_SHARED,                            \
        name##_LAST_SHARED = name##_FIRST_SHARED + ROWS_BETWEEN(when, from, to) - 1,
enum { EACH_PLANE SHARED_ROWS };
#undef PLANE

/* A plane that does not exist reads as the uniform theta, which suits those of theta. All that is
   worked out only to be put there is dropped by the compiler. */
#define ABSENT (-1)

/* A plane's name is a constant that holds all of the above. */
#define PLANE(name, when, newest, oldest, from, to)                         \
    name = !(when) ? ABSENT                                                 \
                   : name##_FIRST << 21 | name##_FIRST_SHARED << 12 |       \
                         LAG((newest) << 9 | (oldest) << 6 | (from) << 3) | \
                         ROWS_BETWEEN(when, from, to),
enum { EACH_PLANE };
#undef PLANE

#define GREATEST_LAG 7
#define FIRST_ROW(plane) ((plane) >> 21)
#define FIRST_SHARED_ROW(plane) ((plane) >> 12 & 511)
#define NEWEST(plane) ((plane) >> 9 & 7)
#define OLDEST(plane) ((plane) >> 6 & 7)
#define NEWEST_SHARED(plane) ((plane) >> 3 & 7)
#define RING_LENGTH(plane) ((plane)&7)

/* Of a pair of planes, NAME_X and NAME_Y, the one for an axis. A choice would fold too late to
   keep a GPU's rings in registers. */
#define OF(name, axis) (name##_X + (axis) * (name##_Y - name##_X))
