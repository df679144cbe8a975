--- Solves a list of runs, each by itself, into the rows of a comparison.
local ms = require("monosplit.core")

---@class monosplit.Row
---@field label string
---@field options monosplit.Options what ms.solve was given
---@field status monosplit.Status|"error"
---@field iterations integer?
---@field evaluations integer? of operators and of resolvents together
---@field time number?
---@field residual number?
---@field objective number?
---@field result monosplit.Result?
---@field error any what a failing run raised
---@field rank integer? the MPI rank that made the run, if they were dealt out
---@field [string] any the value of each swept option

--- The settings of each row of a sweep, kept apart because a row's fields are public.
---@type table<monosplit.Row, monosplit.Setting[]>
local swept = setmetatable({}, { __mode = "k" })

-- Outside a solve, the interpreter turns Ctrl-C into this error.
local function is_interrupt(raised)
  return type(raised) == "string" and raised:find("interrupted!$") ~= nil
end

---@param run monosplit.Run
---@return monosplit.Row # with no outcome yet
local function blank_row(run)
  local row = {}
  for _, setting in ipairs(run.swept or {}) do
    row[setting.name] = setting.value
  end
  row.label, row.options, swept[row] = run.label, run.options, run.swept
  return row
end

local function row_of(problem, run)
  local row = blank_row(run)
  local ok, outcome = pcall(ms.solve, problem, run.options)
  if ok then
    row.result, row.status, row.iterations = outcome, outcome.status, outcome.iterations
    row.evaluations = outcome.evaluations.apply + outcome.evaluations.resolvent
    row.time, row.residual, row.objective = outcome.time, outcome.residual, outcome.objective
  elseif is_interrupt(outcome) then
    row.status = "interrupted"
  else
    row.status, row.error = "error", outcome
  end
  return row
end

--- A row for each run, up to the first that is interrupted.
---@param problem monosplit.Problem
---@param runs monosplit.Run[]
---@return monosplit.Row[]
local function rows_of(problem, runs)
  local rows = {}
  local ok, raised = pcall(function()
    for i, run in ipairs(runs) do
      rows[i] = row_of(problem, run)
      if rows[i].status == "interrupted" then
        return
      end
    end
  end)
  if not ok and not is_interrupt(raised) then
    error(raised, 0)
  end
  return rows
end

return { rows = rows_of, blank_row = blank_row, swept = swept }
