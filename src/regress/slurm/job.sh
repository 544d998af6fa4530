#!/bin/sh
# One job of `lor regress`. $1 is the folder with its array's requests, and $2 is sby. A Tcl script's job has a link to lor.
job="$1/${SLURM_ARRAY_TASK_ID:-0}"
export LOR_REGRESS="$job.json"
[ -L "$job.lor" ] && exec "$job.lor" tcl-job >>"$job.log" 2>&1
exec "$2" >>"$job.log" 2>&1
