package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")

local ABOUT = [[
Nwawuru and Echezona, Algorithm 3.1: a saddle problem on which forward-backward diverges
The paper has no experiments. Ours is min over p, max over q, of
    (q - 1)(p1 + p2 - 2) + 0.1 |p|_1 - 0.1 |q|.
Its solutions have q = 0.9, p1 + p2 = 2.1 and p >= 0; the one of least norm is (1.05, 1.05, 0.9).
A is skew, so monotone but not cocoercive. viscosity_tseng starts from a step far above 1/|A|.
]]

local LEAST_NORM = ms.vector({ 1.05, 1.05, 0.9 })

local problem = ms.inclusion({
  A = ms.op.affine({ { 0, 0, 1 }, { 0, 0, 1 }, { -1, -1, 0 } }, { -1, -1, 2 }),
  B = ms.op.l1(0.1),
})

local METHODS = {
  { method = "forward_backward", step = 0.2 },
  { method = "tseng", step = 0.2 },
  {
    method = "viscosity_tseng", step = 5, safety = 0.7,
    inertia = 0.3, inertia_budget = ms.schedule.power(1, 2),
    anchor = function(x) return x / 10 end, anchor_weight = ms.schedule.power(1, 1, 1),
  },
}

local function compare(updates, history)
  return ms.compare(problem, METHODS, {
    x0 = { 3, 1, 2 }, max_iter = updates, tol = 0,
    stop = { distance = 0, to = LEAST_NORM }, history = history,
  })
end

experiment.run(ABOUT, function(_, draw)
  local header, rows = { "method \\ updates", 10, 100, 1000, 10000 }, {}
  for j = 2, #header do
    for i, run in ipairs(compare(header[j])) do
      assert(run.status == "max_iter", run.error or run.status)
      rows[i] = rows[i] or { run.label }
      rows[i][j] = (run.result.x - LEAST_NORM):norm()
    end
  end
  report.table("Distance to the solution of least norm", header, rows)
  draw("vt_saddle", compare(150, true), { y = "error", ylabel = "distance to least-norm solution" })
end)
