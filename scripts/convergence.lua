-- Draws the README's plot: three methods on one sparse recovery problem.
--
--   monosplit scripts/convergence.lua [FILE]    FILE ends in .svg, .png or .pdf
local ms = require("monosplit")

local random = ms.random(1)
local D, signal = random:normal(100, 300), ms.zeros(300)
for _, i in ipairs(random:sample(300, 10)) do
  signal[i] = 1
end
local problem = ms.problems.lasso(D, D * signal, 5)

local methods = { "forward_backward", "tseng", "fista" }
local runs = ms.compare(problem, methods, { tol = 1e-8, history = true })
ms.plot(runs, { file = arg[1], size = arg[1] and { 5.5, 2.6 } })
