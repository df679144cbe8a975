local ms = require("monosplit")
local expect = require("spec.support.expect")
local maps = require("spec.support.maps")

-- x = A:resolvent(r, step) means r = x + step·Ax.
local function expect_resolves(A, r, step)
  local x = A:resolvent(r, step)
  expect.close(r, x + step * A(x), 1e-10)
end

-- W⁻¹(BᵀB + skew·(C − Cᵀ)) is monotone in the space with weights W, and self-adjoint if skew is 0.
local function monotone(random, weights, skew)
  local n = #weights
  local B, C = random:normal(n // 2, n), random:normal(n, n)
  local S = B:transpose() * B + skew * (C - C:transpose())
  return ms.matrix(n, n, function(i, j)
    return S:get(i, j) / weights[i]
  end)
end

describe("ms.op.affine", function()
  it("takes a number for M, in any space", function()
    local A = ms.op.affine(2, { 1, -1 })
    expect.close({ 7, 7 }, A({ 3, 4 }))
    expect.close({ 1.25, 2.25 }, A:resolvent(ms.space.weighted({ 2, 5 }):vector({ 3, 4 }), 0.5))
    expect.close({ 1, 1, 1 }, ms.op.affine(3):resolvent({ 4, 4, 4 }, 1))
  end)

  it("solves a diagonal system", function()
    local A = ms.op.affine({ { 8, 0, 0 }, { 0, 5, 0 }, { 0, 0, 0 } }, 1)
    expect.close({ 0.5, 1, 3.5 }, A:resolvent({ 3, 4, 4 }, 0.5))
    expect.close({ 5, 6, 1 }, A({ 0.5, 1, 3.5 }))
  end)

  for name, form in pairs(maps.forms) do
    describe("with a " .. name .. " M", function()
      it("uses both triangles", function()
        local A = ms.op.affine(form(ms.matrix({ { 2, 2 }, { 0, 2 } })), { -3, -3 })
        expect.close({ 0, 0 }, A({ 0, 1.5 }))
        expect.close({ 0, 1.5 }, A:resolvent({ 0, 1.5 }, 3))
      end)

      it("resolves, self-adjoint or not, with or without weights", function()
        local random, n = ms.random(2), 50
        for _, weights in ipairs({ ms.ones(n), random:uniform(n, 0.2, 5) }) do
          local H = ms.space.weighted(weights)
          for _, skew in ipairs({ 0, 1 }) do
            local q = H:vector(random:normal(n):totable())
            local A = ms.op.affine(form(monotone(random, weights, skew), H, H), q)
            for _, step in ipairs({ 1e-12, 0.7, 0.01 }) do
              expect_resolves(A, H:vector(math.sin), step)
            end
          end
        end
      end)

      it("does not take a symmetric matrix for self-adjoint in a weighted space", function()
        local H = ms.space.weighted({ 1, 3 })
        local A = ms.op.affine(form(ms.matrix({ { 2, 1 }, { 1, 2 } }), H, H))
        expect.close({ 1, 2 }, A:resolvent({ 5, 7 }, 1))
      end)

      it("reports an M that is not monotone, and recovers", function()
        local A = ms.op.affine(form(ms.matrix({ { 0, 1 }, { 1, 0 } })))
        for _ = 1, 2 do
          expect.close({ 4, -2 }, A:resolvent({ 3, 0 }, 0.5))
          expect.error("not positive definite; check that the map is monotone", function()
            A:resolvent({ 3, 0 }, 2)
          end)
        end
      end)

      it("may write over its input or q", function()
        local x, q = ms.vector({ 4, 5 }), ms.vector({ 1, 1 })
        local A = ms.op.affine(form(ms.matrix({ { 1, 1 }, { -1, 1 } })), q)
        expect.close({ 0.4, 2.2 }, A:resolvent(x, 1, x))
        expect.close({ 3.6, 2.8 }, A(x, x))
        expect.close({ 4, 2 }, A({ 1, 2 }, q))
        expect.close({ 1, 2 }, A:resolvent({ 8, 5 }, 1, q))
      end)
    end)
  end

  it("keeps the null space of a singular M at a huge step", function()
    local A = ms.op.affine({ { 1, 3 }, { 3, 9 } }, { -1, -3 })
    for _, step in ipairs({ 1e6, 1e9, 1e12 }) do
      local along = (0.7 + step) / (1 + 10 * step) -- r = (3, −1) + 0.7·(1, 3)
      expect.close({ 3 + along, -1 + 3 * along }, A:resolvent({ 3.7, 1.1 }, step), 1e-9)
    end
    expect.error("smaller step", A.resolvent, A, { 3.7, 1.1 }, 1e30)
  end)

  it("solves a long sparse system, symmetric or not", function()
    for _, above in ipairs({ -1, 0.5 }) do
      local A = ms.op.affine(maps.tridiagonal(5000, -1, 2, above), 1)
      expect_resolves(A, ms.random(3):normal(5000), 10)
    end
  end)

  it("follows writes to M, as it gains and loses structure, and to q", function()
    local M, q = ms.sparse(2, 2, { 1, 2 }, { 1, 2 }, { 2, 2 }), ms.vector({ -3, -3 })
    local A = ms.op.affine(M, q)
    expect.close({ 1, 1 }, A:resolvent(0, 1))
    M:set(1, 2, 1)
    expect.close({ 2 / 3, 1 }, A:resolvent(0, 1))
    M:set(2, 1, 1)
    expect.close({ 0.75, 0.75 }, A:resolvent(0, 1))
    q:fill(-4)
    expect.close({ 1, 1 }, A:resolvent(0, 1))
    M:set(1, 2, 0)
    M:set(2, 1, 0)
    expect.close({ 4 / 3, 4 / 3 }, A:resolvent(0, 1))
    M:set(2, 2, math.huge)
    expect.error("M must be finite", A.resolvent, A, 0, 1)
  end)

  it("refuses data that make no monotone operator", function()
    local H = ms.space.weighted({ 1, 2 })
    expect.error("M must be nonnegative", ms.op.affine, -1)
    expect.error("M must be square, but it is 1x2", ms.op.affine, { { 1, 2 } })
    expect.error("the output of M is in", ms.op.affine, ms.linear.matrix(ms.matrix(2, 2), H))
    expect.error("q has size 3, but must have size 2", ms.op.affine, ms.matrix(2, 2), { 1, 2, 3 })
    expect.error("q must be finite", ms.op.affine, 1, { 1, 0 / 0 })
    expect.error("M must be finite", ms.op.affine, 2 * ms.linear.matrix({ { 0 / 0 } }))
    local A = ms.op.affine({ { -1 } })
    expect.error("not positive definite", A.resolvent, A, 1, 1)
  end)
end)
