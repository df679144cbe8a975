--- The three variants that Mebawondu, Sunday, Narain and Maharaj compare in both their examples.
local experiment = require("lib.experiment")
local ms = require("monosplit")

local variants = {}

variants.ASSUMPTIONS = [[
The paper has plots but no counts; it reports that its own inertia, shrink, is the fastest.
It leaves four parameters open. We take source relaxation 1.6, inertia 0.5, inertia budget 1/k^2
and coupling 0.5.
]]

--- The column titles for `variants.row`.
---@param label string
---@return string[]
function variants.header(label)
  return { label, "shrink", "plain inertia", "no inertia" }
end

--- The label, and the updates that each variant takes.
---@param label string|integer
---@param case { problem: userdata, contraction: function, x0: userdata, x1: userdata }
---@return (string|integer)[]
function variants.row(label, case)
  local function count(shrink, inertia)
    return experiment.solve(case.problem, {
      method = "viscosity_split",
      x0 = case.x0,
      x1 = case.x1,
      anchor = case.contraction,
      anchor_weight = ms.schedule.power(2 / 200, 1, 5 / 200), -- 2/(200k + 5)
      shrink = shrink,
      inertia = inertia,
      inertia_budget = ms.schedule.power(1, 2),
      coupling = 0.5,
      source = { step = 0.3, backtrack = 0.4, safety = 0.3, relaxation = 1.6 },
      target = { step = 0.4, backtrack = 0.5, safety = 0.2, relaxation = 1.6 },
      stop = { step = 1e-5 },
    }).iterations
  end
  return { label, count(true, 0.5), count(false, 0.5), count(false, 0) }
end

return variants
