#!/usr/bin/env bash
# Runs one shard of summarize, grade or compare per task of a Slurm job array, or, outside an
# array, the last run that gathers them. The cache must be on a file system that all nodes share.
#
#   job=$(sbatch --parsable --array=1-40 shards.sbatch compare --cache-dir cache --out comparison)
#   sbatch --dependency="afterany:$job" shards.sbatch compare --cache-dir cache --out comparison
#
# The array must count from 1 with no gaps. To rerun only some of its tasks, export SHARDS=40.
# Whatever a failed task left undone is done by the last run.
#SBATCH --job-name=testselector
#SBATCH --requeue
set -euo pipefail

shard=()
if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    shard=(--shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_MAX}")
fi
exec "${TESTSELECTOR:-testselector}" "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}" "${shard[@]}"
