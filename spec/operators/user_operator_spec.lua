local ms = require("monosplit")
local expect = require("spec.support.expect")
local operators = require("spec.support.operators")

local function returning(value)
  return ms.operator({
    name = "mine",
    apply = function()
      return value
    end,
  })
end

describe("ms.operator", function()
  it("takes a returned vector, a returned table or a filled out", function()
    local A = ms.operator({
      apply = function(x)
        return { 2 * x[1], 2 * x[2] }
      end,
      resolvent = function(x, step, out)
        out:set(x):scale(1 / (1 + 2 * step))
      end,
      value = function(x)
        return x:dot(x)
      end,
    })
    expect.close({ 2, 4 }, A({ 1, 2 }))
    expect.close({ 0.5, 1 }, A:resolvent({ 1, 2 }, 0.5))
    expect.close(5, A:value({ 1, 2 }))
    expect.close({ 3, 4 }, returning(ms.vector({ 3, 4 }))({ 0, 0 }))
    local x = ms.vector({ 1, 2 })
    assert.equal(x, A(x, x))
    expect.close({ 2, 4 }, x)
  end)

  it("names a result that it cannot use", function()
    local short = returning({ 1 })
    expect.error("apply of the operator mine has size 1, but must have size 2", short, { 1, 2 })
    expect.error("must be a vector or a table of numbers, got 7", returning(7), { 1, 2 })
    expect.error("is missing: return a vector or a table, or fill 'out'", returning(nil), { 1, 2 })
    expect.error("entry 2 of the result of apply", returning({ 1, "2" }), { 1, 2 })
  end)

  it("names what is wrong with a definition", function()
    expect.error("needs an 'apply' function", ms.operator, {})
    expect.error("did you mean 'resolvent'?", ms.operator, { resolvant = print })
    expect.error("apply must be a function, got 3", ms.operator, { apply = 3 })
    local fields = { apply = print, lipschitz = -1 }
    expect.error("lipschitz must be a finite nonnegative", ms.operator, fields)
    expect.error("given without 'apply'", ms.operator({ resolvent = print }), { 1 })
    expect.error("has no value", returning({ 1 }).value, returning({ 1 }), { 1 })
  end)

  it("lends its callbacks copies, which expire", function()
    local kept
    local A = ms.operator(function(x)
      kept = x
      return x:scale(3)
    end)
    local x = ms.vector({ 1, 2 })
    expect.close({ 3, 6 }, A(x))
    expect.close({ 1, 2 }, x)
    expect.error("lent to a callback that has returned", function()
      return kept[1]
    end)
  end)

  it("may call itself", function()
    local A
    A = ms.operator(function(x)
      return x[1] == 0 and x or A(x - 1) + x
    end)
    expect.close({ 10 }, A({ 4 }))
    expect.close({ 6 }, A({ 3 }))
  end)

  it("outlives the temporaries that it was built from", function()
    local A, B = coroutine.wrap(function()
      local weights = ms.vector({ 9, 1, 2 }):view(2, 3)
      return ms.op.l1(weights), operators.apply_only(ms.op.affine(2, { 1, 1 }))
    end)()
    collectgarbage()
    collectgarbage()
    expect.close({ 2, 1 }, A:resolvent({ 3, 3 }, 1))
    expect.close({ 7, 7 }, B({ 3, 3 }))
  end)

  it("gets a resolvent from apply alone", function()
    local random = ms.random(5)
    local G, S = random:normal(12, 12), random:normal(12, 12)
    local A = ms.op.affine(G:transpose() * G + S - S:transpose(), random:normal(12))
    local x = random:normal(12)
    for _, step in ipairs({ 1e-6, 0.1, 1, 100 }) do
      expect.close(A:resolvent(x, step), operators.apply_only(A):resolvent(x, step), 1e-9)
    end
    local cube = ms.operator(function(y)
      return y ^ 3
    end)
    expect.close({ 10, -1 }, cube:resolvent({ 1010, -2 }, 1), 1e-9)
  end)

  it("reports an inner solve that fails", function()
    local A = ms.operator({
      name = "backwards",
      apply = function(x)
        return -x
      end,
    })
    expect.error("the inner solve for the resolvent of backwards", A.resolvent, A, { 1 }, 1)
    local result = ms.solve(ms.inclusion({ A = A }), { method = "douglas_rachford", x0 = { 1 } })
    assert.equal("diverged", result.status)
    assert.matches("inner solve", result.warnings[1])
  end)
end)
