package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")
local variants = require("lib.split_variants")

local ABOUT = [[
Mebawondu, Sunday, Narain and Maharaj, Example 6.2: a weighted shift on l2
We cut the sequences at 100 entries, and use the true adjoint of the shift, not the printed one.
]] .. variants.ASSUMPTIONS

local N = 100

local problem = ms.split({
  source = ms.inclusion({ A = ms.op.positive_part(2 / 3), B = ms.op.affine(7) }),
  map = ms.matrix(N + 1, N, function(i, j) return i == j + 1 and 1 / j or 0 end),
  target = ms.inclusion({ A = ms.op.affine(2), B = ms.op.affine(3) }),
})

local function case(x0, x1)
  return { problem = problem, contraction = function(x) return x / 3 end, x0 = x0, x1 = x1 }
end

experiment.run(ABOUT, function()
  local i = ms.space.euclidean(N):vector(function(index) return index end)
  report.table("Updates", variants.header("case"), {
    variants.row("I", case(2 * i - 1, 0.5)),
    variants.row("II", case(i, 1 / (2 * i))),
  })
end)
