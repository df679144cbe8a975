--- The compressed-sensing experiment behind Tables 1 and 2 of Cholamjiak and Shehu.
local experiment = require("lib.experiment")
local ms = require("monosplit")

local sensing = {}

local WEIGHT, MEAN_SQUARED_ERROR = 1, 1e-4

sensing.ASSUMPTIONS = [[
The paper gives neither its data nor the l1 weight, and its stop, |x - signal| < 1e-5, lies below
the noise. We take weight 1 and stop at a mean squared error of 1e-4: compare sizes and trends only.
]]

--- Draws a problem, and solves it with each inertia.
---@param seed integer
---@param size { m: integer, n: integer }
---@param nonzeros integer
---@param inertias number[]
---@param history? boolean
---@return monosplit.Comparison
---@return monosplit.Problem
function sensing.sweep(seed, size, nonzeros, inertias, history)
  local rng = ms.random(seed)
  local C, signal = rng:normal(size.m, size.n), experiment.sparse_signal(rng, size.n, nonzeros)
  local observed = experiment.with_noise(rng, C * signal)
  local problem = ms.inclusion({ A = ms.op.least_squares(C, observed), B = ms.op.l1(WEIGHT) })
  local runs = ms.sweep(problem, {
    method = "halpern_forward_backward", x0 = 1, x1 = 0, step = 0.5 / C:norm() ^ 2,
    inertia_budget = ms.schedule.power(1, 1.1), anchor_weight = ms.schedule.power(0.01, 1),
    stop = { distance = math.sqrt(MEAN_SQUARED_ERROR * size.n), to = signal }, tol = 0,
    history = history,
  }, { inertia = inertias })
  return runs, problem
end

return sensing
