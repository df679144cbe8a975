-- Every method's defaults, warnings and refusals.
local ms = require("monosplit")
local expect = require("spec.support.expect")
local operators = require("spec.support.operators")
local warns = require("spec.support.warns")

local op = ms.op

local FOR_INCLUSIONS = {
  "anchored_douglas_rachford", "anchored_forward_backward", "halpern_forward_backward",
  "viscosity_tseng", "proximal_point", "forward_backward", "douglas_rachford", "tseng",
  "shrinking_projection", "golden_ratio",
}
local FOR_SPLITS = { "viscosity_split", "moudafi_split", "relaxed_inertial_split" }

local function same(A)
  return A
end

local function lasso(wrap)
  local A = op.least_squares({ { 1, 0 }, { 0, 2 } }, { 3, 4 })
  return ms.inclusion({ A = wrap(A), B = op.l1(1), space = ms.space.euclidean(2) })
end

-- x₁ + x₂ = 2 with x ≥ 0, and x₁ − x₂ minimizes ½(y − 2)² + |y|: only (1.5, 0.5).
local function split(wrap)
  local A = wrap(op.least_squares({ { 1, 1 } }, { 2 }))
  return ms.split({
    source = ms.inclusion({ A = A, B = op.nonnegative() }),
    map = { { 1, -1 } },
    target = ms.inclusion({ A = wrap(op.affine(1, -2)), B = op.l1(1) }),
  })
end

local function converges(expected, problem, method)
  local result = ms.solve(problem, { method = method, tol = 1e-3 })
  assert.same({ "converged", {} }, { result.status, result.warnings })
  expect.close(expected, result.x, 1e-2)
end

describe("the defaults", function()
  for _, method in ipairs(FOR_INCLUSIONS) do
    it("of " .. method .. " converge, with and without constants", function()
      converges({ 2, 1.75 }, lasso(same), method)
      converges({ 2, 1.75 }, lasso(operators.apply_only), method)
    end)
  end

  for _, method in ipairs({ "auto", table.unpack(FOR_SPLITS) }) do
    it("of " .. method .. " solve a split problem", function()
      converges({ 1.5, 0.5 }, split(same), method)
      converges({ 1.5, 0.5 }, split(operators.apply_only), method)
    end)
  end

  it("solve a rotation wherever cocoercivity is not assumed", function()
    for _, method in ipairs({ "tseng", "viscosity_tseng", "proximal_point", "golden_ratio" }) do
      converges({ 2, 1 }, ms.inclusion({ A = operators.rotation() }), method)
    end
  end)

  it("solve problems that offer only resolvents", function()
    converges({ 2, 1.75 }, lasso(operators.resolvent_only), "proximal_point")
    converges({ 1.5, 0.5 }, split(operators.resolvent_only), "auto")
    local sets = ms.split({ source = op.box(0, 1), map = { { 1, 1 } }, target = op.box(2, 3) })
    converges({ 1, 1 }, sets, "split_equilibrium")
  end)
end)

describe("a split problem", function()
  it("is not called converged unless both sides hold", function()
    local apart = ms.split({ source = op.box(0, 1), map = { { 1, 1 } }, target = op.box(2.001, 3) })
    for _, method in ipairs({ "auto", table.unpack(FOR_SPLITS) }) do
      assert.not_equal("converged", ms.solve(apart, { method = method, max_iter = 2000 }).status)
    end
    local timid = { method = "moudafi_split", target = { step = 1e-12 }, max_iter = 2000 }
    assert.equal("max_iter", ms.solve(split(same), timid).status)
  end)

  it("converges when the target's solution is 0", function()
    local problem = ms.split({ source = op.box(1, 9), map = { { 1, -2 } }, target = op.box(0, 0) })
    local result = ms.solve(problem)
    assert.equal("converged", result.status)
    expect.close({ 2, 1 }, result.x, 1e-4)
  end)

  it("names a map that does not fit its sides", function()
    local wide = { source = op.l1({ 1, 1, 1 }), map = { { 1, 1 } }, target = op.l1() }
    expect.error("the input of map has size 2, but the operator l1 needs size 3", ms.split, wide)
    expect.error("the field 'map' is missing", ms.split, { target = op.l1() })
    local nested = { source = split(same), map = { { 1, 1 } }, target = op.l1() }
    expect.error("source must be an inclusion, got a split problem", ms.split, nested)
  end)
end)

describe("a method that does not fit", function()
  it("names those that do", function()
    local text = "these do: auto, viscosity_split, moudafi_split, relaxed_inertial_split"
    expect.error(text, ms.solve, split(same), { method = "tseng" })
    expect.error("target's A is affine", ms.solve, split(same), { method = "split_equilibrium" })
    expect.error("problems of ms.split", ms.solve, lasso(same), { method = "viscosity_split" })
    text = "these do: auto, anchored_douglas_rachford, proximal_point, douglas_rachford"
    expect.error(text, ms.solve, lasso(operators.resolvent_only), { method = "viscosity_tseng" })
  end)

  it("is any but halpern_forward_backward in a Banach space", function()
    local H = ms.space.lp(3, 2)
    local problem = ms.inclusion({ A = op.affine(1, -3), B = op.l1(1), space = H })
    for _, method in ipairs(FOR_INCLUSIONS) do
      if method ~= "halpern_forward_backward" then
        expect.error("do: auto, halpern_forward_backward", ms.solve, problem, { method = method })
      end
    end
    converges({ 2, 2 }, problem, "auto")
    assert(ms.solve(problem).iterations < 100)
  end)
end)

describe("a warning", function()
  it("names the step bound that is broken", function()
    warns("needs step < 1/lipschitz = 0.25", lasso(same), { method = "tseng", step = 0.3 })
    warns("< 1/‖T‖² = 0.5", split(same), { method = "moudafi_split", coupling_step = 0.6 })
    local long = { method = "moudafi_split", target = { step = 2 } }
    warns("target.step < 2·cocoercivity = 2", split(same), long)
    local relaxed = { method = "anchored_forward_backward", relaxation = 0.6 }
    warns("needs relaxation in (0, 1/2]", lasso(same), relaxed)
    warns("coupling in (0, 1)", split(same), { method = "viscosity_split", coupling = 1 })
  end)

  it("gives the Banach step bound", function()
    local A = ms.operator({ apply = function(x) return x - 1 end, cocoercivity = 1 })
    local bounds = { [1.2] = (1.2 / 1.580830) ^ 5, [1.5] = (1.5 / 1.306563) ^ 2, [3] = 1 }
    for p, bound in pairs(bounds) do
      local problem = ms.inclusion({ A = A, space = ms.space.lp(p, 2) })
      local options = { method = "halpern_forward_backward", step = bound * 0.9999, max_iter = 1 }
      assert.same({}, ms.solve(problem, options).warnings)
      options.step = bound * 1.0001
      warns("step < (κq/k_q)^(1/(q−1))", problem, options)
    end
  end)
end)

describe("a line search", function()
  it("ends at a discontinuity, and says so", function()
    local function jump(x)
      return { x[1] >= 0 and 1 or -1 }
    end
    local problem = ms.split({ map = { { 1 } }, target = ms.inclusion({ A = jump }) })
    local result = ms.solve(problem, { method = "viscosity_split", target = { step = 1 } })
    assert.equal("diverged", result.status)
    assert.matches("the line search found no step", result.warnings[1])
  end)
end)

describe("shrinking_projection", function()
  it("keeps its half-spaces between calls, and drops them when the data change", function()
    local b = 3
    local problem = ms.inclusion({ A = function(x) return x - { b, 1 } end, B = op.l1(0.5) })
    local options = { method = "shrinking_projection", x0 = { 0, 0 }, step = 0.3 }
    local solver = ms.solver(problem, options)
    expect.close({ 2.5, 0.5 }, solver:run().x, 1e-4)
    b = -3
    expect.close({ -2.5, 0.5 }, solver:run().x, 1e-4)
  end)

  it("merges half-spaces that it cannot keep, and still ends at the solution", function()
    local options = { method = "shrinking_projection", step = 0.004, tol = 0, max_iter = 2500 }
    local problem = ms.inclusion({ A = op.affine(1, { -3, -4 }) })
    local result = ms.solve(problem, options)
    assert.matches("merged", result.warnings[1])
    expect.close(ms.vector({ 3, 4 }) * (1 - 0.998 ^ 2500), result.iterate, 1e-9)
  end)

  it("converges on a problem that keeps many half-spaces active", function()
    local rng = ms.random(3)
    local A = op.least_squares(rng:normal(20, 8), rng:normal(20))
    local problem = ms.inclusion({ A = A, B = op.l1(1) })
    local result = ms.solve(problem, { method = "shrinking_projection" })
    assert.equal("converged", result.status)
    expect.close(ms.solve(problem, { tol = 1e-10 }).x, result.x, 1e-4)
  end)
end)
