--- The LASSO to a relative gap of 1e-8, beside the fastest of scikit-learn, celer and skglm.
--- LASSO=pattern picks the rows whose label matches that Lua pattern.
local instances = require("lasso_instances")
local measure = require("measure")
local ms = require("monosplit")
local peer = require("peer")
local relative_gap = require("lasso_gap")

local GAP = 1e-8
local FRACTIONS = { 1e-1, 1e-2, 1e-3 } -- of the largest useful weight, where none are given
local PEERS = { "sklearn", "celer", "skglm" }

local function time_ours(D, b, weight)
  local function solve() return ms.solve(ms.problems.lasso(D, b, weight), { tol = GAP }) end
  local seconds, _, result = measure.long_call(solve, 1)
  if seconds < 0.5 then
    seconds, _, result = measure.long_call(solve, seconds < 0.02 and 21 or 3)
  end
  assert(relative_gap(D, b, weight, result.x) <= GAP, "monosplit missed the gap")
  return seconds, result.x:map(function(entry) return entry ~= 0 and 1 or 0 end):sum()
end

-- A peer that was stopped has no answer, and its time is a lower bound.
local function fastest_peer(figures, row, D, b, weight)
  local best, notes = math.huge, {}
  for _, name in ipairs(PEERS) do
    local key = ("%s_%d"):format(name, row)
    local seconds, finished = figures[key], figures[key .. "_finished"] == 1
    if finished then
      local path = peer.file(key .. ".npy")
      assert(relative_gap(D, b, weight, ms.load(path)) <= GAP, name .. " missed the gap")
      os.remove(path)
    end
    best = math.min(best, seconds)
    notes[#notes + 1] = ("%s %s%.1f ms"):format(name, finished and "" or "over ", 1e3 * seconds)
  end
  return best, table.concat(notes, ", ")
end

local function compare(instance, rows, totals)
  local D, b = instance.draw()
  local largest, weights = (D:adjoint() * b):abs():max(), {}
  for i, row in ipairs(rows) do
    weights[i] = ("%.17g"):format(row.weight or row.fraction * largest)
  end
  local matrix_path = peer.file(D:is_sparse() and "D.mtx" or "D.npy")
  local target_path = peer.file("b.npy")
  ms.save(matrix_path, D)
  ms.save(target_path, b)
  local figures = peer.run("lasso", matrix_path, target_path, GAP, table.unpack(weights))
  os.remove(matrix_path)
  os.remove(target_path)
  for i, row in ipairs(rows) do
    local weight = tonumber(weights[i])
    local ours, nonzeros = time_ours(D, b, weight)
    local theirs, notes = fastest_peer(figures, i, D, b, weight)
    measure.row(row.label, ours, theirs, 1)
    print(("    %d nonzeros; %s"):format(nonzeros, notes))
    totals.count = totals.count + 1
    totals.ours, totals.theirs = totals.ours + math.log(ours), totals.theirs + math.log(theirs)
  end
  totals.versions = figures.versions
end

local function chosen_rows(instance, pattern)
  local rows = {}
  for _, value in ipairs(instance.weights or FRACTIONS) do
    local format = instance.weights and "%s, weight %g" or "%s, %g of max"
    local label = format:format(instance.name, value)
    if label:find(pattern) then
      rows[#rows + 1] = { label = label, [instance.weights and "weight" or "fraction"] = value }
    end
  end
  return rows
end

return function()
  measure.heading("LASSO to a relative gap of 1e-8", "best peer")
  local pattern, totals = os.getenv("LASSO") or "", { count = 0, ours = 0, theirs = 0 }
  for _, instance in ipairs(instances) do
    local rows = chosen_rows(instance, pattern)
    if #rows > 0 then
      compare(instance, rows, totals)
    end
  end
  assert(totals.count > 0, "no row matches LASSO=" .. pattern)
  local ours, theirs = math.exp(totals.ours / totals.count), math.exp(totals.theirs / totals.count)
  measure.row("geometric mean", ours, theirs, 3)
  print("    " .. totals.versions)
end
