#!/usr/bin/env bash
# Imports generated logs of 100,000 and 1,000,000 rows, each into a fresh server, and prints a Markdown table. Linux only.
# The rows of an episode are far apart, so the whole log has to be sorted.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'kill "${server:-}" 2>/dev/null || true; wait; rm -rf "$work"' EXIT
dotnet build src/Lolipop.Cli -c Release -o "$work/bin" -v q >&2
export LOLIPOP_ADMIN_KEY="benchmark-$RANDOM-$RANDOM-$RANDOM-admin"

write_log() {
  awk -v episodes=$(($1 / 2)) 'BEGIN {
    srand(1); print "episode,step,state,action,reward,probability,amount,plan"
    for (step = 1; step >= 0; step--) for (id = 0; id < episodes; id++)
      printf "e%d,%d,s%d,a%d,%d,0.25,%d,p%d\n", id, step, step, rand() * 4, step * (rand() < 0.3), id % 9973, id % 3
  }'
}

# Prints the seconds that one import takes, and the server's peak memory so far.
measure() {
  local seconds
  seconds=$(curl -sS --fail -o /dev/null -w '%{time_total}' -H "Authorization: Bearer $key" -X POST -T "$work/log.csv" "$learner/import$1")
  awk -v seconds="$seconds" '/VmHWM/ { printf " %.1f s | %d MB |", seconds, $2 / 1024 }' "/proc/$server/status"
}

echo "| Rows | Check only | Peak memory | Import | Peak memory |"
echo "|---|---|---|---|---|"
for rows in 100000 1000000; do
  write_log "$rows" >"$work/log.csv"
  : >"$work/out"
  "$work/bin/lolipop" serve --urls http://127.0.0.1:0 --data "$work/data-$rows" >"$work/out" 2>&1 &
  server=$!
  until url=$(grep -o -m 1 'http://127.0.0.1:[1-9][0-9]*' "$work/out"); do kill -0 "$server"; sleep 0.5; done

  admin=(curl -sS --fail -H "Authorization: Bearer $LOLIPOP_ADMIN_KEY" -H 'Content-Type: application/json')
  "${admin[@]}" -o /dev/null -X PUT -d '{}' "$url/v1/tenants/t"
  key=$("${admin[@]}" -d '{"role": "owner"}' "$url/v1/tenants/t/keys" | sed 's/.*"key":"\([^"]*\)".*/\1/')
  learner="$url/v1/learners/l"
  curl -sS --fail -o /dev/null -X PUT -H "Authorization: Bearer $key" "$learner" -d '{
    "horizon": 2, "states": ["s0", "s1"], "actions": ["a0", "a1", "a2", "a3"], "start": "s0",
    "features": {"amount": "number", "plan": "category"}, "returnRange": [0, 1]}'

  echo "| $rows |$(measure '?dryRun=true')$(measure '')"
  kill "$server"
  wait "$server" || true
done
