#!/bin/sh
# Stands in for sbatch, and runs each job at once. It adds its arguments to the file CALLS.
# With CANCEL it runs no array task, and with HOLD no other job. LIMIT is MaxArraySize, and CLUSTER its name.
job=$(cat)
echo "$*" >>"$CALLS"
for argument; do
  case $argument in
  --array=*) tasks=${argument#*=} ;;
  --output=*) log=${argument#*=} ;;
  esac
done
if [ -z "$tasks" ]; then
  [ "$HOLD" ] || sh -c "$job" >"$log" 2>&1
elif [ "${tasks##*[-,]}" -ge "${LIMIT:-1001}" ]; then
  echo "sbatch: error: Batch job submission failed: Invalid job array specification" >&2
  exit 1
elif [ -z "$CANCEL" ]; then
  for range in $(echo "$tasks" | tr , ' '); do
    for task in $(seq "${range%-*}" "${range#*-}"); do
      SLURM_ARRAY_TASK_ID=$task sh -c "$job" >"${log%\%a.log}$task.log" 2>&1
    done
  done
fi
echo "$(grep -c '' "$CALLS")${CLUSTER:+;$CLUSTER}"
