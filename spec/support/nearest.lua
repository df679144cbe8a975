--- Problems with many solutions, built around the one that is nearest to a point. Each takes a seed
--- and returns the problem, the point u, and the answer p: u - p is normal to the solutions at p.
local ms = require("monosplit")

local planted = {}

-- Nonnegative, with its first `count` entries positive.
local function leading(random, size, count)
  local x = ms.zeros(size)
  x:view(1, count):set(random:uniform(count, 0.5, 1.5))
  return x
end

-- A p >= 0, and a u for which it is the nearest point of { x >= 0 : Dx = Dp }.
local function on_a_face(random, D, support)
  local rows, size = D:shape()
  local p, slack = leading(random, size, support), random:uniform(size, 0.1, 1)
  slack:view(1, support):fill(0)
  return p, p + D:adjoint() * random:normal(rows) / math.sqrt(rows) - slack
end

---@param seed integer
---@param wrap? fun(A: table): table replaces the smooth operator
function planted.nonnegative_least_squares(seed, wrap)
  local random = ms.random(seed)
  local D = random:normal(30, 80)
  local p, u = on_a_face(random, D, 45)
  local A = ms.op.least_squares(D, D * p)
  return ms.inclusion({ A = wrap and wrap(A) or A, B = ms.op.nonnegative() }), u, p
end

--- Least norm shares each coefficient equally between the two copies of its column.
---@param seed integer
---@param wrap? fun(A: table): table
function planted.duplicated_lasso(seed, wrap)
  local random = ms.random(seed)
  local D, half = random:normal(40, 30), leading(random, 30, 8)
  local signs = random:uniform(30, -0.9, 0.9)
  signs:view(1, 8):fill(1)
  local b = D * (2 * half + (D:transpose() * D):cholesky():solve(signs))
  local A = ms.op.least_squares(ms.hcat(D, D), b)
  local problem = ms.inclusion({ A = wrap and wrap(A) or A, B = ms.op.l1(1) })
  return problem, ms.zeros(60), ms.vcat(half, half)
end

---@param seed integer
---@param wrap? fun(A: table): table
function planted.singular_skew(seed, wrap)
  local random = ms.random(seed)
  local F, G = random:normal(30, 10), random:normal(30, 10)
  local M, p = F * G:transpose() + -1 * (G * F:transpose()), random:normal(30)
  local A = ms.op.affine(M, -(M * p))
  return ms.inclusion({ A = wrap and wrap(A) or A }), p + M * random:normal(30) / 20, p
end

--- The last 15 of the 40 unknowns have positive reduced costs, which leaves a face of dimension 15.
---@param seed integer
function planted.linear_program(seed)
  local random = ms.random(seed)
  local D, reduced = random:normal(10, 40), random:uniform(40, 0.2, 1)
  reduced:view(1, 25):fill(0)
  local p, u = on_a_face(random, D, 18)
  u:view(26, 40):set(random:normal(15))
  local A = ms.op.constant(D:adjoint() * random:normal(10) + reduced)
  return ms.inclusion({ A = A, B = ms.op.nonnegative(), C = ms.op.point(D * p), L = D }), u, p
end

--- x >= 0 with Tx in a ball, on whose boundary Tp lies.
---@param seed integer
function planted.split_feasibility(seed)
  local random = ms.random(seed)
  local T, normal = random:normal(20, 40), random:normal(20)
  local p, slack = leading(random, 40, 25), random:uniform(40, 0.1, 1)
  slack:view(1, 25):fill(0)
  local target = ms.op.ball(normal:norm(), T * p - normal)
  local problem = ms.split({ source = ms.op.nonnegative(), map = T, target = target })
  return problem, p + T:adjoint() * normal / 4 - slack, p
end

return planted
