local ms = require("monosplit")
local expect = require("spec.support.expect")

local L2, linear = ms.space.L2, ms.linear

local function noise(H, seed)
  return H:vector(ms.random(seed):normal(#H))
end

local function expect_adjoint(T)
  local x, y = noise(T:domain(), 1), noise(T:codomain(), 2)
  expect.close((T * x):dot(y), x:dot(T:adjoint() * y))
end

describe("identity and diagonal", function()
  it("act entry by entry, in the space given", function()
    local H = ms.space.weighted({ 1, 5 })
    local T = linear.diagonal(H:vector({ 2, -3 })) + linear.identity(H)
    expect.close({ 3, -4 }, T * { 1, 2 })
    expect.close(3, T:norm())
    expect_adjoint(T)
    assert.is_true(linear.identity(4):domain() == ms.space.euclidean(4))
  end)

  it("see later writes in their norm and resolvent", function()
    local d = ms.vector({ 1, 3 })
    local D = linear.diagonal(d)
    local A = ms.op.affine(D)
    expect.close({ 3, { 2, 1 } }, { D:norm(), A:resolvent({ 4, 4 }, 1) })
    d[1] = 7
    expect.close({ 7, { 0.5, 1 } }, { D:norm(), A:resolvent({ 4, 4 }, 1) })
    d[2] = 0 / 0
    expect.error("entry 2 is NaN", D.norm, D)
  end)
end)

describe("an integral operator", function()
  local H = L2(0, 1, 12)

  it("has the image, adjoint and norm of its kernel", function()
    local K = linear.integral(function(s, t)
      return s * math.exp(t)
    end, H)
    expect.close(H:nodes(), K * H:nodes())
    expect.close(H:vector(math.exp) / 3, K:adjoint() * H:nodes())
    expect.close(math.sqrt((math.exp(2) - 1) / 6), K:norm())
  end)

  it("refuses a bad kernel, and a space without nodes", function()
    expect.error("K must be a function", linear.integral, 1, H)
    expect.error("the result of K must be a number, got nil", linear.integral, function() end, H)
    expect.error("K(0, 0) is infinite", linear.integral, function(s, t)
      return 1 / (s - t)
    end, L2(0, 1, 3, "trapezoid"))
    expect.error("must be a space of functions", linear.integral, math.min, ms.space.euclidean(2))
    expect.error("must be a space of functions", linear.volterra, ms.space.euclidean(2))
  end)
end)

for _, rule in ipairs({ "gauss", "trapezoid" }) do
  describe("the Volterra map on the rule " .. rule, function()
    it("is of second order at every node, as is its adjoint", function()
      for _, n in ipairs({ 20, 200, 2000 }) do
        local H = L2(1, 2, n, rule)
        local V, x = linear.volterra(H), H:vector(math.exp)
        assert.is_true((V * x - (x - math.exp(1))):abs():max() < 4 / n ^ 2)
        assert.is_true((V:adjoint() * x - (math.exp(2) - x)):abs():max() < 4 / n ^ 2)
      end
    end)

    it("is monotone, with ⟨Vx, x⟩ = ½(∫x)²", function()
      for n = 2, 30 do
        local H = L2(-1, 2, n, rule)
        local V, x = linear.volterra(H), noise(H, n)
        expect.close(x:dot(1) ^ 2 / 2, (V * x):dot(x))
        expect_adjoint(V)
      end
    end)

    it("has the norm 2/π, and the resolvent that solves x′ = −x", function()
      for _, n in ipairs({ 300, 3000 }) do
        local H = L2(0, 1, n, rule)
        local V = linear.volterra(H)
        expect.close(2 / math.pi, V:norm(), 1 / n ^ 2)
        expect.close((-H:nodes()):exp(), ms.op.affine(V):resolvent(H:vector(1), 1), 1 / n ^ 2)
      end
    end)
  end)
end

describe("a map written in Lua", function()
  local H, gain = L2(0, 4, 6), 1
  local function definition()
    return {
      domain = H,
      codomain = 1,
      apply = function(x)
        return { gain * x:dot(1) }
      end,
      adjoint = function(y, out)
        out:fill(gain * y[1])
      end,
    }
  end

  it("works in norms and resolvents, and caches nothing between calls", function()
    local T = linear.map(definition())
    local A = ms.op.least_squares(T, { 0 })
    for value = 1, 2 do
      gain = value
      expect_adjoint(T)
      expect.close(2 * gain, T:norm(), 1e-9)
      expect.close(H:vector(1 / (1 + 4 * gain ^ 2)), A:resolvent(H:vector(1), 1))
    end
  end)

  it("names a missing, misspelt or bad field", function()
    local function refuses(text, field, value)
      local fields = definition()
      fields[field] = value
      expect.error(text, function()
        return linear.map(fields) * H:vector(1)
      end)
    end
    refuses("the field 'adjoint' is missing", "adjoint", nil)
    refuses("'adjoint'", "adjiont", print)
    refuses("domain must be a space or a size", "domain", "H")
    refuses("the map's apply must be a function", "apply", 1)
    refuses("the result of the map's apply has", "codomain", 2)
  end)
end)
