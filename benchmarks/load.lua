-- wrk script. Arguments: "read" or a first turn, then the paths, which are asked for in turn.
-- In a read, NOW in a path becomes a number that is new each time.
-- Otherwise each request appends a machine's next shift. A turn is one shift for each path, 4 h after the turn before.
local FIRST_SHIFT = 1756656000 -- 2025-09-01 in China, just after the made-up season
local SHIFT = '{"type":"hours_logged","id":"turn-%d","machine":"%s","hours":%.3f,"work_hours":1.6,"occurred_at":"%s"}'
local paths, reads, first_turn, sent = {}, {}, nil, 0

function init(args)
  first_turn = tonumber(args[1])
  if first_turn then wrk.headers["Content-Type"] = "application/json" end
  for n = 2, #args do
    paths[n - 1], reads[n - 1] = args[n], wrk.format("GET", args[n])
  end
end

function request()
  local n, turns = sent % #paths + 1, math.floor(sent / #paths)
  sent = sent + 1
  if not first_turn then
    if not paths[n]:find("NOW") then return reads[n] end
    return (reads[n]:gsub("NOW", ("%05d"):format(sent % 100000), 2))
  end
  local turn = first_turn + turns
  local machine, at = string.char(65 + turn % 3), os.date("!%Y-%m-%dT%H:%M:%SZ", FIRST_SHIFT + turn * 4 * 3600)
  return wrk.format("POST", paths[n], nil, SHIFT:format(turn, machine, 2 + turn % 7 / 8, at))
end

function done(summary, latency)
  local e = summary.errors
  io.write(('{"requests":%d,"microseconds":%d,"p50":%d,"p99":%d,"errors":%d}\n'):format(
    summary.requests, summary.duration, latency:percentile(50), latency:percentile(99),
    e.connect + e.read + e.write + e.status + e.timeout))
end
