#!/bin/sh
# A Python virtual environment that holds the packages of a requirements file.
#
#   venv.sh install FOLDER REQUIREMENTS   make it, unless it is up to date
#   venv.sh require FOLDER REQUIREMENTS   fail unless it is up to date
set -eu
action=$1 folder=$2 requirements=$3
installed=$folder/installed-requirements.txt

if cmp -s "$requirements" "$installed"; then
  exit
elif [ "$action" = require ]; then
  echo "$folder lacks the packages of $requirements; install them with: make setup-lint" >&2
  exit 1
fi
"$(dirname "$0")/packages.sh" require python
echo "setup: installing $requirements into $folder"
python3 -m venv "$folder"
"$folder/bin/python" -m pip install --quiet --disable-pip-version-check -r "$requirements"
cp "$requirements" "$installed"
