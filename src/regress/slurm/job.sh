#!/bin/sh
# One job of `lor regress`. $1 is the folder with its array's requests, $2 is sby, and $3 is lor.
job="$1/${SLURM_ARRAY_TASK_ID:-0}"
export LOR_REGRESS="$job.json"
[ -e "$job.script" ] && exec "$3" tcl-job >>"$job.log" 2>&1
exec "$2" >>"$job.log" 2>&1
