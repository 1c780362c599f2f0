# shellcheck shell=bash
# What `submit` and `submit-parts` share. Each defines `usage`, and `own_option NAME VALUE`.

# A user's defaults for these commands would hide the run's jobs, or change what is submitted.
unset "${!SQUEUE_@}" "${!SCANCEL_@}" SBATCH_ARRAY_INX SBATCH_WAIT

die() { echo "error: $*" >&2 && exit 2; }

bound='' dir='' cpus=8
every=(--parsable --requeue --nodes=1 --ntasks=1 --export=ALL --open-mode=append)

# `own_option` returns 0 if it took the value, 1 for an option that it lacks, and 2 if it took no value.
read_options() {
  local option status
  while (($#)); do
    option=$1 status=0
    shift
    case $option in
      -h | --help) usage && exit ;;
      --renew) every+=(--signal=B:USR1@120) && continue ;;
      --primes) export MINHAM_PRIMES=1 && continue ;;
      --*=*) set -- "${option#*=}" "$@" && option=${option%%=*} ;;
    esac
    case $option in
      --up-to) bound=${1-} ;;
      --dir) dir=${1-} ;;
      --cpus) cpus=${1-} ;;
      --time) every+=("--time=${1-}") ;;
      --sbatch) every+=("${1-}") ;;
      *) own_option "$option" "${1-}" || status=$? ;;
    esac
    ((status != 1)) || die "there is no option $option; see --help"
    ((status == 2)) || shift || die "$option needs a value"
  done
  [[ $bound && $dir ]] || die "--up-to and --dir are required; see --help"
  [[ $cpus =~ ^[1-9][0-9]{0,3}$ ]] || die "--cpus takes a positive number"
  command -v sbatch >/dev/null || die "sbatch is not on the PATH"
  minham=$(command -v "${MINHAM:-minham}") || die "cannot find ${MINHAM:-minham}; set MINHAM to the program"
  minham=$(realpath --no-symlinks "$minham")
}

make_directory() {
  mkdir -p -- "$dir/logs" "$dir/machines"
  dir=$(realpath -- "$dir")
  # The jobs of one directory find each other by name.
  run=minham-$(cksum <<<"$dir" | cut -d' ' -f1)
}

# Prints the state and id of each job of a role, in hidden partitions too. A job that is
# completing (CG) may be ending or requeueing, and only waiting tells which.
queued() {
  local jobs deadline=$((SECONDS + 120))
  while :; do
    jobs=$(squeue --all --noheader --array --user="$(id -u)" --name="$run-$1" --format='%t %i') || exit
    if [[ $jobs != *CG* ]] || ((SECONDS >= deadline)); then break; fi
    sleep 1
  done
  echo "$jobs"
}

# job ROLE OPTION...: submits a job, and prints its id. The name comes last, so that no option replaces it.
job() {
  local role=$1 reply
  shift
  reply=$(sbatch "$@" --job-name="$run-$role" --chdir="$dir" "$(dirname "${BASH_SOURCE[0]}")/job" "$role" "$run" "$minham" "$bound") || exit
  echo "${reply%%;*}"
}

# An index must be below MaxArraySize, and a site may limit the count of tasks besides.
largest_array() {
  local most
  most=$(scontrol show config | awk '
    $1 == "MaxArraySize" { most = $3 - 1 }
    match($0, /max_array_tasks=[0-9]+/) { tasks = substr($0, RSTART + 16, RLENGTH - 16) + 0 }
    END { print (tasks && tasks < most ? tasks : most + 0) }') || exit
  ((most > 0)) || die "this Slurm allows no job arrays"
  echo "$most"
}
