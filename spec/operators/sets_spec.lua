local ms = require("monosplit")
local expect = require("spec.support.expect")

local op = ms.op

local function projects(set, x, expected, tolerance)
  local p = set:resolvent(x)
  expect.close(expected, p, tolerance)
  assert.equal(0, set:value(p))
end

describe("point and hyperplane", function()
  it("have their closed forms", function()
    projects(op.point({ 1, 2 }), { 5, -7 }, { 1, 2 }, 0)
    projects(op.hyperplane({ 1, 1 }, 2), { 0, 0 }, { 1, 1 })
    projects(op.hyperplane({ 1, 1 }, 2), { 4, 2 }, { 2, 0 })
    projects(op.hyperplane({ 3 }, 1), { 1e200 }, { 1 / 3 })
    projects(op.hyperplane(1, 4), ms.space.weighted({ 1, 3 }):vector(0), { 1, 1 })
  end)

  it("refuse to be empty", function()
    expect.error("the point c must be finite", op.point, math.huge)
    expect.error("the hyperplane is empty", op.hyperplane, { 0, 0 }, 1)
  end)
end)

describe("simplex and l1_ball", function()
  it("have their closed forms", function()
    projects(op.l1_ball(1), { 0.2, -0.3 }, { 0.2, -0.3 }, 0)
    projects(op.l1_ball(0), { 3, 1 }, { 0, 0 }, 0)
    projects(op.l1_ball(2), { 3, -2, 0.1 }, { 1.5, -0.5, 0 })
    projects(op.simplex(), { -1, -1.5, -9 }, { 0.75, 0.25, 0 })
    projects(op.simplex(0), { 3, 1 }, { 0, 0 }, 0)
    projects(op.simplex(5), ms.space.weighted({ 1, 3 }):vector({ 1, 0 }), { 2, 1 })
  end)

  it("keep a small total beside huge entries", function()
    projects(op.simplex(), { 1e308, -1e308, 1e308 }, { 0.5, 0, 0.5 })
    projects(op.l1_ball(1), { 1e20, -3e20 }, { 0, -1 })
  end)

  it("shift long sorted, reversed and constant inputs by one threshold", function()
    local n = 100000
    for _, slope in ipairs({ 1, -1, 0 }) do
      local x = ms.space.euclidean(n):vector(function(i) return 0.1 + slope * i / n end)
      local p = op.simplex(1000):resolvent(x)
      assert.equal(0, op.simplex(1000):value(p))
      assert(op.nonnegative():resolvent(x + (p:max() - x:max())):axpy(-1, p):norm() < 1e-12)
    end
  end)
end)

describe("the cones", function()
  it("second_order_cone bounds the rest by the first entry", function()
    local cone = op.second_order_cone()
    projects(cone, { 1, 3, 4 }, { 3, 1.8, 2.4 })
    projects(cone, { -5, 3, 4 }, { 0, 0, 0 }, 0)
    projects(cone, { -2 }, { 0 }, 0)
    projects(cone, ms.space.weighted({ 3, 4 }):vector({ 2, 3 }), { 3, 1.5 })
  end)

  it("exponential_cone removes a normal from any point of its boundary", function()
    local cone, rng = op.exponential_cone(), ms.random(1)
    for _ = 1, 3000 do
      local u = rng:uniform(5, -1, 1)
      local rho, scale = u[1] * 10 ^ (2.5 * u[2]), 10 ^ (250 * u[3])
      local ray = ms.vector({ rho, 1, math.exp(rho) })
      local normal = ms.vector({ 1, 1 - rho, -math.exp(-rho) })
      local p = ray / ray:norm() * scale
      local x = p + normal / normal:norm() * (scale * 10 ^ (12 * u[4]))
      local found = cone:resolvent(x)
      assert((found - p):norm() <= 1e-13 * x:norm(), tostring(x))
      assert.equal(0, cone:value(found))
    end
  end)

  it("exponential_cone has its flat face and its polar", function()
    projects(op.exponential_cone(), { -1, -2, 3 }, { -1, 0, 3 }, 0)
    projects(op.exponential_cone(), { -1, 1e-300, -3 }, { -1, 0, 0 })
    projects(op.exponential_cone(), { 1, 0, -1 }, { 0, 0, 0 }, 0)
    expect.error("needs size 3", op.exponential_cone().value, op.exponential_cone(), { 1, 2 })
  end)

  it("psd_cone clips the eigenvalues of the symmetric part", function()
    local cone = op.psd_cone(2)
    projects(cone, { 1, 2, 2, 1 }, { 1.5, 1.5, 1.5, 1.5 })
    projects(cone, { 1, 4, 0, 1 }, { 1.5, 1.5, 1.5, 1.5 })
    projects(cone, { -1, 0, 0, -2 }, { 0, 0, 0, 0 }, 0)
    assert.equal(math.huge, cone:value({ 2, 1, 0, 2 }))
    expect.error("got 1.5", op.psd_cone, 1.5)
    expect.error("n is 50000", op.psd_cone, 50000)
    expect.error("equal weights", cone.value, cone, ms.space.weighted({ 1, 2, 2, 1 }):vector(0))
  end)
end)

describe("a set", function()
  local M = ms.matrix({ { 1, 1, 0 }, { 0, 1, 1 } })
  local cases = { -- each with a point inside
    { op.point({ 1, 2 }), { 1, 2 } },
    { op.l1_ball(1), { 0.1, -0.7 } },
    { op.simplex(), { 0.1, 0.2, 0.7 } },
    { op.hyperplane({ 1, 2 }, 0.5), { 0.1, 0.2 } },
    { op.affine_set(M, { 0.3, 0.9 }), { 0.1, 0.2, 0.7 } },
    { op.polyhedron(M:sparse(), 0, 1), { 0.1, 0.2, 0.7 } },
    { op.second_order_cone(), { 0.9, 0.2, 0.7 } },
    { op.exponential_cone(), { 0.1, 0.2, 0.7 } },
    { op.psd_cone(2), { 0.3, 0.1, 0.1, 0.7 } },
  }
  for _, case in ipairs(cases) do
    local set, inside = case[1], ms.vector(case[2])

    it(("%s keeps inside points, accepts its projections, passes NaN on"):format(set), function()
      projects(set, inside, inside, 0)
      local rng = ms.random(2)
      for exponent = -200, 200, 10 do
        assert.equal(0, set:value(set:resolvent(rng:normal(#inside) * 10.0 ^ exponent)))
      end
      local x = inside:copy()
      x[2] = 0 / 0
      local sum = set:resolvent(x):sum()
      assert(sum ~= sum)
    end)

    it(("%s allocates nothing in a running solve"):format(set), function()
      local problem = ms.inclusion({ A = op.affine(1, 5 * inside + 3), B = set })
      local solver = ms.solver(problem, { method = "forward_backward", step = 0.1, tol = 0 })
      solver:step(30)
      assert.equal(0, expect.allocated(function() solver:step(30) end))
    end)
  end
end)
