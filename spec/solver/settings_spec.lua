local ms = require("monosplit")
local expect = require("spec.support.expect")
local operators = require("spec.support.operators")

local power = ms.schedule.power
local problem = ms.inclusion({ A = ms.op.affine(2, { -6 }), B = ms.op.l1(1) })

local function run(method, options)
  options.method, options.tol, options.max_iter = method, 0, 5
  return ms.solve(problem, options)
end

describe("parameters", function()
  it("are the same as a schedule and as a function of k", function()
    expect.close(3 / 7 ^ 1.5, power(3, 1.5, 2)(5))
    assert.equal("3/(k+2)^1.5", tostring(power(3, 1.5, 2)))
    local asked = {}
    local by_function = run("halpern_forward_backward", {
      anchor_weight = function(k)
        asked[#asked + 1] = k
        return 0.5 / (k + 1)
      end,
    })
    assert.same({ 1, 2, 3, 4, 5 }, asked)
    local by_schedule = run("halpern_forward_backward", { anchor_weight = power(0.5, 1, 1) })
    expect.close(by_schedule.iterate, by_function.iterate)
  end)

  it("run outside the theorem, with a warning that names the condition", function()
    for _, case in ipairs({
      { "anchored_douglas_rachford", { inertia = 0.4 }, "needs inertia in [0, 1/3)" },
      { "anchored_douglas_rachford", { inertia = power(0.3, 1) }, "nondecreasing (at k = 2)" },
      { "anchored_douglas_rachford", { relaxation = 1.5 }, "needs relaxation in (0, 1]" },
      { "anchored_douglas_rachford", { anchor_weight = power(100, 1) }, "anchor_weight = 100" },
      { "anchored_douglas_rachford", { anchor_weight = 0.1 }, "tend to 0" },
      { "anchored_douglas_rachford", { anchor_weight = power(0.5, 2) }, "sum to be infinite" },
      { "halpern_forward_backward", { inertia = 0.5, inertia_budget = power(1, 1) }, "budget" },
      { "halpern_forward_backward", { step = 1 }, "needs step < 2·cocoercivity = 1" },
      { "halpern_forward_backward", { anchor = ms.op.affine(2) }, "needs a contraction" },
      { "forward_backward", { relaxation = 1.6 }, "needs relaxation < 1.5" },
      { "douglas_rachford", { inertia = 0.34 }, "inertia = 0.34" },
      { "douglas_rachford", { relaxation = 2 }, "needs relaxation < 2" },
    }) do
      local result = run(case[1], case[2])
      assert.same({ 5, 1 }, { result.iterations, #result.warnings })
      assert.matches(case[3], result.warnings[1], 1, true)
    end
    assert.same({}, run("douglas_rachford", { inertia = 0.33 }).warnings)
    local skew = ms.inclusion({ A = operators.rotation() })
    local result = ms.solve(skew, { method = "forward_backward", max_iter = 1 })
    assert.matches("needs a cocoercive A", result.warnings[1])
  end)

  it("are refused once a term has no meaning", function()
    expect.error("step must be a finite positive number, got 0 at k = 3", run, "forward_backward", {
      step = function(k)
        return 0.1 * (3 - k)
      end,
    })
    expect.error("the result of step must be a number, got nil", run, "forward_backward", {
      step = function() end,
    })
    expect.error("step must be a number", run, "douglas_rachford", { step = power(1, 1) })
    expect.error("shift must be above -1", power, 1, 1, -1)
  end)

  it("add the error terms where the formula has them", function()
    local result = ms.solve(problem, {
      method = "halpern_forward_backward",
      max_iter = 1,
      x0 = { 1 },
      step = 0.25,
      anchor_weight = power(0.5, 1),
      forward_error = function(k)
        return { 2 / k }
      end,
      backward_error = function(k)
        return 10 / k
      end,
    })
    expect.close({ 0.5 * 1 + 0.5 * ((1 - 0.25 * (-4 + 2) - 0.25) + 10) }, result.iterate)
  end)

  it("learn a step for an operator that declares no constant", function()
    for _, scale in ipairs({ 1e-6, 1, 1e6 }) do
      local cubic = ms.inclusion({
        A = function(x)
          return scale * (x ^ 3 + x - 10)
        end,
      })
      local result = ms.solve(cubic, { method = "forward_backward", x0 = { 0 } })
      assert.equal("converged", result.status)
      expect.close({ 2 }, result.x, 1e-5)
    end
  end)
end)
