/* How many threads this process can keep busy. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

enum { GRB_MOST_THREADS = 1024 };

/* OMP_NUM_THREADS if it is set; else the cores in the affinity mask, but no more than the cgroup's quota. */
int grb_default_threads(void);

/* The tightest CPU quota on a cgroup or its ancestors, in cores rounded up; 0 for none. `membership` is a file like
   /proc/self/cgroup, and `mount` a folder like /sys/fs/cgroup, of either version. */
int grb_cgroup_cores(const char* membership, const char* mount);

#ifdef __cplusplus
}
#endif
