package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")

local ABOUT = [[
Shehu, Dong, Liu and Yao, Example 4.1: the least norm over a ball of L2[0,1]
The published counts need two things that the paper does not state: 101 equally spaced nodes, and
the stop |x+ - x| <= 1e-3 measured in the unweighted norm of the 101 values.
The weight 100/k exceeds 1 at first, which is outside the paper's theorem.
]]

local INERTIAS = { 0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.33 }
local NODES, UNWEIGHTED = { 11, 26, 101, 401, 1601 }, ms.space.euclidean(101)
local STARTS = {
  { name = "t", x0 = function(t) return t end, counts = { 76, 70, 66, 64, 64, 67, 67, 71 } },
  { name = "20 exp(t)", x0 = function(t) return 20 * math.exp(t) end, counts = 4501 * ms.ones(8) },
  {
    name = "-1000 sin(pi t)",
    x0 = function(t) return -1000 * math.sin(math.pi * t) end,
    counts = 21603 * ms.ones(8),
  },
}

local function sweep(nodes, start, inertias, options)
  local H = ms.space.L2(0, 1, nodes, "trapezoid")
  local center = H:vector(function(t) return math.sin(t / (2 * math.pi)) end)
  options.method, options.x0, options.tol = "anchored_douglas_rachford", H:vector(start.x0), 0
  options.step, options.relaxation, options.anchor_weight = 0.02, 0.6, ms.schedule.power(100, 1)
  local problem = ms.inclusion({ A = ms.op.l2(1), B = ms.op.ball(4, center) })
  return ms.sweep(problem, options, { inertia = inertias })
end

local function short_step(state)
  return UNWEIGHTED:vector(state.iterate:axpy(-1, state.previous)):norm() <= 1e-3
end

experiment.run(ABOUT, function(options, draw)
  local header, columns = { "inertia" }, { INERTIAS }
  for j, start in ipairs(experiment.cases(STARTS, options)) do
    local runs = sweep(101, start, INERTIAS, { callback = short_step })
    header[j + 1], columns[j + 1] = "x0 = " .. start.name, experiment.counts(runs, start.counts)
  end
  report.columns("Table 1: updates, ours (published)", header, columns)

  header, columns = { "nodes" }, { NODES }
  for j, start in ipairs(experiment.cases(STARTS, options, 2)) do
    header[j + 1], columns[j + 1] = "x0 = " .. start.name, {}
    for i, nodes in ipairs(NODES) do
      local runs = sweep(nodes, start, { 0 }, { stop = { step = 1e-3 } })
      columns[j + 1][i] = experiment.counts(runs)[1]
    end
  end
  local caption = "Finer grids: updates with the stop in the norm of L2, and no inertia"
  report.columns(caption, header, columns)

  local runs = sweep(101, STARTS[1], { 0, 0.15, 0.33 }, { callback = short_step, history = true })
  draw("dr_figure_1", runs, { y = "step", title = "Example 4.1, from x0 = t" })
end, { experiment.QUICK })
