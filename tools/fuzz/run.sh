#!/bin/sh
# run.sh BUILD SECONDS [FORMAT...]: fuzzes each format in turn, and stops at the first finding.
set -eu

build=$1
seconds=$2
shift 2
fuzzer=$build/fuzz/readers
formats=${*:-$(MONOSPLIT_FUZZ='' "$fuzzer")}
# No reader calls BLAS, whose idle threads would only compete with the fuzzer.
export OPENBLAS_NUM_THREADS=1

for format in $formats; do
  folder=$build/fuzz/$format
  mkdir -p "$folder/corpus"
  "$build/monosplit" "$(dirname "$0")/seeds.lua" "$format" "$folder/corpus"
  echo "fuzz: $format for $seconds s"
  if ! MONOSPLIT_FUZZ=$format "$fuzzer" -max_total_time="$seconds" -max_len=4096 -timeout=10 \
    -artifact_prefix="$folder/" "$folder/corpus" >"$folder/log" 2>&1; then
    grep -v '^#[0-9]' "$folder/log" >&2
    echo "fuzz: $format failed; to repeat an input: MONOSPLIT_FUZZ=$format $fuzzer FILE" >&2
    exit 1
  fi
  echo "fuzz: $format: nothing found. $(tail -n 1 "$folder/log")"
done
