#include "base/offline.h"

#include <errno.h>
#include <locale.h>
#include <pthread.h>

#ifdef __linux__
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#endif

typedef struct {
    bool (*work)(void *context, failure *why);
    void *context;
    failure *why;
    locale_t locale;
    bool done;
} errand;

/* For this thread and those that it starts. Where the kernel declines, the caller's own checks are
   all there is. */
static void forbid_sockets(void)
{
#ifdef __linux__
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_socket, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    const struct sock_fprog filter = {COUNT_OF(rules), rules};
    (void)(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0);
#endif
}

static void *run_errand(void *argument)
{
    errand *const e = argument;
    uselocale(e->locale);
    forbid_sockets();
    e->done = e->work(e->context, e->why);
    return NULL;
}

bool run_offline(bool (*work)(void *context, failure *why), void *context, failure *why)
{
    errand e = {work, context, why, uselocale((locale_t)0), false};
    pthread_t thread;
    if (pthread_create(&thread, NULL, run_errand, &e) != 0) {
        return out_of_memory(why);
    }
    pthread_join(thread, NULL);
    return e.done;
}
