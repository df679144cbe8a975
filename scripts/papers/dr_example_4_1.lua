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
local STARTS = {
  { name = "t", x0 = function(t) return t end, counts = { 76, 70, 66, 64, 64, 67, 67, 71 } },
  { name = "20 exp(t)", x0 = function(t) return 20 * math.exp(t) end, always = 4501 },
  {
    name = "-1000 sin(pi t)",
    x0 = function(t) return -1000 * math.sin(math.pi * t) end,
    always = 21603,
  },
}

local function count(H, start, inertia, rule)
  local center = H:vector(function(t) return math.sin(t / (2 * math.pi)) end)
  return experiment.solve(ms.inclusion({ A = ms.op.l2(1), B = ms.op.ball(4, center) }), {
    method = "anchored_douglas_rachford",
    x0 = H:vector(start.x0),
    step = 0.02,
    relaxation = 0.6,
    inertia = inertia,
    anchor_weight = ms.schedule.power(100, 1),
    stop = rule.stop,
    callback = rule.callback,
  }).iterations
end

local function table_1(starts)
  local H, move = ms.space.L2(0, 1, 101, "trapezoid"), ms.space.euclidean(101)
  local function short_step(state)
    return move:vector(state.iterate:axpy(-1, state.previous)):norm() <= 1e-3
  end
  local header, rows = { "inertia" }, {}
  for i, inertia in ipairs(INERTIAS) do
    rows[i] = { inertia }
    for j, start in ipairs(starts) do
      local ours = count(H, start, inertia, { callback = short_step })
      header[j + 1] = "x0 = " .. start.name
      rows[i][j + 1] = report.beside(ours, start.always or start.counts[i])
    end
  end
  report.table("Table 1: updates, ours (published)", header, rows)
end

local function refinement(starts)
  local header, rows = { "nodes" }, {}
  for i, n in ipairs({ 11, 26, 101, 401, 1601 }) do
    local H = ms.space.L2(0, 1, n, "trapezoid")
    rows[i] = { n }
    for j, start in ipairs(starts) do
      header[j + 1] = "x0 = " .. start.name
      rows[i][j + 1] = count(H, start, 0, { stop = { step = 1e-3 } })
    end
  end
  report.table("Finer grids: updates with the stop in the norm of L2, and no inertia", header, rows)
end

experiment.run(ABOUT, function(options)
  table_1(experiment.cases(STARTS, options))
  refinement(experiment.cases(STARTS, options, 2))
end, { experiment.QUICK })
