--- Sums up the logs of `make test`, and fails unless every file passed.
---
---   spec_summary.lua FOLDER SPEC...
---
--- Prints what the specs printed, a line for each reason to skip, and "N passed, N failed,
--- N skipped". Writes the CPU seconds of each file, slowest first, to FOLDER/times.
local folder = arg[1]
local totals = { passed = 0, failed = 0, skipped = 0 }
local skipped, reasons, times = {}, {}, {}

--- The sum of the figures, such as 1m2.5s, that the shell's `times` prints.
---@param text string
---@return number
local function seconds_in(text)
  local sum = 0
  for minutes, whole, fraction in text:gmatch("(%d+)m(%d+)[.,]?(%d*)s") do
    sum = sum + 60 * tonumber(minutes) + tonumber(whole .. "." .. fraction)
  end
  return sum
end

--- Counts a line of spec_report.lua, and prints any other.
---@param line string
local function take_line(line)
  local passed, failed, pending = line:match("^(%d+) passed, (%d+) failed, (%d+) skipped$")
  local count, reason = line:match("^skipped (%d+): (.*)$")
  if passed then
    totals.passed, totals.failed = totals.passed + passed, totals.failed + failed
    totals.skipped = totals.skipped + pending
  elseif count then
    reasons[#reasons + 1] = not skipped[reason] and reason or nil
    skipped[reason] = (skipped[reason] or 0) + count
  else
    print(line)
  end
end

---@param spec string
local function take_log(spec)
  local file <close> = assert(io.open(("%s/%s.log"):format(folder, spec:match("^(.*)%.lua$"))))
  local output, status, clock = file:read("a"):match("^(.*)\nstatus (%d+)\n(.*)$")
  local failed_before = totals.failed
  for line in output:gmatch("([^\n]+)") do
    take_line(line)
  end
  if status ~= "0" and totals.failed == failed_before then
    print(("FAILED %s: ended with status %s"):format(spec, status))
    totals.failed = totals.failed + 1
  end
  times[#times + 1] = { spec = spec, seconds = seconds_in(clock) }
end

local function write_times()
  table.sort(times, function(a, b) return a.seconds > b.seconds end)
  local file <close> = assert(io.open(folder .. "/times", "w"))
  for _, time in ipairs(times) do
    assert(file:write(("%7.2f %s\n"):format(time.seconds, time.spec)))
  end
end

for i = 2, #arg do
  take_log(arg[i])
end
write_times()
for _, reason in ipairs(reasons) do
  print(("skipped %d: %s"):format(skipped[reason], reason))
end
print(("%d passed, %d failed, %d skipped"):format(totals.passed, totals.failed, totals.skipped))
os.exit(totals.failed == 0)
