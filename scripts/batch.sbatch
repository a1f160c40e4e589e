#!/usr/bin/env bash
# gravreg batch on Slurm. As an array, each task does one shard; as a single job, it writes the table and the report:
#
#   job=$(sbatch --parsable --array=1-16 scripts/batch.sbatch DIR -o OUT)
#   sbatch --dependency="afterany:${job%%;*}" scripts/batch.sbatch DIR -o OUT
#
# The second job also does whatever a task left undone. DIR and OUT must be on a shared file system.
# GRAVREG names the program, if it is not on the PATH.
#
#SBATCH --job-name=gravreg
#SBATCH --cpus-per-task=4
#SBATCH --mem=4G
#SBATCH --time=02:00:00
#SBATCH --requeue
set -euo pipefail

flags=(--threads "${SLURM_CPUS_PER_TASK:-1}")
if [[ ${SLURM_ARRAY_TASK_ID:-} ]]; then
    first=${SLURM_ARRAY_TASK_MIN:-1} step=${SLURM_ARRAY_TASK_STEP:-1} count=$SLURM_ARRAY_TASK_COUNT
    last=${SLURM_ARRAY_TASK_MAX:-$((first + step * (count - 1)))}
    index=$(((SLURM_ARRAY_TASK_ID - first) / step + 1))
    # Of a list, Slurm tells a task only the first, the last and the count. That gives its place in a list of two.
    if ((count == 2)); then
        index=$((SLURM_ARRAY_TASK_ID == first ? 1 : 2))
    elif ((last - first != step * (count - 1) || index > count)); then
        echo "batch.sbatch: the array must be a range, such as --array=1-$count, and not a list" >&2
        exit 2
    fi
    flags+=(--shard "$index/$count")
fi
exec "${GRAVREG:-gravreg}" batch "$@" "${flags[@]}"
