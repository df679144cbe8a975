--- An instance of every operator and calculus rule, for spec/operators/catalogue_spec.lua.
--- A key is a name in ms.op, or a rule, with any words after it to tell variants apart. A builder
--- is given a space H of some size and a seeded generator. It returns an operator on H, or nil if
--- there is none of that size. An operator may refuse a weighted space by name.
local ms = require("monosplit")

local op, catalogue = ms.op, {}

local function point(H, rng)
  return H:vector(rng:normal(#H):totable())
end

-- Positive semidefinite plus skew, in H's inner product.
local function monotone_map(H, rng)
  local S = ms.linear.matrix(rng:normal(#H, #H), H, H)
  return (1 / #H) * (S:adjoint() * S) + S - S:adjoint()
end

function catalogue.zero()
  return op.zero()
end

function catalogue.constant(H, rng)
  return op.constant(point(H, rng))
end

function catalogue.affine(H, rng)
  return op.affine(monotone_map(H, rng), point(H, rng))
end

catalogue["affine with a number"] = function(H, rng)
  return op.affine(1.5, point(H, rng))
end

function catalogue.least_squares(H, rng)
  return op.least_squares(ms.linear.matrix(rng:normal(4, #H), H), rng:normal(4))
end

function catalogue.l1(H, rng)
  return op.l1(rng:uniform(#H):totable())
end

function catalogue.l2()
  return op.l2(0.7)
end

function catalogue.box(H, rng)
  return op.box(-0.5, point(H, rng):abs())
end

function catalogue.nonnegative()
  return op.nonnegative()
end

function catalogue.ball(H, rng)
  return op.ball(0.8, point(H, rng))
end

function catalogue.halfspace(H, rng)
  return op.halfspace(point(H, rng), 0.3)
end

function catalogue.positive_part()
  return op.positive_part(2)
end

function catalogue.pointwise()
  return op.pointwise(function(t) return t ^ 3 + t end)
end

function catalogue.equilibrium(H, rng)
  return op.equilibrium({ set = op.box(-1, 1), gradient = op.affine(monotone_map(H, rng)) })
end

catalogue["A + B"] = function(H, rng)
  return catalogue.least_squares(H, rng) + op.l1(0.4)
end

catalogue["compose"] = function(H, rng)
  return op.l1(0.6):compose(ms.linear.matrix(rng:normal(2, #H), H))
end

return catalogue
