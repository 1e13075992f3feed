#!/bin/bash
# sbatch reprocess.slurm 2023-01-01 2023-12-31
# Across nodes, the suite needs PostgreSQL and a state folder that all of them see.
#SBATCH --job-name=ppsuite-reprocess
#SBATCH --array=1-10
#SBATCH --cpus-per-task=4
#SBATCH --time=02:00:00
#SBATCH --requeue

# The end of --array above. Slurm's own count would be 1 when one task is submitted again, as with --array=7.
shards=10

# The path is that of `sudo ./install.sh --prefix /usr/local`.
exec /usr/local/bin/ppsuite reprocess --config /srv/ppsuite/suite.yaml --from "$1" --to "$2" --shard "$SLURM_ARRAY_TASK_ID/$shards"
