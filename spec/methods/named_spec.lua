-- fista, forward_reflected_backward, golden_ratio, davis_yin and restarted_halpern against their
-- formulas.
local expect = require("spec.support.expect")
local ms = require("monosplit")
local operators = require("spec.support.operators")
local warns = require("spec.support.warns")

local op = ms.op
local rng = ms.random(11)
local D, target, start = rng:normal(8, 5), rng:normal(8), rng:normal(5)
local A, B, C = op.least_squares(D, target), op.l1(0.3), op.ball(0.4)
local L = D:norm() ^ 2
local pair, triple = ms.inclusion({ A = A, B = B }), ms.inclusion({ A = A, B = B, C = C })

-- Runs `count` updates, or 30, and compares each iterate with `update(x, previous, k)`.
local function follows(problem, options, update, count)
  options.x0 = options.x0 or start
  local previous, x = options.x0, options.x1 or options.x0
  local solver = ms.solver(problem, options)
  for k = 1, count or 30 do
    previous, x = x, update(x, previous, k)
    expect.close(x, solver:step():result().iterate, 1e-10)
  end
end

local function solves(expected, problem, method)
  local result = ms.solve(problem, { method = method, tol = 1e-9 })
  assert.same({ "converged", {} }, { result.status, result.warnings })
  expect.close(expected, result.x, 1e-6)
  return result
end

describe("fista", function()
  for _, restart in ipairs({ true, false }) do
    it("follows its formula with restart = " .. tostring(restart), function()
      local t, theta, restarts = 1, 0, 0
      follows(pair, { method = "fista", restart = restart, step = 1 / L }, function(x, previous)
        local y = x + theta * (x - previous)
        local next_x, next_t = B:resolvent(y - A(y) / L, 1 / L), (1 + math.sqrt(1 + 4 * t * t)) / 2
        t, theta = next_t, (t - 1) / next_t
        if restart and (y - next_x):dot(next_x - x) > 0 then
          t, theta, restarts = 1, 0, restarts + 1
        end
        return next_x
      end)
      assert.equal(restart, restarts > 0)
    end)
  end

  it("warns of a long step, and of an A that is no gradient", function()
    warns("needs step ≤ 1/lipschitz", pair, { method = "fista", step = 1.01 / L })
    local rotation = ms.inclusion({ A = operators.rotation() })
    warns("needs A to be a gradient", rotation, { method = "fista" })
  end)
end)

describe("forward_reflected_backward", function()
  local method = "forward_reflected_backward"

  it("follows its formula, with a varying step and two starting points", function()
    local function step(k)
      return (0.3 + 0.1 / k) / L
    end
    follows(pair, { method = method, step = step, x1 = 2 * start }, function(x, previous, k)
      local reflection = step(math.max(k - 1, 1)) * (A(x) - A(previous))
      return B:resolvent(x - step(k) * A(x) - reflection, step(k))
    end)
  end)

  it("solves a rotation, with and without its constant", function()
    solves({ 2, 1 }, ms.inclusion({ A = operators.rotation() }), method)
    local hidden = operators.apply_only(operators.rotation())
    solves({ 2, 1 }, ms.inclusion({ A = hidden, space = ms.space.euclidean(2) }), method)
  end)

  it("warns of a long step", function()
    warns("needs step < 1/(2·lipschitz)", pair, { method = method, step = 0.51 / L })
  end)
end)

describe("golden_ratio", function()
  it("follows its formula, as its step grows and as it is cut", function()
    local phi, step, earlier, average, cuts = 1.4, 0.2 / L, 0.2 / L, start, 0
    follows(pair, { method = "golden_ratio", step = step, ratio = phi }, function(x, previous, k)
      local grown = (1 / phi + 1 / phi ^ 2) * step
      local slope = k > 1 and (A(x) - A(previous)):norm() / (x - previous):norm() or 0
      step, earlier = math.min(grown, phi ^ 2 / (4 * earlier * slope ^ 2)), step
      cuts = cuts + (step < grown and 1 or 0)
      average = ((phi - 1) * x + average) / phi
      return B:resolvent(average - step * A(x), step)
    end, 15) -- the step's rule magnifies rounding
    assert.is_true(cuts > 0 and cuts < 14)
  end)
end)

describe("davis_yin", function()
  it("follows its formula", function()
    follows(triple, { method = "davis_yin", step = 1.2 / L, relaxation = 1.3 }, function(x)
      local b = B:resolvent(x, 1.2 / L)
      return x + 1.3 * (C:resolvent(2 * b - x - 1.2 / L * A(b), 1.2 / L) - b)
    end)
  end)

  it("takes its operators in any order, with or without a constant", function()
    local line = ms.space.euclidean(1)
    for _, smooth in ipairs({ op.affine(1, -5), operators.apply_only(op.affine(1, -5)) }) do
      local terms = { smooth, op.l1(1), op.l1(2) }
      for a, b, c in ("123 132 213 231 312 321"):gmatch("(%d)(%d)(%d)") do
        local problem = ms.inclusion({
          A = terms[tonumber(a)], B = terms[tonumber(b)], C = terms[tonumber(c)], space = line,
        })
        solves({ 2 }, problem, "davis_yin")
      end
    end
    solves({ 2 }, ms.inclusion({ A = op.l1(1), B = op.box(2, 3), space = line }), "davis_yin")
  end)

  it("refuses a map, and three resolvents", function()
    local options = { method = "davis_yin", x0 = start }
    expect.error("L to be the identity", ms.solve, ms.inclusion({ A = A, C = B, L = D }), options)
    expect.error("only a resolvent", ms.solve, ms.inclusion({ A = B, B = B, C = C }), options)
  end)

  it("warns of a long step and of too much relaxation", function()
    warns("needs step < 2·cocoercivity", triple, { method = "davis_yin", step = 2.1 / L })
    warns("2 − step/(2·cocoercivity) = 1.5", triple, { method = "davis_yin", relaxation = 1.6 })
  end)
end)

describe("restarted_halpern", function()
  local method = "restarted_halpern"

  -- The update around a map T, in the Euclidean norm.
  local function halpern(T)
    local j, anchor, first, last = 0, nil, nil, nil
    return function(z, _, k)
      local Tz = T(z)
      local r = (Tz - z):norm()
      if j == 0 then
        anchor, first = z, r
      elseif r <= 0.2 * first or (r <= 0.8 * first and r > last) or j >= 0.36 * k then
        j = 0
        return Tz
      end
      j, last = j + 1, r
      return (anchor + j * (2 * Tz - z)) / (j + 1)
    end
  end

  it("follows its formula on two operators", function()
    follows(pair, { method = method, step = 0.02 }, halpern(function(z)
      local b = B:resolvent(z, 0.02)
      return z + A:resolvent(2 * b - z, 0.02) - b
    end))
  end)

  it("follows its formula on the composite form", function()
    local K, Dt = rng:normal(3, 5), D:transpose()
    local identity = ms.matrix(5, 5, function(i, j) return i == j and 1 or 0 end)
    local system = (0.5 * Dt * D + identity + K:transpose() * K):lu()
    local update = halpern(function(both)
      local z, v = both:view(1, 5), both:view(6, 8)
      local b, w = B:resolvent(z, 0.5), C:resolvent(v, 0.5)
      local a = system:solve(0.5 * Dt * target + 2 * b - z + K:transpose() * (2 * w - v))
      return ms.vcat(z + a - b, v + K * a - w)
    end)
    local both = ms.vcat(start, K * start)
    local problem = ms.inclusion({ A = A, B = B, C = C, L = K })
    follows(problem, { method = method, step = 0.5, dual_step = 2 }, function(_, _, k)
      both = update(both, nil, k)
      return both:view(1, 5)
    end)
  end)

  it("solves a rotation and a composite problem", function()
    solves({ 2, 1 }, ms.inclusion({ A = operators.rotation() }), method)
    local steps = ms.inclusion({ A = op.affine(1, { 0, -1 }), C = op.l1(0.2), L = { { -1, 1 } } })
    solves({ 0.2, 0.8 }, steps, method)
  end)

  it("warns of more than a reflection", function()
    warns("needs relaxation in (0, 2]", pair, { method = method, relaxation = 2.1 })
  end)
end)

local METHODS = { "fista", "forward_reflected_backward", "davis_yin", "restarted_halpern" }

for _, method in ipairs(METHODS) do
  describe(method, function()
    it("converges at any scale, with and without constants, and after the data change", function()
      for _, scale in ipairs({ 1e-4, 1, 1e4 }) do
        for _, hidden in ipairs({ false, method ~= "restarted_halpern" }) do
          local b = scale * ms.vector({ 3, 4 })
          local loss = op.least_squares(scale * ms.matrix({ { 1, 0 }, { 0, 2 } }), b)
          local problem = ms.inclusion({
            A = hidden and operators.apply_only(loss) or loss,
            B = op.l1(scale ^ 2),
            space = b:space(),
          })
          solves({ 2, 1.75 }, problem, method)
          local solver = ms.solver(problem, { method = method, tol = 1e-9 })
          solver:run()
          b:set({ 5 * scale, 4 * scale })
          expect.close({ 4, 1.75 }, solver:run().x, 1e-6)
        end
      end
    end)
  end)
end

describe("an update", function()
  it("of fista and of forward_reflected_backward evaluates A once", function()
    for _, method in ipairs({ "fista", "forward_reflected_backward" }) do
      local function applied(updates)
        return ms.solve(pair, { method = method, tol = 0, max_iter = updates }).evaluations.apply
      end
      assert.equal(5, applied(10) - applied(5))
    end
  end)
end)
