local ms = require("monosplit")
local expect = require("spec.support.expect")
local maps = require("spec.support.maps")

describe("in a Banach space", function()
  local H = ms.space.Lp(3, 0, 1, 3)
  local x = H:vector({ 2, -0.5, -3 })

  it("entrywise operators and the user's own work", function()
    expect.close({ 1, 0, -2 }, ms.op.l1(1):resolvent(x, 1))
    expect.close({ 1, -0.5, -1 }, ms.op.box(-1, 1):resolvent(x, 1))
    expect.close({ 5, 0, -5 }, ms.op.affine(2, 1)(x))
    local cube = ms.operator(function(v)
      return v * v * v
    end)
    local z = cube:resolvent(x, 1)
    expect.close(x, z + cube(z), 1e-8)
  end)

  it("operators that need an inner product refuse it by name", function()
    for name, A in pairs({
      ball = ms.op.ball(1),
      l2 = ms.op.l2(1),
      halfspace = ms.op.halfspace({ 1, 1, 1 }, 0),
      least_squares = ms.op.least_squares(ms.linear.identity(H), { 1, 2, 3 }),
    }) do
      local wanted = ("Lp(3, 0, 1, 3), but the operator %s needs a Hilbert space"):format(name)
      expect.error(wanted, A.resolvent, A, x, 1)
    end
  end)

  for form, make in pairs(maps.forms) do
    it(("the resolvent of a %s affine operator solves its equation"):format(form), function()
      for _, space in ipairs({ ms.space.lp(1.2, 30), ms.space.Lp(6, 0, 1, 30, "trapezoid") }) do
        for _, above in ipairs({ -1, 1 }) do
          local M = ms.matrix(maps.tridiagonal(30, -1, 3, above):totable())
          local A = ms.op.affine(make(M, space, space), 1)
          local r = space:vector(ms.random(2):normal(30))
          local z = A:resolvent(r, 5)
          expect.close(r, z + 5 * A(z))
        end
      end
    end)
  end

  it("only a diagonal map has a norm", function()
    expect.close(6, (2 * ms.linear.diagonal(x)):norm())
    local V = ms.linear.volterra(H)
    expect.error("needs Hilbert spaces, but this one goes from Lp(3, 0, 1, 3)", V.norm, V)
    local T = ms.linear.matrix({ { 1, 2, 3 } }, H):adjoint()
    expect.error("needs Hilbert spaces", T.norm, T)
  end)
end)
