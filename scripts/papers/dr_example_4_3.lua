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

local DR = { method = "anchored_douglas_rachford", step = 0.2, relaxation = 0.5, inertia = 0.33 }

local function from(start, options)
  return experiment.with(options, {
    x0 = D:domain():vector(function(i) return start.pair[2 - i % 2] end),
    anchor_weight = ms.schedule.power(1 / 25, 1), stop = { step = 5e-3 }, tol = 0,
  })
end

experiment.run(ABOUT, function(options, draw)
  local inertias = experiment.cases(INERTIAS, options)
  local header, columns = { "inertia" }, { inertias }
  for j, start in ipairs(experiment.cases(STARTS, options)) do
    local runs = ms.sweep(problem, from(start, DR), { inertia = inertias })
    header[j + 1] = ("x0 = (%d, %d, ...)"):format(table.unpack(start.pair))
    columns[j + 1] = experiment.counts(runs, start.counts)
  end
  report.columns("Table 3: updates, ours (published)", header, columns)

  local stand_in = { method = "halpern_forward_backward", step = 1.9 / D:norm() ^ 2, inertia = 0 }
  local runs = ms.compare(problem, { DR, stand_in }, from(STARTS[1], { history = true }))
  report.columns("At the stop, from " .. header[2], { "method", "updates", "objective" }, {
    { runs[1].label, runs[2].label },
    experiment.counts(runs),
    { runs[1].objective, runs[2].objective },
  })
  draw("dr_figure_3", runs, { y = "step", log_x = true, title = "Example 4.3, from " .. header[2] })
end, { experiment.QUICK })
