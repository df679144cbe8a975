package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")

local ABOUT = [[
Shehu, Dong, Liu and Yao, Example 4.3: a 100 x 1000 LASSO
The paper gives neither its data nor its stop. We draw a normal matrix and a 10-sparse signal, and
stop at |x+ - x| <= 5e-3: compare sizes and trends only. halpern_forward_backward, with step
1.9/|D|^2, stands in for the two methods that the paper plots but does not state.
]]

local INERTIAS = { 0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.33 }
local STARTS = { -- x0 repeats the pair
  { pair = { 1, 1 }, counts = { 209, 201, 203, 201, 200, 194, 189, 184 } },
  { pair = { 1, -20 }, counts = { 589, 617, 592, 570, 545, 523, 500, 485 } },
  { pair = { 20, 100 }, counts = { 2324, 2238, 2134, 2030, 1922, 1817, 1715, 1657 } },
}

local rng = ms.random(1)
local D = rng:normal(100, 1000)
local b = D * experiment.sparse_signal(rng, 1000, 10)
local problem = ms.inclusion({ A = ms.op.least_squares(D, b), B = ms.op.l1(0.5) })

local function solve(start, options)
  options.x0 = D:domain():vector(function(i) return start.pair[2 - i % 2] end)
  options.anchor_weight = ms.schedule.power(1 / 25, 1)
  options.stop = { step = 5e-3 }
  return experiment.solve(problem, options)
end

local function douglas_rachford(start, inertia)
  local method = "anchored_douglas_rachford"
  return solve(start, { method = method, step = 0.2, relaxation = 0.5, inertia = inertia })
end

local function name(start)
  return ("x0 = (%d, %d, ...)"):format(table.unpack(start.pair))
end

local function table_3(starts, inertias)
  local header, rows = { "inertia" }, {}
  for i, inertia in ipairs(inertias) do
    rows[i] = { inertia }
    for j, start in ipairs(starts) do
      header[j + 1] = name(start)
      rows[i][j + 1] = report.beside(douglas_rachford(start, inertia).iterations, start.counts[i])
    end
  end
  report.table("Table 3: updates, ours (published)", header, rows)
end

local function comparison(start)
  local step, rows = 1.9 / D:norm() ^ 2, {}
  for i, result in ipairs({
    douglas_rachford(start, 0.33),
    solve(start, { method = "halpern_forward_backward", step = step, inertia = 0 }),
  }) do
    rows[i] = { result.method, result.iterations, result.objective }
  end
  report.table("At the stop, from " .. name(start), { "method", "updates", "objective" }, rows)
end

experiment.run(ABOUT, function(options)
  table_3(experiment.cases(STARTS, options), experiment.cases(INERTIAS, options))
  comparison(STARTS[1])
end, { experiment.QUICK })
