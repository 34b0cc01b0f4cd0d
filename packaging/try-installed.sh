#!/bin/sh
# Tries an installed Kinebeat from an empty folder: `packaging/try-installed.sh /full/path/to/kinebeat`.
set -eu
kinebeat=$1
KINEBEAT_HOME=$(mktemp -d)
export KINEBEAT_HOME QT_QPA_PLATFORM="${QT_QPA_PLATFORM:-offscreen}"
trap 'rm -rf "$KINEBEAT_HOME"' EXIT
cd "$KINEBEAT_HOME"
demo='data/demo*/simulated-subject'

"$kinebeat" demo &
window=$!
waited=0
until grep -qs simulated-subject.mp4 $demo.kinebeat.h5.journal; do
    kill -0 $window
    [ $((waited += 1)) -le 180 ] || { kill $window; echo "The demo did not open." >&2; exit 1; }
    sleep 1
done
kill $window
wait $window
"$kinebeat" export $demo.kinebeat.h5 beats | grep -q VES

cp $demo.edf second.edf
"$kinebeat" analyze $demo.edf second.edf --out-dir studies
"$kinebeat" analyze $demo.edf --video $demo.mp4 --preset paper -o paper.h5
"$kinebeat" report paper.h5 -o report.pdf
test -s report.pdf
if [ -e log/errors.log ]; then cat log/errors.log && exit 1; fi
echo "The demo, analyze and report work."
