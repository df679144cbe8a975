local ms = require("monosplit")
local expect = require("spec.support.expect")
local maps = require("spec.support.maps")

local op, close = ms.op, expect.close

describe("quadratic", function()
  for name, form in pairs(maps.forms) do
    it("has its closed forms and refuses asymmetry: " .. name, function()
      local A = op.quadratic(form(ms.matrix({ { 2, 1 }, { 1, 2 } })), { -3, -3 })
      close({ 1, 2 }, A({ 1, 2 }))
      close(-2, A:value({ 1, 2 }))
      close({ 0.75, 0.75 }, A:resolvent({ 0, 0 }))
      expect.error("P must be symmetric", op.quadratic, form(ms.matrix({ { 2, 2 }, { 0, 2 } })))
    end)
  end

  it("sees writes to P", function()
    local P = ms.matrix({ { 2, 0 }, { 0, 2 } })
    local problem = ms.inclusion({ A = op.quadratic(P, { -3, -3 }) })
    close({ 1.5, 1.5 }, ms.solve(problem).x, 1e-5)
    P:set(1, 2, 1)
    expect.error("entry (1, 2) is 1 and entry (2, 1) is 0", ms.solve, problem)
    P:set(2, 1, 1)
    close({ 1, 1 }, ms.solve(problem).x, 1e-5)
  end)

  it("refuses a negative diagonal", function()
    expect.error("positive semidefinite", op.quadratic, { { 1, 0 }, { 0, -1 } })
  end)
end)

describe("logistic", function()
  local function labels(n, rng)
    return rng:normal(n):map(function(t) return t > 0 and 1 or -1 end)
  end

  for name, form in pairs(maps.forms) do
    it("follows its formula in weighted spaces: " .. name, function()
      local rng, m, n = ms.random(1), 700, 40
      local w, y = rng:uniform(m, 0.5, 2), labels(m, rng)
      local H, K = ms.space.weighted(rng:uniform(n, 0.5, 2)), ms.space.weighted(w)
      local M = rng:normal(m, n)
      local T, x = ms.linear.matrix(M, H, K), H:vector(rng:normal(n):totable())
      local scores = T * x
      local odds = K:vector(function(i) return math.exp(-y[i] * scores[i]) end)
      local slopes = K:vector(function(i) return -y[i] * odds[i] / (1 + odds[i]) end)
      local A = op.logistic(form(M, H, K), name == "dense" and (y + 1) / 2 or y)
      close((odds + 1):log():dot(K:vector(1)), A:value(x))
      close(T:adjoint() * slopes, A(x))
      if name ~= "matrix-free" then
        close(x, A:resolvent(x + 0.3 * A(x), 0.3), 1e-11)
      end
    end)
  end

  it("is resolved through a matrix-free map", function()
    local A = op.logistic(maps.forms["matrix-free"](ms.matrix({ { 2 } })), { 1 })
    close({ 0 }, A:resolvent({ -3 }, 3))
  end)

  it("neither overflows nor rounds small losses away", function()
    local A = op.logistic({ { 1 } }, { 1 })
    close(1e300, A:value({ -1e300 }))
    close({ -1 }, A({ -1e300 }))
    close(1, A:value({ 100 }) / math.exp(-100))
    close(-1, A({ 100 })[1] / math.exp(-100))
    local entry = A:resolvent({ 0 / 0 })[1]
    assert.is_true(entry ~= entry)
  end)

  it("is resolved at extreme steps and scales, tall or wide", function()
    local rng = ms.random(2)
    for _, shape in ipairs({ { 1, 1 }, { 30, 5 }, { 5, 30 } }) do
      local A = op.logistic(rng:normal(shape[1], shape[2]), labels(shape[1], rng))
      for _, scale in ipairs({ 0, 1e-100, 1, 1e3, 1e6 }) do
        for _, step in ipairs({ 1e-300, 1e-8, 1, 1e4, 1e8 }) do
          local z = scale * rng:normal(shape[2])
          local x = z + step * A(z)
          assert.is_true((A:resolvent(x, step) - z):norm() <= 1e-11 * (x:norm() + z:norm()))
        end
      end
    end
    local z = op.logistic({ { 1 } }, { 1 }):resolvent({ 0 }, 1e200)[1]
    close(math.log(1e200), z + math.log(z))
  end)

  it("does not overshoot on separable data at a huge step", function()
    local rng = ms.random(3)
    for _ = 1, 10 do
      local M = ms.matrix(20, 100, function() return rng:normal(1)[1] + 2 end)
      local A, x = op.logistic(M, labels(20, rng)), rng:normal(100)
      local z = A:resolvent(x, 1e30)
      close(x, z + 1e30 * A(z), 1e-8)
    end
  end)

  it("names bad labels", function()
    expect.error("entry 2 is 2", op.logistic, { { 1 }, { 2 } }, { 1, 2 })
    expect.error("each of the 2 rows", op.logistic, { { 1 }, { 2 } }, { 1 })
  end)
end)
