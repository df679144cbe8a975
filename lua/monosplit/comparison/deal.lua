--- Solves a list of runs on the ranks of an MPI job, a run for each rank at a time, and gives every
--- rank all the rows.
local ms = require("monosplit.core")
local run = require("monosplit.comparison.run")

local SHARED = { "status", "iterations", "evaluations", "time", "residual", "objective", "error" }

---@param row monosplit.Row
---@return string # a Lua chunk that returns its outcome, exactly
local function encode(row)
  local fields = {}
  for _, name in ipairs(SHARED) do
    local value = row[name]
    if value ~= nil then
      value = type(value) == "number" and value or tostring(value)
      fields[#fields + 1] = ("%s = %q"):format(name, value)
    end
  end
  return "return { " .. table.concat(fields, ", ") .. " }"
end

---@param planned monosplit.Run
---@param text string
---@return monosplit.Row
local function decode(planned, text)
  local row = run.blank_row(planned)
  for name, value in pairs(assert(load(text, "=row", "t", {}))()) do
    row[name] = value
  end
  return row
end

-- Ranks that are at different runs cannot also work on one together.
local function require_whole(caller, mpi, problem, options)
  local before = mpi.traffic()
  pcall(ms.solver, problem, options)
  if mpi.traffic() ~= before then
    error(caller .. ": distribute needs a problem that is whole on each rank, not spread", 0)
  end
end

--- A row for each run, up to the end of the first round in which one is interrupted.
---@param caller string
---@param problem monosplit.Problem
---@param runs monosplit.Run[]
---@return monosplit.Row[]
return function(caller, problem, runs)
  local mpi = require("monosplit.mpi")
  require_whole(caller, mpi, problem, runs[1].options)
  local rows, interrupted = {}, false
  while #rows < #runs and not interrupted do
    local done = #rows
    local own = run.rows(problem, { runs[done + 1 + mpi.rank] })[1]
    local texts = mpi.gather(encode(own or { status = "interrupted" }))
    for rank = 0, math.min(mpi.size, #runs - done) - 1 do
      local row = rank == mpi.rank and own or decode(runs[done + 1 + rank], texts[rank + 1])
      rows[done + 1 + rank], row.rank = row, rank
      interrupted = interrupted or row.status == "interrupted"
    end
  end
  return rows
end
