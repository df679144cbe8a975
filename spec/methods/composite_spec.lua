local ms = require("monosplit")
local expect = require("spec.support.expect")
local operators = require("spec.support.operators")

local op = ms.op

local rng = ms.random(5)
local L, b = rng:normal(4, 3), rng:normal(3) * 4
local A, B, C = op.affine(1, -b), op.l1(0.3), op.l2(0.5)
local problem = ms.inclusion({ A = A, B = B, C = C, L = L })

local function after_five(options, other_problem)
  options.tol, options.max_iter = 0, 5
  return ms.solve(other_problem or problem, options).iterate
end

describe("the composite form", function()
  it("has one answer for every method that fits, in every order", function()
    local terms = { op.least_squares({ { 1 } }, { 5 }), op.l1(1), op.l1(2) }
    for _, order in ipairs({ "123", "132", "213", "231", "312", "321" }) do
      local a, second, c = order:match("(.)(.)(.)")
      local fields = { A = terms[a + 0], B = terms[second + 0], C = terms[c + 0] }
      for _, method in ipairs({ "auto", "admm", a == "1" and "primal_dual" or nil }) do
        local result = ms.solve(ms.inclusion(fields), { method = method, x0 = { 0 } })
        assert.equal("converged", result.status)
        expect.close({ 2, 10.5 }, { result.x[1], result.objective }, 1e-5)
      end
    end
  end)

  it("reports an element of C(Lx) that balances the rest, however it is solved", function()
    local rotation = ms.matrix({ { 0, 2, 0 }, { -2, 0, 0 } })
    for _, map in ipairs({ L, 100 * L, rotation }) do
      for _, term in ipairs({ C, op.huber(0.1) }) do
        for _, smooth in ipairs({ A, operators.resolvent_only(A) }) do
          for _, penalty in ipairs({ B, op.zero() }) do
            local fields = { A = smooth, B = penalty, C = term, L = map }
            local result = ms.solve(ms.inclusion(fields), { tol = 1e-10 })
            local x, y = result.x, result.dual
            expect.close(x, penalty:resolvent(b - map:transpose() * y, 1), 1e-7)
            expect.close(map * x, term:resolvent(map * x + y, 1), 1e-7)
          end
        end
      end
    end
  end)

  it("takes adjoints in the spaces' own inner products", function()
    local H, K = ms.space.weighted({ 2, 0.5 }), ms.space.weighted({ 3 })
    local sum = ms.linear.matrix({ { 1, 1 } }, H, K)
    local weighted = ms.inclusion({ A = op.squared_l2(1), C = op.point(5), L = sum })
    for _, method in ipairs({ "auto", "admm", "primal_dual" }) do
      expect.close({ 1, 4 }, ms.solve(weighted, { method = method }).x, 1e-5)
    end
  end)

  it("has a residual that bounds how far Lx is from C, also where x has an offset", function()
    local apart = ms.inclusion({ A = op.affine(1, -10), C = op.point(1), L = { { 1, -1 } } })
    for count = 1, 20 do
      local result = ms.solve(apart, {
        method = "primal_dual", x0 = { 10, 10 }, step = 0.9, dual_step = 0.01, max_iter = count,
      })
      assert.is_true(result.residual >= (1 - 1e-12) * (1 - (result.x[1] - result.x[2])))
    end
  end)

  it("warns of more relaxation than primal_dual's steps allow", function()
    local function warnings(relaxation)
      return ms.solve(ms.inclusion({ A = A, C = C, L = { { 0, 2, 0 } } }), {
        method = "primal_dual", step = 0.5, dual_step = 0.25, relaxation = relaxation, max_iter = 2,
      }).warnings
    end
    assert.same({}, warnings(1.45))
    assert.matches("relaxation = 1.55 .* = 1.[45]", warnings(1.55)[1])
  end)

  it("is refused by a method for two operators", function()
    expect.error("this problem has a C as well", ms.solve, problem, { method = "tseng" })
    expect.error("L takes size 3", ms.inclusion, { A = op.l1({ 1, 1 }), C = C, L = L })
  end)
end)

describe("the iterates", function()
  it("of primal_dual are those of Condat and Vũ", function()
    local x, y, tau, sigma = ms.zeros(3), ms.zeros(4), 0.1, 0.4
    for _ = 1, 5 do
      local u = B:resolvent(x - tau * (A(x) + L:transpose() * y), tau)
      local v = C:inverse():resolvent(y + sigma * (L * (2 * u - x)), sigma)
      x, y = x + 1.2 * (u - x), y + 1.2 * (v - y)
    end
    local options = { method = "primal_dual", step = tau, dual_step = sigma, relaxation = 1.2 }
    expect.close(x, after_five(options))
  end)

  it("of admm follow its formula", function()
    local z, v, step, sigma = ms.zeros(3), ms.zeros(4), 0.5, 2
    local gram = L:transpose() * L
    local system = ms.matrix(3, 3, function(i, j)
      return sigma * gram:get(i, j) + (i == j and 1 + 1 / step or 0)
    end):cholesky()
    for _ = 1, 5 do
      local x, w = B:resolvent(z, step), C:resolvent(v, 1 / sigma)
      local a = system:solve(b + (2 * x - z) / step + sigma * (L:transpose() * (2 * w - v)))
      z, v = z + a - x, v + L * a - w
    end
    expect.close(z, after_five({ method = "admm", step = step, dual_step = sigma }))
  end)

  it("of extragradient are Korpelevich's", function()
    local x, turn, box = ms.zeros(2), operators.rotation(), op.box(-0.5, 3)
    for _ = 1, 5 do
      x = box:resolvent(x - 0.6 * turn(box:resolvent(x - 0.6 * turn(x), 1)), 1)
    end
    local pair = ms.inclusion({ A = turn, B = box })
    expect.close(x, after_five({ method = "extragradient", step = 0.6 }, pair))
  end)
end)

describe("Anderson acceleration", function()
  local pair = ms.inclusion({ A = op.affine({ { 1, 0 }, { 0, 0.01 } }, -1), B = op.l2(0.1) })

  it("reaches the same answer in fewer updates", function()
    for _, method in ipairs({ "forward_backward", "douglas_rachford", "tseng", "extragradient" }) do
      local plain = ms.solve(pair, { method = method, step = 0.5 })
      local fast = ms.solve(pair, { method = method, step = 0.5, accelerate = "anderson" })
      assert.equal("converged", fast.status)
      expect.close(plain.x, fast.x, 1e-4)
      assert(fast.iterations < plain.iterations / 10, method)
    end
  end)

  it("is refused by an anchored method", function()
    local options = { method = "viscosity_tseng", accelerate = "anderson" }
    expect.error("accelerate", ms.solve, pair, options)
  end)
end)
