#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier): signal masks are not in C11 */
#include "base/parallel.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

/* Each thread that joins a loop wakes this many more, so the caller pays for few, and a short loop wakes few. */
enum { WAKES_EACH = 2 };

/* Lives on its caller's stack. Fields that change, other than the atomic ones, are guarded by the pool's lock. */
typedef struct loop {
    grb_loop_body body;
    void* context;
    size_t count, grain, tasks;
    int threads;
    struct loop* outer;     /* the loop whose body started this one */
    struct loop* outermost; /* perhaps itself */

    atomic_size_t next_task;
    atomic_bool failed;

    struct loop* older;
    int joined;       /* worker numbers given out, the caller's included */
    int helping;      /* threads still at work on it, other than the caller */
    int pool_threads; /* of the outermost loop: helpers at work on it or on any loop inside it */
    bool caller_sleeps;
    pthread_cond_t wake_caller;
} loop;

typedef struct helper {
    pthread_t thread;
    pthread_cond_t wake;
    struct helper* next_asleep;
    bool asleep;
} helper;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    loop* newest;
    helper* asleep; /* the last to fall asleep is the first to wake, as its cache is the warmest */
    int helper_count;
    bool closed;
    helper helpers[GRB_MOST_THREADS - 1];
} pool;

static _Thread_local loop* current_loop;

static size_t tasks_left(const loop* job) {
    const size_t next = atomic_load_explicit(&job->next_task, memory_order_relaxed);
    return next < job->tasks ? job->tasks - next : 0;
}

static void run_tasks(loop* job, int worker) {
    loop* const before = current_loop;
    current_loop = job;
    for (size_t task; (task = atomic_fetch_add_explicit(&job->next_task, 1, memory_order_relaxed)) < job->tasks;) {
        const size_t begin = task * job->grain;
        const size_t end = job->count - begin > job->grain ? begin + job->grain : job->count;
        if (!job->body(job->context, begin, end, worker)) {
            atomic_store_explicit(&job->failed, true, memory_order_relaxed);
            atomic_store_explicit(&job->next_task, job->tasks, memory_order_relaxed);
        }
    }
    current_loop = before;
}

static bool has_seat(const loop* job) {
    return job->joined < job->threads && tasks_left(job) > 0;
}

/* Nested loops share one allowance, so that they do not multiply their threads. */
static int allowance(const loop* job) {
    return (job->threads > job->outermost->threads ? job->threads : job->outermost->threads) - 1;
}

static bool is_inside(const loop* job, const loop* outer) {
    while (job && job != outer) job = job->outer;
    return job != NULL;
}

static void* helper_main(void* argument);

/* Signals from outside are for the host program's own threads. Those that a thread brings on itself stay open. */
static void start_helper(void) {
    static const int own_signals[] = {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGPIPE, SIGPROF, SIGSEGV, SIGSYS, SIGXFSZ};
    helper* fresh = &pool.helpers[pool.helper_count];
    *fresh = (helper){.wake = PTHREAD_COND_INITIALIZER};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof own_signals / sizeof *own_signals; ++i) sigdelset(&blocked, own_signals[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    if (pthread_create(&fresh->thread, NULL, helper_main, fresh) == 0) ++pool.helper_count;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* With the lock, which it releases: calls for more threads, then works until every task is taken. */
static void recruit_and_work(loop* job, int worker) {
    size_t wanted = tasks_left(job);
    if (wanted > 0) --wanted; /* this thread takes one */
    if (wanted > (size_t)(job->threads - job->joined)) wanted = (size_t)(job->threads - job->joined);
    if (wanted > WAKES_EACH) wanted = WAKES_EACH;

    for (loop* outer = job->outer; outer && wanted > 0; outer = outer->outer) {
        if (!outer->caller_sleeps) continue;
        outer->caller_sleeps = false;
        pthread_cond_signal(&outer->wake_caller);
        --wanted;
    }
    helper* woken[WAKES_EACH];
    int woken_count = 0;
    for (int room = allowance(job) - job->outermost->pool_threads; wanted > 0 && room > 0; --wanted, --room) {
        if (pool.asleep) {
            pool.asleep->asleep = false;
            woken[woken_count++] = pool.asleep;
            pool.asleep = pool.asleep->next_asleep;
        } else if (pool.helper_count < allowance(job) && !pool.closed) {
            start_helper();
        }
    }
    pthread_mutex_unlock(&lock);
    for (int i = 0; i < woken_count; ++i) pthread_cond_signal(&woken[i]->wake);
    run_tasks(job, worker);
}

/* With the lock, which it releases meanwhile. */
static void help(loop* job) {
    ++job->helping;
    recruit_and_work(job, job->joined++);
    pthread_mutex_lock(&lock);
    if (--job->helping == 0) pthread_cond_signal(&job->wake_caller);
}

static void* helper_main(void* argument) {
    helper* self = argument;
    pthread_mutex_lock(&lock);
    while (!pool.closed) {
        /* The oldest loop has the coarsest tasks. */
        loop* job = NULL;
        for (loop* other = pool.newest; other; other = other->older) {
            if (has_seat(other) && other->outermost->pool_threads < allowance(other)) job = other;
        }
        if (job) {
            ++job->outermost->pool_threads;
            help(job);
            --job->outermost->pool_threads;
        } else {
            self->asleep = true;
            self->next_asleep = pool.asleep;
            pool.asleep = self;
            while (self->asleep) pthread_cond_wait(&self->wake, &lock);
        }
    }
    pthread_mutex_unlock(&lock);
    return NULL;
}

/* With the lock. Meanwhile the caller works on the loops that its helpers start. It takes no other work, which might
   need a lock that it holds, or keep it long after its own loop is done. */
static void await_helpers(loop* job) {
    while (job->helping > 0) {
        loop* inner = pool.newest;
        while (inner && !(has_seat(inner) && is_inside(inner, job))) inner = inner->older;
        if (inner) {
            help(inner);
        } else {
            job->caller_sleeps = true;
            pthread_cond_wait(&job->wake_caller, &lock);
            job->caller_sleeps = false;
        }
    }
}

static void lock_pool(void) {
    pthread_mutex_lock(&lock);
}

static void unlock_pool(void) {
    pthread_mutex_unlock(&lock);
}

/* Only the thread that forked lives on in the child. */
static void empty_pool(void) {
    pool.newest = NULL;
    pool.asleep = NULL;
    pool.helper_count = 0;
    unlock_pool();
}

__attribute__((constructor)) static void open_pool(void) {
    pool.closed = pthread_atfork(lock_pool, unlock_pool, empty_pool) != 0;
}

/* No helper may outlive the code of a library that is unloaded. If a loop is running, this is the process's exit
   instead, which must not wait for it. */
__attribute__((destructor)) static void close_pool(void) {
    lock_pool();
    pool.closed = true;
    for (; pool.asleep; pool.asleep = pool.asleep->next_asleep) {
        pool.asleep->asleep = false;
        pthread_cond_signal(&pool.asleep->wake);
    }
    const int idle = pool.newest ? 0 : pool.helper_count;
    unlock_pool();
    for (int i = 0; i < idle; ++i) pthread_join(pool.helpers[i].thread, NULL);
}

bool grb_parallel_for(size_t count, int threads, size_t grain, grb_loop_body body, void* context) {
    if (grain == 0) grain = 1;
    loop job = {.body = body,
                .context = context,
                .count = count,
                .grain = grain,
                .tasks = count / grain + (count % grain != 0),
                .threads = threads < GRB_MOST_THREADS ? threads : GRB_MOST_THREADS,
                .outer = current_loop,
                .joined = 1,
                .wake_caller = PTHREAD_COND_INITIALIZER};
    job.outermost = job.outer ? job.outer->outermost : &job;
    if (threads <= 1 || job.tasks <= 1) {
        run_tasks(&job, 0);
        return !atomic_load(&job.failed);
    }

    lock_pool();
    job.older = pool.newest;
    pool.newest = &job;
    recruit_and_work(&job, 0);

    lock_pool();
    await_helpers(&job);
    loop** link = &pool.newest;
    while (*link != &job) link = &(*link)->older;
    *link = job.older;
    unlock_pool();
    pthread_cond_destroy(&job.wake_caller);
    return !atomic_load(&job.failed);
}
