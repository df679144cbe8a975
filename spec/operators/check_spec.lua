local ms = require("monosplit")
local expect = require("spec.support.expect")

local H = ms.space.euclidean(3)

local function catches(text, ...)
  local ok, message = ms.check(...)
  assert.is_false(ok)
  assert.matches(text, message, 1, true)
  assert.matches("\n  x = [", message, 1, true)
end

local function double(x)
  return 2 * x
end

local function halve(x, step)
  return x / (1 + 2 * step)
end

describe("ms.check", function()
  it("passes sound operators, also with a limited domain or a steep slope", function()
    local A = ms.operator({ apply = double, resolvent = halve, lipschitz = 2, cocoercivity = 0.5 })
    assert.same({ true }, { ms.check(A, H) })
    assert.is_true(ms.check(function(x) return { x[2], -x[1] } end, 2))
    assert.is_true(ms.check(function(x) return x:sqrt() end, H))
    assert.is_true(ms.check(function(x) return x:exp() end, ms.space.lp(3, 4)))
    assert.is_true(ms.check(ms.op.l1(1)))
  end)

  it("catches an operator that is not monotone, even in one direction of many", function()
    catches("not monotone", function(x) return -x end, H)
    catches("not monotone", function(x) return x:sin() end, H)
    local slopes = ms.space.euclidean(200):vector(function(i) return i == 7 and -0.1 or 1 end)
    catches("not monotone", function(x) return slopes * x end, 200)
  end)

  it("catches a resolvent that ignores its step, or is none", function()
    local function with(resolvent)
      return ms.operator({ resolvent = resolvent })
    end
    catches("ignores or misuses its step", with(function(x) return x / 3 end), H)
    catches("ignores or misuses its step", with(function(x) return ms.op.l1():resolvent(x) end), H)
    catches("not firmly nonexpansive", with(function(x, step) return x * (1 + step) end), H)
    catches("not finite", with(function(x) return x:log() end), H)
  end)

  it("catches parts that disagree", function()
    local function square(x)
      return x:dot(x) / 2
    end
    local unequal = ms.operator({ apply = function(x) return x end, resolvent = halve })
    catches("does not agree with apply", unequal, H)
    catches("does not agree with value", ms.operator({ resolvent = halve, value = square }), H)
    catches("not the gradient of value", ms.operator({ apply = double, value = square }), H)
  end)

  it("catches wrong constants", function()
    local slopes = ms.space.euclidean(200):vector(function(i) return i == 7 and 1.2 or 1 end)
    local steep = ms.operator({ apply = function(x) return slopes * x end, lipschitz = 1.1 })
    catches("lipschitz = 1.1 is too small", steep, 200)
    local skew = ms.operator({ apply = function(x) return { x[2], -x[1] } end, cocoercivity = 0.5 })
    catches("cocoercivity = 0.5 is too large", skew, 2)
  end)

  it("catches a wrong adjoint and a map that is not linear", function()
    local M, W = ms.matrix({ { 1, 2 }, { 3, 4 } }), ms.space.weighted({ 1, 2 })
    local function map(space, apply, adjoint)
      return ms.linear.map({ domain = space, codomain = space, apply = apply, adjoint = adjoint })
    end
    local function times(N)
      return function(x) return (N * x:totable()):totable() end
    end
    assert.is_true(ms.check(M))
    assert.is_true(ms.check(map(2, times(M), times(M:transpose()))))
    catches("the adjoint is wrong", map(2, times(M), times(M)))
    catches("in the spaces' own inner products", map(W, times(M), times(M:transpose())))
    catches("not linear", map(2, function(x) return x + 1 end, double))
  end)

  it("names bad arguments", function()
    expect.error("H must be a space or a size", ms.check, double)
    expect.error("must be an operator, a function or a linear map, got 3", ms.check, 3)
  end)
end)
