#!/bin/bash
# sbatch reprocess.slurm 2023-01-01 2023-12-31
# Across nodes, the suite needs PostgreSQL and a state folder that all of them see.
#SBATCH --job-name=ppsuite-reprocess
#SBATCH --array=1-10
#SBATCH --cpus-per-task=4
#SBATCH --time=02:00:00
#SBATCH --requeue

exec ppsuite reprocess --config /srv/ppsuite/suite.yaml --from "$1" --to "$2" --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT"
