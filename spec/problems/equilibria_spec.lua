-- lcp, variational_inequality, saddle and split_feasibility, with default options.
local data = require("spec.support.data")
local expect = require("spec.support.expect")
local ms = require("monosplit")

local op, problems = ms.op, ms.problems

local function solve(problem, x0)
  local result = ms.solve(problem, { tol = 1e-8, x0 = x0 })
  assert.equal("converged", result.status)
  return result.x
end

describe("ms.problems.lcp", function()
  local function read_lcp(name)
    local file <close> = assert(io.open(data.path("lcp/" .. name)))
    local n = file:read("n", "n", "n", "n", "n", "n")
    local function number()
      return file:read("n")
    end
    return ms.matrix(n, n, number):transpose(), ms.space.euclidean(n):vector(number)
  end

  data.it("solves the 11 public problems to 1e-8", function()
    local count = 0
    for line in io.lines(data.path("lcp/solutions.csv")) do
      local name = line:match("^lcp_[^,]*")
      if name then
        local M, q = read_lcp(name)
        local x = solve(problems.lcp(M, q))
        local w = M * x + q
        for i = 1, #x do
          assert(x[i] >= 0 and math.abs(math.min(x[i], w[i])) <= 1e-8, name)
        end
        count = count + 1
      end
    end
    assert.equal(11, count)
  end)

  it("takes a matrix, a number or a map written in Lua", function()
    local M = ms.matrix({ { 2, 1 }, { -1, 2 } })
    local map = ms.linear.map({
      domain = 2,
      codomain = 2,
      apply = function(x) return M * x end,
      adjoint = function(y) return M:adjoint() * y end,
    })
    for _, form in ipairs({ M, M:sparse(), 2, map }) do
      expect.close({ 1, 0 }, solve(problems.lcp(form, { -2, 5 })), 1e-7)
    end
  end)

  it("names itself in errors", function()
    expect.error("ms.problems.lcp: M must be square", problems.lcp, { { 1, 2 } }, { 1 })
    expect.error("ms.problems.lcp: q has size 2", problems.lcp, { { 1 } }, { 1, 2 })
    expect.error("ms.problems.lcp: q must be a vector, got nil", problems.lcp, { { 1 } })
  end)
end)

describe("ms.problems.variational_inequality", function()
  local build = problems.variational_inequality

  it("projects when F is x − c", function()
    expect.close({ 0.6, 0.8 }, solve(build(op.affine(1, { -3, -4 }), op.ball(1))), 1e-7)
    local problem = build(function(x) return x - { 3, 4 } end, op.ball(1))
    expect.close({ 0.6, 0.8 }, solve(problem, { 0, 0 }), 1e-7)
  end)

  it("names itself in errors", function()
    expect.error("inequality: F must be an operator or a function, got 3", build, 3, op.ball(1))
    expect.error("inequality: set must be an operator", build, op.zero(), print)
    expect.error("inequality: set (box) has size 1", build, op.constant({ 1, 2 }), op.box({ 0 }, 1))
  end)
end)

describe("ms.problems.saddle", function()
  it("closes the gap of matrix games", function()
    local rng = ms.random(2)
    local square, wide = rng:normal(100, 100), rng:normal(5, 30)
    local fair = { { 0, -1, 1 }, { 1, 0, -1 }, { -1, 1, 0 } }
    for _, K in ipairs({ square, 1e-6 * wide, wide:sparse(), ms.matrix(fair), ms.matrix(2, 3) }) do
      local z = solve(problems.saddle({ f = op.simplex(), K = K, g = op.simplex() }))
      local x, y = z:block(1), z:block(2)
      expect.close({ 1, 1 }, { x:sum(), y:sum() })
      assert((K * x):max() - (K:adjoint() * y):min() <= 1e-9 * K:norm())
    end
  end)

  it("gives a constrained minimum and its multiplier, in a weighted space", function()
    -- min (x₁² + 4x₂²)/2 with x₁ + x₂ = 5.
    local K = ms.linear.matrix({ { 1, 1 } }, ms.space.weighted({ 1, 4 }))
    local z = solve(problems.saddle({ f = op.squared_l2(1), K = K, g = op.constant(5) }))
    expect.close({ 4, 1 }, z:block(1), 1e-6)
    expect.close({ -4 }, z:block(2), 1e-6)
  end)

  it("takes a coupling by its gradients, alone or beside K", function()
    -- φ = (x − 3)²/2 + xy − y²/2.
    local definition = {
      gradient_x = function(x, y) return x - 3 + y end,
      gradient_y = function(x, y) return x - y end,
      spaces = { 1, 1 },
    }
    expect.close({ 1.5, 1.5 }, solve(problems.saddle(definition)), 1e-6)
    definition.g = op.box(0, 1)
    expect.close({ 2, 1 }, solve(problems.saddle(definition)), 1e-6)
    definition.g, definition.spaces, definition.K = nil, nil, { { 1 } }
    expect.close({ 0.6, 1.2 }, solve(problems.saddle(definition)), 1e-6)
  end)

  it("sees writes to K", function()
    local K = ms.matrix({ { 1, 0 }, { 0, 1 } })
    local solver = ms.solver(problems.saddle({ f = op.simplex(), K = K, g = op.simplex() }))
    expect.close({ 0.5, 0.5, 0.5, 0.5 }, solver:run().x, 1e-6)
    K:set(1, 1, 3)
    expect.close({ 0.25, 0.75, 0.25, 0.75 }, solver:run().x, 1e-6)
  end)

  it("names itself in errors", function()
    local function refuses(text, definition)
      expect.error("ms.problems.saddle: " .. text, problems.saddle, definition)
    end
    refuses("unknown field 'k'", { k = 1 })
    refuses("needs K, or gradient_x and gradient_y", { f = op.simplex() })
    refuses("K must be", { K = "K" })
    refuses("g (box) has size 2", { K = { { 1, 2 } }, g = op.box({ 0, 0 }, 1) })
    refuses("gradient_y must be a function", { gradient_x = print, spaces = { 1, 1 } })
    refuses("without a K, spaces must be a pair", { gradient_x = print, gradient_y = print })
    local function long()
      return { 1, 2 }
    end
    local problem = problems.saddle({ gradient_x = long, gradient_y = long, spaces = { 2, 1 } })
    expect.error("ms.problems.saddle: the result of gradient_y has", ms.solve, problem)
  end)
end)

describe("ms.problems.split_feasibility", function()
  local build = problems.split_feasibility

  it("finds a point of C that T takes into Q", function()
    local rng = ms.random(4)
    local T = rng:normal(6, 15)
    local centre = T * rng:uniform(15)
    local x = solve(build(op.box(0, 1), T, op.ball(0.1, centre)))
    assert(x:min() >= 0 and x:max() <= 1 and (T * x - centre):norm() <= 0.1 + 1e-6)
  end)

  it("names itself in errors", function()
    expect.error("feasibility: C must be an operator", build, nil, { { 1 } }, op.ball(1))
    expect.error("feasibility: T must be", build, op.ball(1), "T", op.ball(1))
    local pair = op.point({ 1, 2 })
    expect.error("feasibility: the output of T has size 1", build, op.ball(1), { { 1 } }, pair)
  end)
end)
