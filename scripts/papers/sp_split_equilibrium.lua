package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")

local ABOUT = [[
Mebawondu, Sunday, Narain and Maharaj, Algorithm 5.3: a split equilibrium problem
The paper runs no experiment here. Ours has the solutions (2 - s/2, 1 - s/2, s), for s in [0,1].
With the anchor u = (3, 1, 1), the limit is the solution nearest u/2. It is the one nearest u only
without the factor 1 - alpha in the paper's first step (shrink = false).
]]

local ANCHOR = ms.vector({ 3, 1, 1 })

-- On [0,5]^3, in equilibrium where the entries add up to 3.
local source = ms.op.equilibrium({
  set = ms.op.box(0, 5),
  bifunction = function(z, y) return (z:sum() + y:sum() - 6) * (y:sum() - z:sum()) end,
})

-- On [-1,1] x [0,1], the bifunction (z1 - 2)(y1 - z1): in equilibrium where z1 = 1.
local target = ms.op.equilibrium({
  set = ms.op.box({ -1, 0 }, 1),
  gradient = function(z) return { z[1] - 2, 0 } end,
})

local problem = ms.split({
  source = ms.inclusion({ B = source }),
  map = ms.matrix({ { 1, -1, 0 }, { 0, 0, 1 } }),
  target = ms.inclusion({ B = target }),
})

local function nearest_solution(u)
  local corner, edge = ms.vector({ 2, 1, 0 }), ms.vector({ -0.5, -0.5, 1 })
  return corner + math.max(0, math.min(1, edge:dot(u - corner) / edge:dot(edge))) * edge
end

experiment.run(ABOUT, function()
  local runs = ms.compare(problem, {
    { shrink = false, stop = { distance = 5e-3, to = nearest_solution(ANCHOR) } },
    { shrink = true, stop = { distance = 5e-3, to = nearest_solution(ANCHOR / 2) } },
  }, {
    method = "split_equilibrium", anchor = ANCHOR, anchor_weight = ms.schedule.power(1, 1, 1),
    inertia = 0.5, inertia_budget = ms.schedule.power(1, 2), coupling = 0.5,
    source = { step = 1 }, target = { step = 1 }, tol = 0,
  })
  local rows = {}
  for i, count in ipairs(experiment.counts(runs)) do
    local iterate, limit = runs[i].result.iterate, runs[i].options.stop.to
    rows[i] = { runs[i].options.shrink, count, report.point(iterate), report.point(limit) }
  end
  report.table("To within 0.005 of the limit", { "shrink", "updates", "iterate", "limit" }, rows)
end)
