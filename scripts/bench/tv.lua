--- Total-variation denoising of a 512x512 photograph, beside scikit-image and PyProximal.
--- A peer runs just the iterations that it needs, and is cut off once it has clearly lost.
local measure = require("measure")
local ms = require("monosplit")
local peer = require("peer")

local ACCURACY, TARGET = 1e-4, 20
local PATIENCE, LEAST_SECONDS = 1.5 * TARGET, 3 -- a peer's call may take so many times ours
local WEIGHTS = { 0.03, 0.1, 0.5 }
local PEERS = {
  { name = "chambolle", label = "scikit-image" },
  { name = "fast_gradient", label = "PyProximal TV" },
  { name = "primal_dual", label = "PyProximal PrimalDual" },
}
local FILES = { image = "tv_image.npy", dual = "tv_dual.npy", x = "tv_x.npy" }

local function time_ours(image, weight, options, repeats)
  local seconds, _, result = measure.long_call(function()
    return ms.solve(ms.problems.tv_denoise(image, weight), options)
  end, repeats)
  return seconds, result
end

local function compare(image, weight, paths)
  local default_seconds, reference = time_ours(image, weight, {}, 1)
  local seconds, result = time_ours(image, weight, { tol = ACCURACY })
  ms.save(paths.dual, reference.dual)
  ms.save(paths.x, result.x)
  local excess = peer.run("tv", "check", paths.image, weight, paths.dual, paths.x).error
  assert(excess <= ACCURACY, "monosplit missed the accuracy")
  local budget = math.max(PATIENCE * seconds, LEAST_SECONDS)
  for _, other in ipairs(PEERS) do
    local theirs = peer.run("tv", other.name, paths.image, weight, paths.dual, ACCURACY, budget)
    measure.row(("weight %g, %s"):format(weight, other.label), seconds, theirs.seconds, TARGET)
    if theirs.error > ACCURACY then
      print(("    cut off at an error of %.1e, so the ratio is a lower bound"):format(theirs.error))
    end
  end
  print(("    our error is %.1e; tol = 1e-6 takes %.2f s"):format(excess, default_seconds))
end

return function()
  local paths = {}
  for role, name in pairs(FILES) do
    paths[role] = peer.file(name)
  end
  peer.run("tv", "image", paths.image)
  local image = ms.load(paths.image)
  measure.heading("TV denoising, 512x512, to 1e-4", "peer")
  for _, weight in ipairs(WEIGHTS) do
    compare(image, weight, paths)
  end
  for _, path in pairs(paths) do
    os.remove(path)
  end
end
