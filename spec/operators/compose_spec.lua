local ms = require("monosplit")
local expect = require("spec.support.expect")
local operators = require("spec.support.operators")

--- The l1 norm, and a function that says how often it has been resolved.
local function counted_l1()
  local calls = 0
  local A = ms.operator({
    resolvent = function(x, step)
      calls = calls + 1
      return ms.op.l1():resolvent(x, step)
    end,
  })
  return A, function()
    return calls
  end
end

describe("A:compose", function()
  it("resolves in closed form for an orthogonal map", function()
    local A, calls = counted_l1()
    local W = ms.matrix({ { 0.6, 0.8 }, { -0.8, 0.6 } })
    expect.close({ 2.4, 3.2 }, A:compose(W):resolvent({ 3, 4 }), 1e-15)
    assert.equal(1, calls())
  end)

  it("resolves in closed form when TT* is a multiple of I, until T changes", function()
    local A, calls = counted_l1()
    local T = ms.matrix({ { 1, 1, 0, 0 }, { 0, 0, 1, -1 } })
    local C = A:compose(T)
    expect.close({ 4, 2, 0.5, 0.5 }, C:resolvent({ 5, 3, 1, 0 }), 1e-15)
    assert.equal(1, calls())
    T:set(1, 2, 0)
    expect.close({ 4, 3, 0.5, 0.5 }, C:resolvent({ 5, 3, 1, 0 }))
  end)

  it("works in the spaces' own inner products", function()
    local H, K = ms.space.weighted({ 1, 4 }), ms.space.euclidean(2)
    local A, calls = counted_l1()
    local isometry = ms.linear.matrix(ms.matrix({ { 1, 0 }, { 0, 2 } }), H, K)
    expect.close({ 2, 2.5 }, A:compose(isometry):resolvent({ 3, 3 }))
    assert.equal(1, calls())
    local other = ms.linear.matrix(ms.matrix({ { 1, 0 }, { 0, 1 } }), H, K)
    expect.close({ 2, 2.75 }, A:compose(other):resolvent({ 3, 3 }))
  end)

  it("solves the dual problem: total variation meets its optimality condition", function()
    local n = 60
    local D = ms.matrix(n - 1, n, function(i, j)
      return j == i + 1 and 1 or j == i and -1 or 0
    end)
    local x = ms.random(3):normal(n)
    for _, step in ipairs({ 1e-3, 0.5, 3, 1e6 }) do
      local z, u = ms.op.l1():compose(D):resolvent(x, step), 0
      for i = 1, n - 1 do
        u = u + z[i] - x[i]
        local jump = z[i + 1] - z[i]
        assert.is_true(math.abs(u) <= step + 1e-9)
        expect.close(step * math.abs(jump) / (1 + step), u * jump / (1 + step), 1e-9)
      end
    end
  end)

  it("carries evaluation, values and constants", function()
    local T, b, x = ms.random(1):normal(5, 3), ms.random(2):normal(5), ms.vector({ 1, -2, 3 })
    local identity = ms.matrix(5, 5, function(i, j)
      return i == j and 1 or 0
    end)
    local part, whole = ms.op.least_squares(identity, b), ms.op.least_squares(T, b)
    expect.close(whole(x), part:compose(T)(x))
    expect.close(whole:value(x), part:compose(T):value(x))
    for _, A in ipairs({ part, operators.resolvent_only(part) }) do
      expect.close(whole:resolvent(x, 2), A:compose(T):resolvent(x, 2), 1e-10)
    end
    local function iterate(A)
      local options = { method = "forward_backward", max_iter = 3 }
      return ms.solve(ms.inclusion({ A = A }), options).iterate
    end
    expect.close(iterate(whole), iterate(part:compose(T)), 1e-8)
  end)

  it("makes a set's preimage, which holds its own projections", function()
    local C, random = ms.op.nonnegative():compose({ { 1, 2, 0 }, { 0.3, -1, 1 } }), ms.random(4)
    for _ = 1, 20 do
      assert.equal(0, C:value(C:resolvent(random:normal(3))))
    end
    assert.equal(math.huge, C:value({ -1, 0, 0 }))
    local empty = ms.op.box(1, 2):compose({ { 1 }, { -1 } })
    expect.error("inner solve", empty.resolvent, empty, { 3 })
  end)

  it("refuses a map that does not fit", function()
    local A = ms.op.l1({ 1, 2, 3 })
    expect.error("the codomain of T has size 1", A.compose, A, { { 1, 2 } })
    expect.error("T must be a linear map", A.compose, A, 2)
  end)
end)
