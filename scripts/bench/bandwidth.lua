--- One anchored update of 1e7 entries, beside a loop that moves only the bytes that it must.
local blas = require("blas")
local measure = require("measure")
local ms = require("monosplit")

local SIZE, TARGET = 10000000, 0.8

-- An update reads the iterate and the anchor; with inertia the previous iterate; and A's data.
local CASES = {
  { method = "anchored_douglas_rachford", inertia = 0, inputs = 2 },
  { method = "anchored_douglas_rachford", inertia = 0.3, inputs = 3 },
  { method = "halpern_forward_backward", inertia = 0.3, inputs = 4, has_data = true },
}

local function compare(case)
  local rng = ms.random(1)
  local A = ms.op.affine(2, case.has_data and rng:uniform(SIZE) or 0)
  local options = { method = case.method, inertia = case.inertia, x0 = rng:uniform(SIZE), tol = 0 }
  local solver = ms.solver(ms.inclusion({ A = A, B = ms.op.l1(0.01) }), options)
  local triad = blas.triad(SIZE, case.inputs)
  local ours, theirs = measure.medians(
    function() solver:step() end,
    function() triad(ms.threads()) end
  )
  measure.row(("%s, %d inputs"):format(case.method, case.inputs), ours, theirs, TARGET)
end

return function()
  measure.heading("One anchored update of 1e7 entries", "triad")
  for _, case in ipairs(CASES) do
    compare(case)
    collectgarbage()
  end
end
