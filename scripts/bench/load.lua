--- Loading large files, beside NumPy's loadtxt and SciPy's mmread. The peer writes each file.
local measure = require("measure")
local ms = require("monosplit")
local peer = require("peer")

local CASES = {
  { name = "table", file = "load.csv", label = "CSV, 100000x50" },
  { name = "by_rows", file = "load.mtx", label = "Matrix Market, 5e6 entries by rows" },
  { name = "by_columns", file = "load.mtx", label = "Matrix Market, 5e6 entries by columns" },
  { name = "shuffled", file = "load.mtx", label = "Matrix Market, 5e6 entries shuffled" },
}
local RECORD = "<i4i4d"
local DETAILS = "    %s; CPU time %.0f ms against %.0f ms; peak memory %.2fx the result (target 2x)"

local function check_entries(M, path)
  local file <close> = assert(io.open(path, "rb"))
  local records, size = file:read("a"), RECORD:packsize()
  assert(M:nonzeros() == #records // size, "the numbers of entries differ")
  for at = 1, #records, size do
    local i, j, value = RECORD:unpack(records, at)
    assert(M:get(i + 1, j + 1) == value, "the entries differ")
  end
end

local function bytes_of(M)
  local rows, cols = M:shape()
  return M:is_sparse() and 12 * M:nonzeros() + 8 * (rows + 1) or 8 * rows * cols
end

local function compare(case)
  local path, entries_path = peer.file(case.file), peer.file("load.entries")
  local theirs = peer.run("load", case.name, path, entries_path)
  local seconds, cpu_seconds, M = measure.long_call(function() return ms.load(path) end)
  check_entries(M, entries_path)
  local memory = peer.run_ours("load_memory", path).peak_bytes / bytes_of(M)
  measure.row(case.label, seconds, theirs.seconds, 1)
  print(DETAILS:format(theirs.peer, 1e3 * cpu_seconds, 1e3 * theirs.cpu_seconds, memory))
  os.remove(path)
  os.remove(entries_path)
end

return function()
  measure.heading("Loading a file", "peer")
  for _, case in ipairs(CASES) do
    compare(case)
  end
end
