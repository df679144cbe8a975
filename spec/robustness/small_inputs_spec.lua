-- Small inputs of kinds that break splitting libraries, across all that they can touch.
local ms = require("monosplit")
local expect = require("spec.support.expect")
local interface = require("spec.robustness.misuse.interface")

local op = ms.op

local ORDERS = { { 1, 2, 3 }, { 1, 3, 2 }, { 2, 1, 3 }, { 2, 3, 1 }, { 3, 1, 2 }, { 3, 2, 1 } }

describe("a set", function()
  it("holds its own projection", function()
    for _, set in ipairs({ op.ball(1), op.l1_ball(1), op.hyperplane({ 1, 2, 3 }, 0.1) }) do
      assert.equal(0, set:value(set:resolvent({ 1, 1, 1 })))
    end
  end)
end)

describe("the same vector given twice", function()
  local M = { { 2, 1, 0 }, { 1, 3, 1 }, { 0, 1, 4 } }

  local function acts_as_two(call)
    local x = ms.vector({ 3, -1, 0.5 })
    local expected = call(x:copy(), x:copy())
    expect.close(expected, call(x, x))
  end

  it("acts as two in a vector's methods", function()
    acts_as_two(function(x, y) return x:set(y) end)
    acts_as_two(function(x, y) return x:axpy(2, y) end)
    acts_as_two(function(x, y) return x:dot(y) end)
  end)

  it("acts as two as an operator's input and output", function()
    local skewed = ms.operator(function(x, out)
      out[1] = x[1] + x[3]
      out[2], out[3] = x[2], x[3] - x[1]
    end)
    for _, A in ipairs({ op.quadratic(M), op.huber(1):compose(M), skewed }) do
      acts_as_two(function(x, out) return A(x, out) end)
      acts_as_two(function(x, out) return A:resolvent(x, 0.5, out) end)
    end
    for _, A in ipairs({ op.total_variation(1), op.l2(1):inverse(), op.linf(1):translate(1) }) do
      acts_as_two(function(x, out) return A:resolvent(x, 0.5, out) end)
    end
  end)

  it("acts as two as an operator's data and output", function()
    acts_as_two(function(c, out) return op.l1(1):translate(c):resolvent({ 9, 9, 9 }, 1, out) end)
    acts_as_two(function(b, out) return op.least_squares(M, b)({ 1, 2, 3 }, out) end)
  end)
end)

describe("the answer", function()
  it("of Douglas–Rachford is the resolvent's point and not the iterate, at any step", function()
    local problem = ms.inclusion({ A = op.affine(1, { -3 }), B = op.l1(1) })
    for _, step in ipairs({ 0.01, 0.5, 1, 3, 100 }) do
      local result = ms.solve(problem, { method = "douglas_rachford", step = step, tol = 1e-9 })
      expect.close({ 2 }, result.x, 1e-6)
      expect.close({ 2 + step }, result.iterate, 1e-6)
    end
  end)

  it("is the same from every method that fits, with three terms in every order", function()
    local terms, solved = { op.squared_l2(1):translate({ 5 }), op.l1(1), op.l1(2) }, {}
    local methods = interface.offered(ms.solve, ms.inclusion({}), { method = interface.STRANGER })
    for _, order in ipairs(ORDERS) do
      local A, B, C = terms[order[1]], terms[order[2]], terms[order[3]]
      local groupings = { { A = A, B = B, C = C }, { A = A, B = B + C }, { A = A + B, B = C } }
      for _, parts in ipairs(groupings) do
        local problem = ms.inclusion(parts)
        for _, method in ipairs(methods) do
          local fits, solver = pcall(ms.solver, problem, { method = method, tol = 1e-4 })
          if fits then
            local result = solver:run()
            assert.equal("converged", result.status, method)
            expect.close({ 2 }, result.x, 1e-2)
            solved[method] = (solved[method] or 0) + 1
          end
        end
      end
    end
    assert.same({ 18, 18, 18 }, { solved.auto, solved.davis_yin, solved.admm })
  end)
end)
