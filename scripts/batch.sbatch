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
    index=$(((SLURM_ARRAY_TASK_ID - ${SLURM_ARRAY_TASK_MIN:-1}) / ${SLURM_ARRAY_TASK_STEP:-1} + 1))
    flags+=(--shard "$index/$SLURM_ARRAY_TASK_COUNT")
fi
exec "${GRAVREG:-gravreg}" batch "$@" "${flags[@]}"
