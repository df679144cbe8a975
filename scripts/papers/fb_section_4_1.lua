package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")

local ABOUT = [[
Cholamjiak and Shehu, Section 4.1: minimize h(Wx) + |Kx - z|^2 / 2, with W orthogonal
The paper runs no experiment here. We recover a sum of 6 cosines from 48 of its 128 samples, with
noise at 40 dB: W is the cosine transform, K picks the samples, and h is 0.01 times the l1 norm.
The minimizer comes from a separate solve, of the LASSO in the coefficients Wx.
]]

local N, SAMPLES, COSINES = 128, 48, 6

local W = ms.matrix(N, N, function(i, j)
  return math.sqrt((i == 1 and 1 or 2) / N) * math.cos(math.pi * (i - 1) * (j - 0.5) / N)
end)

local rng = ms.random(1)
local signal = W:adjoint() * experiment.sparse_signal(rng, N, COSINES)
local picked = rng:sample(N, SAMPLES)
local K = ms.matrix(SAMPLES, N, function(i, j) return picked[i] == j and 1 or 0 end)
local z = experiment.with_noise(rng, K * signal)
local h = ms.op.l1(0.01)

experiment.run(ABOUT, function()
  local lasso = ms.inclusion({ A = ms.op.least_squares(K * W:transpose(), z), B = h })
  local minimizer = W:adjoint() * ms.solve(lasso, { tol = 1e-10 }).x

  local inertias, errors = { 0, 0.25, 0.5, 0.75 }, {}
  local runs = ms.sweep(ms.inclusion({ A = ms.op.least_squares(K, z), B = h:compose(W) }), {
    method = "halpern_forward_backward", step = 1,
    inertia_budget = ms.schedule.power(1, 1.1), anchor_weight = ms.schedule.power(0.01, 1),
    stop = { distance = 1e-3, to = minimizer }, tol = 0,
  }, { inertia = inertias })
  local counts = experiment.counts(runs)
  for i, run in ipairs(runs) do
    errors[i] = (run.result.x - signal):norm() / signal:norm()
  end
  local header = { "inertia", "updates", "relative error of the signal" }
  report.columns("To within 1e-3 of the minimizer", header, { inertias, counts, errors })
end)
