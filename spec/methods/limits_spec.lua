-- Problems with many solutions: each strongly convergent method ends where its theory says.
local ms = require("monosplit")
local expect = require("spec.support.expect")

local op = ms.op

local function limit(problem, options)
  options.tol, options.max_iter = 0, options.max_iter or 20000
  local result = ms.solve(problem, options)
  assert.same({}, result.warnings)
  return result.x
end

-- The solutions are the segment x₁ + x₂ = 2, x ≥ 0.
local function segment(H)
  local sum = ms.linear.matrix({ { 1, 1 } }, H)
  return ms.inclusion({ A = op.least_squares(sum, { 2 }), B = op.nonnegative() })
end

local ANCHORED = { "anchored_forward_backward", "halpern_forward_backward", "viscosity_tseng" }

describe("the limit", function()
  for _, method in ipairs(ANCHORED) do
    it("of " .. method .. " is the solution nearest the anchor, in the space's norm", function()
      local function from(anchor, H)
        return limit(segment(H), { method = method, anchor = anchor, x0 = { 0, 3 }, inertia = 0.2 })
      end
      expect.close({ 1.5, 0.5 }, from({ 3, 2 }), 2e-3)
      expect.close({ 2, 0 }, from({ 5, -1 }), 2e-3)
      expect.close({ 1.6, 0.4 }, from(0, ms.space.weighted({ 1, 4 })), 2e-3)
    end)
  end

  it("with a contraction f is the fixed point of P_S f", function()
    local function f(x)
      return 0.25 * x + { 1.5, 0.75 }
    end
    for _, method in ipairs(ANCHORED) do
      expect.close({ 1.5, 0.5 }, limit(segment(), { method = method, anchor = f }), 2e-3)
    end
  end)

  it("of anchored_douglas_rachford is J_B of the nearest fixed point", function()
    local c = ms.vector({ 1, -2 })
    local problem = ms.inclusion({ A = op.box(0, 5) + op.constant(-c), B = op.constant(c) })
    local options = { method = "anchored_douglas_rachford", step = 1, anchor = { 3, 1 } }
    expect.close({ 2, 3 }, limit(problem, options), 1e-3) -- although (3, 1) is a solution
  end)

  it("of shrinking_projection is the solution nearest x1", function()
    for _, inertia in ipairs({ 0, 0.3 }) do
      local options = { method = "shrinking_projection", inertia = inertia, max_iter = 500 }
      options.x0, options.x1 = { 0, 9 }, { 3, 2 }
      expect.close({ 1.5, 0.5 }, limit(segment(), options), 1e-5)
    end
  end)

  for _, method in ipairs({ "viscosity_split", "split_equilibrium" }) do
    it("of " .. method .. " is P_S(u/2) with shrink, and P_S u without", function()
      local problem = ms.split({ map = { { 1, 1 } }, target = op.box(2, 2) })
      expect.close({ 2, 0 }, limit(problem, { method = method, anchor = { 4, 0 } }), 1e-3)
      local plain = { method = method, anchor = { 4, 0 }, shrink = false, inertia = 0.5 }
      expect.close({ 3, -1 }, limit(problem, plain), 1e-3)
    end)
  end

  -- On a box the sunny nonexpansive retraction of every lp is the clamp.
  it("of halpern_forward_backward in lp is the sunny retraction", function()
    for _, p in ipairs({ 1.5, 3 }) do
      local problem =
        ms.inclusion({ A = op.positive_part(1), B = op.box(-2, 2), space = ms.space.lp(p, 3) })
      local options = { method = "halpern_forward_backward", anchor = { 1, -1, -4 }, x0 = 1 }
      expect.close({ 0, -1, -2 }, limit(problem, options), 2e-3)
    end
  end)
end)
