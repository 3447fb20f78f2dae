#!/usr/bin/env bash
# Installs the last commit outside the checkout, from the `deno pack` tarball and from a clone. In each, an empty project
# type-checks and runs a threaded twin experiment and saves figures, and the command sweeps and reproduces a paper.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
DENO=${DENO:-deno}
PATH=$(dirname "$(command -v "$DENO")"):$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone -q "file://$checkout" "$work/sextant"

use() {
  cp "$checkout/tests/interop/installed_program.ts" main.ts
  cp "$checkout/scripts/examples/"{denkf.ts,lorenz96.json,pendulum.json,pendulum.ts} .
  "$DENO" run -A --check --quiet main.ts
  "$@" run pendulum.json | tail -n 1
  "$@" sweep lorenz96.json --vary filter.inflation=1.02,1.05 --threads 2 --out sweep | tail -n 2
  "$@" reproduce sakov2018-asynchronous --threads 2 --out paper >/dev/null
  test -s scores.svg -a -s scores.png -a -s paper/report.html
  grep -q '"holds"' paper/results.json
}

echo "From the tarball"
(cd "$work/sextant" && "$DENO" publish --dry-run && "$DENO" pack --output "$work/sextant.tgz") >"$work/log" 2>&1 ||
  { cat "$work/log"; exit 1; }
# A script or a job that the exports do not reach would ship as TypeScript, which cannot run from node_modules.
if tar tzf "$work/sextant.tgz" | grep -E '^package/scripts/[a-z]+[0-9]{4}-[^/]*(/jobs)?\.ts$' | grep -v '\.d\.ts$'; then exit 1; fi
mkdir "$work/packed" && cd "$work/packed"
echo '{ "type": "module" }' >package.json
npm install --silent --no-audit --no-fund "$work/sextant.tgz"
"$DENO" run -A --config "$checkout/deno.json" "$checkout/tests/interop/option_types.ts" >options.ts
"$DENO" check --quiet options.ts
use "$DENO" run -A npm:@sextant/sextant/cli

echo "From a clone"
"$DENO" install --quiet --global --root "$work/home" -A --name sextant --config "$work/sextant/deno.json" "$work/sextant/scripts/sextant.ts"
mkdir "$work/linked" && cd "$work/linked"
echo '{ "links": ["../sextant"] }' >deno.json
use "$work/home/bin/sextant"
