local ms = require("monosplit")
local expect = require("spec.support.expect")

local function skew(z)
  return z:space():vector({ z[2], -z[1], 0 })
end

local function convex(y)
  return y:exp():dot(y:space():vector(1))
end

local function simplex()
  return ms.operator({
    resolvent = function(x)
      local sorted, sum, shift = x:totable(), 0, -math.huge
      table.sort(sorted)
      for k = 1, #x do
        sum = sum + sorted[#x + 1 - k]
        shift = math.max(shift, (sum - 1) / k)
      end
      return ms.op.nonnegative():resolvent(x - shift)
    end,
  })
end

describe("equilibrium", function()
  it("has the closed form x/(1 + 5·step) for Φ = −3z² + zy + 2y²", function()
    local A = ms.op.equilibrium({
      set = ms.op.box(-1, 10),
      bifunction = function(z, y)
        return -3 * z:dot(z) + z:dot(y) + 2 * y:dot(y)
      end,
    })
    for _, step in ipairs({ 1e-6, 1, 1e3 }) do
      local shrink = 1 + 5 * step
      expect.close({ 2, -1, 10, 0 }, A:resolvent(shrink * ms.vector({ 2, -3, 20, 0 }), step), 1e-11)
    end
    expect.close({ 1e-9 / 6 * 1e9 }, 1e9 * A:resolvent({ 1e-9 }), 1e-6)
  end)

  local euclidean, weighted = ms.space.euclidean(3), ms.space.weighted({ 2, 2, 0.01 })
  for name, case in pairs({
    ["a box"] = { ms.op.box({ 0, -1, 0.5 }, { 1, 2, 0.5 }), weighted },
    ["a ball"] = { ms.op.ball(1), weighted },
    ["a small ball"] = { ms.op.ball(1e-3), euclidean },
    ["a halfspace"] = { ms.op.halfspace({ 1, 2, -1 }, -1), weighted },
    ["a simplex"] = { simplex(), euclidean },
  }) do
    it("gets the same from Φ as from its gradient, never leaving " .. name, function()
      local set, H, random = case[1], case[2], ms.random(5)
      local by_values = ms.op.equilibrium({
        set = set,
        bifunction = function(z, y)
          if (set:resolvent(y) - y):norm() > 1e-13 then
            error("outside the set")
          end
          return skew(z):dot(y - z) + convex(y) - convex(z)
        end,
      })
      local by_gradient = ms.op.equilibrium({
        set = set,
        gradient = function(z)
          return skew(z) + z:exp()
        end,
      })
      for _, step in ipairs({ 1e-3, 1, 1, name == "a halfspace" and 1e3 or 1e6 }) do
        local x = H:vector((2 * random:normal(3)):totable())
        local z = by_gradient:resolvent(x, step)
        expect.close(z, set:resolvent(z - (skew(z) + z:exp() + (z - x) / step)), 1e-9)
        expect.close(z, by_values:resolvent(x, step), 1e-8)
      end
    end)
  end

  local function of_function(f, set)
    return ms.op.equilibrium({
      set = set,
      bifunction = function(z, y)
        return f(y) - f(z)
      end,
    })
  end

  it("copes with a slope that is infinite on the boundary", function()
    local A = of_function(function(y)
      return y[1] == 0 and 0 or y[1] * math.log(y[1]) - y[1]
    end, ms.op.nonnegative())
    for _, z in ipairs({ 2, 0.1, 1e-3 }) do
      expect.close({ z }, A:resolvent({ z + math.log(z) }), 1e-9)
    end
  end)

  it("is right away from a kink, and reports one at the answer", function()
    local abs = math.abs -- called millions of times, and busted's globals are slow
    local A = of_function(function(y)
      return abs(y[1]) + abs(y[2])
    end)
    expect.close({ 2, -0.01 }, A:resolvent({ 3, -1.01 }), 1e-10)
    expect.error("differentiable in its second argument", A.resolvent, A, { 3, 0.5 })
    local largest = of_function(function(y)
      return y:max()
    end, ms.op.nonnegative())
    expect.error("differentiable", largest.resolvent, largest, { 0.9, 0.9 })
  end)

  it("is solved like any other operator", function()
    local A = of_function(function(y)
      return convex(y) - 2 * y[1]
    end, ms.op.box(0, 1))
    local result = ms.solve(ms.inclusion({ B = A }), { x0 = { 1, 1 } })
    assert.equal("converged", result.status)
    expect.close({ math.log(2), 0 }, result.x, 1e-5)
  end)

  it("refuses a bad definition", function()
    local make = ms.op.equilibrium
    expect.error("got neither", make, { set = ms.op.ball(1) })
    expect.error("got both", make, { bifunction = print, gradient = print })
    expect.error("set must be a set", make, { set = ms.op.l1(), gradient = print })
    expect.error("can be evaluated", make, { gradient = ms.op.l1() })
    expect.error("'gradient'", make, { gradeint = print })
    local A = make({ bifunction = function() end })
    expect.error("the result of bifunction must be a number", A.resolvent, A, { 1 })
  end)
end)
