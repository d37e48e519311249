#!/bin/bash
#SBATCH --array=0-7
#SBATCH --cpus-per-task=4
#SBATCH --mem=2G

# This recipe has not been run. The count of shards is written out so that resubmitting
# one failed task keeps the same split.
export GOMAXPROCS=$SLURM_CPUS_PER_TASK GOMEMLIMIT=1600MiB
otcolor -r in --ref ref.jpg -o out --skip-existing --shard "$SLURM_ARRAY_TASK_ID/8"
