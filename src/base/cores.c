#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): the affinity mask is not in C11 */
#include "base/cores.h"

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_PATH = 4096 };

/* The first two whole numbers of a file; 0 for any that is missing. */
static void read_numbers(const char* folder, const char* name, long long numbers[2]) {
    char path[2 * LONGEST_PATH], line[64] = "";
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE* file = fopen(path, "re");
    if (file) {
        if (!fgets(line, sizeof line, file)) line[0] = '\0';
        fclose(file);
    }
    char* rest = line;
    for (int i = 0; i < 2; ++i) numbers[i] = strtoll(rest, &rest, 10);
}

static int quota_of(const char* folder, bool version_2) {
    long long quota[2], period[2];
    read_numbers(folder, version_2 ? "cpu.max" : "cpu.cfs_quota_us", quota);
    if (quota[0] <= 0) return 0;
    period[0] = quota[1];
    if (!version_2) read_numbers(folder, "cpu.cfs_period_us", period);
    if (period[0] <= 0) return 0;
    const long long cores = (quota[0] - 1) / period[0] + 1;
    return cores < GRB_MOST_THREADS ? (int)cores : GRB_MOST_THREADS;
}

static int tighter(int a, int b) {
    return a == 0 || (b != 0 && b < a) ? b : a;
}

/* A container may see its own group at the top of the mount, under a name that is the host's. Going up finds it. */
static int quota_along(const char* mount, const char* group, bool version_2) {
    char folder[LONGEST_PATH];
    const int length = snprintf(folder, sizeof folder, "%s%s%s", mount, version_2 ? "" : "/cpu", group);
    if (length < 0 || length >= LONGEST_PATH) return 0;
    char* const top = folder + length - strlen(group);
    int cores = quota_of(folder, version_2);
    for (char* slash; (slash = strrchr(top, '/'));) {
        *slash = '\0';
        cores = tighter(cores, quota_of(folder, version_2));
    }
    return cores;
}

static bool lists_cpu(char* controllers) {
    char* rest = NULL;
    for (const char* name = strtok_r(controllers, ",", &rest); name; name = strtok_r(NULL, ",", &rest)) {
        if (strcmp(name, "cpu") == 0) return true;
    }
    return false;
}

int grb_cgroup_cores(const char* membership, const char* mount) {
    FILE* file = fopen(membership, "re");
    if (!file) return 0;
    int cores = 0;
    /* Each line is NUMBER:CONTROLLERS:GROUP, with no controllers in version 2. */
    for (char line[LONGEST_PATH]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "\n")] = '\0';
        char* controllers = strchr(line, ':');
        char* group = controllers ? strchr(++controllers, ':') : NULL;
        if (!group) continue;
        *group++ = '\0';
        const bool version_2 = *controllers == '\0';
        if (version_2 || lists_cpu(controllers)) cores = tighter(cores, quota_along(mount, group, version_2));
    }
    fclose(file);
    return cores;
}

static int own_quota;

static void find_own_quota(void) {
    own_quota = grb_cgroup_cores("/proc/self/cgroup", "/sys/fs/cgroup");
}

static long allowed_cores(void) {
#ifdef CPU_COUNT
    cpu_set_t mask;
    if (sched_getaffinity(0, sizeof mask, &mask) == 0) return CPU_COUNT(&mask);
#endif
    return sysconf(_SC_NPROCESSORS_ONLN);
}

int grb_default_threads(void) {
    /* The variable may be a list, of which the first number is for the outermost loops. */
    const char* asked = getenv("OMP_NUM_THREADS");
    long threads = asked ? strtol(asked, NULL, 10) : 0;
    if (threads <= 0) {
        static pthread_once_t once = PTHREAD_ONCE_INIT;
        pthread_once(&once, find_own_quota);
        threads = allowed_cores();
        if (own_quota > 0 && own_quota < threads) threads = own_quota;
    }
    if (threads < 1) return 1;
    return threads < GRB_MOST_THREADS ? (int)threads : GRB_MOST_THREADS;
}
