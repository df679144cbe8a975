local ms = require("monosplit")
local expect = require("spec.support.expect")

local function sign(t)
  return t > 0 and 1 or t < 0 and -1 or 0
end

describe("positive_part", function()
  it("scales the positive entries", function()
    local A = ms.op.positive_part(3)
    expect.close({ 6, 0 }, A({ 2, -1 }))
    expect.close({ 2, -1 }, A:resolvent({ 5, -1 }, 0.5))
    expect.close(12, A:value(ms.space.weighted({ 2, 5 }):vector({ 2, -1 })))
    expect.error("c must be", ms.op.positive_part, -1)
  end)
end)

describe("pointwise", function()
  it("inverts t + step·f(t) to rounding level", function()
    local function cube(t)
      return t ^ 3
    end
    for _, f in ipairs({ math.exp, math.log, math.sqrt, math.atan, cube }) do
      for _, step in ipairs({ 1e-6, 1, 1e9 }) do
        for _, t in ipairs({ 1e-3, 0.7, 3, 600 }) do
          local z = ms.op.pointwise(f):resolvent({ t + step * f(t) }, step)
          expect.close({ t }, z, f == math.atan and 1e-12 or 2e-15)
        end
      end
    end
  end)

  it("fills in jumps", function()
    local z = ms.op.pointwise(sign):resolvent({ 0, 1, -2, 3, -4 }, 2)
    assert.same({ 0, 0, 0, 1, -2 }, z:totable())
    expect.close({ 2, 2.5 }, ms.op.pointwise(math.floor):resolvent({ 3.5, 4.5 }), 1e-15)
  end)

  it("keeps to the function's domain", function()
    assert.same({ 0, 0 }, ms.op.pointwise(math.sqrt):resolvent({ -4, 0 }):totable())
    expect.close({ 1, -1 }, ms.op.pointwise(math.asin):resolvent({ 9, -9 }), 0)
    local z = ms.op.pointwise(math.log):resolvent({ -100, -1e6 })
    expect.close(-100, math.log(z[1]), 1e-15)
    assert.is_true(z[2] > 0 and z[2] < 1e-320)
  end)

  it("needs few evaluations of a smooth function", function()
    local calls = 0
    local A = ms.op.pointwise(function(t)
      calls = calls + 1
      return math.exp(t)
    end)
    A:resolvent(ms.random(1):normal(100))
    assert.is_true(calls < 1500, calls)
  end)

  it("reports a decreasing function, but not rounding", function()
    local A = ms.op.pointwise(function(t)
      return -t / 2
    end)
    expect.error("must be nondecreasing, but f(1) = -0.5 and f(2) = -1", A.resolvent, A, { 1 })
    local noisy = ms.op.pointwise(function(t)
      return t ^ 3 - 3 * t ^ 2 + 3 * t - 1
    end)
    expect.close({ 1.001 }, noisy:resolvent({ 2.001 }, 1e9), 1e-8)
  end)

  it("wants a function that returns numbers", function()
    expect.error("f must be a function", ms.op.pointwise, 2)
    expect.error("the result of f must be a number", ms.op.pointwise(tostring), { 1 })
  end)
end)
