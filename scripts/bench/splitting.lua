--- Time per iteration of two named methods on a 512x1024 LASSO, beside PyProximal's. Set-up and
--- factorization are spread over the iterations, on both sides.
local measure = require("measure")
local ms = require("monosplit")
local peer = require("peer")

local ROWS, COLS, WEIGHT, ITERATIONS, TARGET = 512, 1024, 1, 1000, 2

local function objective(D, b, x)
  return (D * x - b):norm() ^ 2 / 2 + WEIGHT * x:abs():sum()
end

local function compare(D, b, options)
  local paths = { peer.file("D.npy"), peer.file("b.npy"), peer.file("x.npy") }
  ms.save(paths[1], D)
  ms.save(paths[2], b)
  local theirs = peer.run("splitting", options.method, options.step, WEIGHT, ITERATIONS,
    table.unpack(paths))
  options.tol, options.max_iter = 0, ITERATIONS
  local seconds, _, result = measure.long_call(function()
    return ms.solve(ms.inclusion({ A = ms.op.least_squares(D, b), B = ms.op.l1(WEIGHT) }), options)
  end)
  local ratio = objective(D, b, result.x) / objective(D, b, ms.load(paths[3]))
  assert(math.abs(ratio - 1) < 1e-3, "the objectives differ by a factor of " .. ratio)
  measure.row(options.method, seconds / ITERATIONS, theirs.seconds / ITERATIONS, TARGET)
  for _, path in ipairs(paths) do
    os.remove(path)
  end
end

return function()
  local rng = ms.random(1)
  local D, b = rng:normal(ROWS, COLS), rng:normal(ROWS)
  measure.heading("One iteration on a 512x1024 LASSO", "PyProximal")
  compare(D, b, { method = "fista", step = 1 / D:norm() ^ 2, restart = false })
  compare(D, b, { method = "douglas_rachford", step = 0.01 })
end
