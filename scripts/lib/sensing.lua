--- The compressed-sensing experiment behind Tables 1 and 2 of Cholamjiak and Shehu.
local experiment = require("lib.experiment")
local ms = require("monosplit")

local sensing = {}

local WEIGHT, MEAN_SQUARED_ERROR = 1, 1e-4

sensing.ASSUMPTIONS = [[
The paper gives neither its data nor the l1 weight, and its stop, |x - signal| < 1e-5, lies below
the noise. We take weight 1 and stop at a mean squared error of 1e-4: compare sizes and trends only.
]]

--- Draws an m by n problem, and returns a function that counts the updates for a given inertia.
---@param seed integer
---@param m integer
---@param n integer
---@param nonzeros integer
---@return fun(inertia: number): integer
function sensing.draw(seed, m, n, nonzeros)
  local rng = ms.random(seed)
  local C, signal = rng:normal(m, n), experiment.sparse_signal(rng, n, nonzeros)
  local observed = experiment.with_noise(rng, C * signal)
  local problem = ms.inclusion({ A = ms.op.least_squares(C, observed), B = ms.op.l1(WEIGHT) })
  local step = 0.5 / C:norm() ^ 2
  return function(inertia)
    return experiment.solve(problem, {
      method = "halpern_forward_backward",
      x0 = 1,
      x1 = 0,
      step = step,
      inertia = inertia,
      inertia_budget = ms.schedule.power(1, 1.1),
      anchor_weight = ms.schedule.power(0.01, 1),
      stop = { distance = math.sqrt(MEAN_SQUARED_ERROR * n), to = signal },
    }).iterations
  end
end

return sensing
