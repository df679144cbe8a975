local ms = require("monosplit")
local expect = require("spec.support.expect")
local maps = require("spec.support.maps")

local function expect_resolves(T, b, A, r, step)
  local x = A:resolvent(r, step)
  expect.close(r, x + step * (T:adjoint() * (T * x - b)), 1e-10)
end

-- For M = uvᵀ the resolvent moves r along v alone.
local function rank_one_resolvent(u, v, b, r, step)
  return r + step * (u:dot(b) - u:dot(u) * v:dot(r)) / (1 + step * u:dot(u) * v:dot(v)) * v
end

local function outer(u, v)
  return ms.matrix(#u, #v, function(i, j)
    return u[i] * v[j]
  end)
end

describe("ms.op.least_squares", function()
  it("has a value and a gradient in the spaces' inner products", function()
    local H, K = ms.space.weighted({ 2, 4 }), ms.space.weighted({ 3, 5 })
    local A = ms.op.least_squares(ms.linear.matrix({ { 1, 2 }, { 0, 1 } }, H, K), { 1, 2 })
    expect.close((3 * 4 + 5 * 1) / 2, A:value({ 1, 1 }))
    expect.close({ 6 / 2, 7 / 4 }, A({ 1, 1 }))
    expect.close(2, ms.op.least_squares({ { 1 }, { 3 } }, 1):value({ 1 }))
  end)

  it("solves a diagonal system between weighted spaces", function()
    local H, K = ms.space.weighted({ 2, 4 }), ms.space.weighted({ 3, 5 })
    local T, b = ms.linear.matrix({ { -2, 0 }, { 0, 3 } }, H, K), K:vector({ 1, 2 })
    expect_resolves(T, b, ms.op.least_squares(T, b), H:vector({ 5, 6 }), 0.3)
  end)

  for name, form in pairs(maps.forms) do
    describe("with a " .. name .. " M", function()
      it("uses no factorization from another step", function()
        local square = ms.op.least_squares(form(ms.matrix({ { 2 } })), { 2 })
        local tall = ms.op.least_squares(form(ms.matrix({ { 2 }, { 0 } })), { 2, 1 })
        for _, case in ipairs({ { 1, 0.8 }, { 0.25, 0.5 }, { 1, 0.8 } }) do
          expect.close({ case[2] }, square:resolvent(0, case[1]))
          expect.close({ case[2] }, tall:resolvent(0, case[1]))
        end
      end)

      it("resolves when tall, square or wide, with or without weights", function()
        local random = ms.random(4)
        for _, shape in ipairs({ { 30, 12 }, { 15, 15 }, { 12, 30 } }) do
          local m, n = shape[1], shape[2]
          for _, spread in ipairs({ { 1, 1 }, { 5, 1 }, { 1, 5 }, { 5, 5 } }) do
            local H = ms.space.weighted(1 + (spread[1] - 1) * random:uniform(n))
            local K = ms.space.weighted(1 + (spread[2] - 1) * random:uniform(m))
            local T, b = form(random:normal(m, n), H, K), K:vector(math.cos)
            local A = ms.op.least_squares(T, b)
            for _, step in ipairs({ 1e-12, 3, 0.1 }) do
              expect_resolves(T, b, A, H:vector(math.sin), step)
            end
          end
        end
      end)

      it("tends to a projection at a huge step", function()
        local A = ms.op.least_squares(form(ms.matrix({ { 1, 1, 0 }, { 0, 1, 1 } })), { 1, 1 })
        expect.close({ 4 / 3, -1 / 3, 4 / 3 }, A:resolvent({ 3, 0, 0 }, 1e15))
      end)

      it("is right or says that it is not, on rank-deficient data at any step", function()
        local short, long = ms.vector({ 1, -3, 2 }), ms.vector({ 2, 1, 0, -1, 0.5 })
        for _, pair in ipairs({ { short, long }, { long, short } }) do
          local u, v = pair[1], pair[2]
          local b, r = u:space():vector(math.cos), v:space():vector(math.sin)
          local A = ms.op.least_squares(form(outer(u, v)), b)
          local must_solve_to, tolerance = 12, 1e-9
          if name == "matrix-free" then
            must_solve_to, tolerance = 7, 1e-6
          end
          for exponent = -12, 30 do
            local ok, x = pcall(A.resolvent, A, r, 10 ^ exponent)
            if ok then
              expect.close(rank_one_resolvent(u, v, b, r, 10 ^ exponent), x, tolerance)
            else
              assert(exponent > must_solve_to and x:find("smaller step"), x)
            end
          end
        end
      end)

      it("may write over its input or b", function()
        local x, b = ms.vector({ 1, 1 }), ms.vector({ 1, 0 })
        local A = ms.op.least_squares(form(ms.matrix({ { 1, 1 }, { 0, 1 } })), b)
        expect.close({ 0.8, 0.4 }, A:resolvent(x, 1, x))
        expect.close({ 0.2, 0.6 }, A(x, x))
        expect.close({ 0.8, 0.4 }, A:resolvent({ 1, 1 }, 1, b))
        expect.close({ 1.2, 1.8 }, A({ 1, 1 }, b))
      end)
    end)
  end

  it("stays accurate at a huge step on rank-deficient data in weighted spaces", function()
    local short = ms.space.weighted({ 0.3, 1.7 }):vector({ 1, -3 })
    local long = ms.space.weighted({ 0.5, 2, 0.25 }):vector({ 2, 1, -1 })
    for _, pair in ipairs({ { short, long }, { long, short } }) do
      local u, v = pair[1], pair[2]
      local H, K = v:space(), u:space()
      local b, r = K:vector(math.cos), H:vector(math.sin)
      local A = ms.op.least_squares(ms.linear.matrix(outer(u, v), H, K), b)
      local representer = H:vector(function(j) -- ⟨representer, x⟩ = vᵀx
        local unit = H:vector(0)
        unit[j] = 1
        return v[j] / unit:dot(unit)
      end)
      expect.close(rank_one_resolvent(u, representer, b, r, 1e12), A:resolvent(r, 1e12), 1e-9)
    end
  end)

  it("assembles products, sums and adjoints", function()
    local random, H, K = ms.random(5), ms.space.weighted({ 1, 2, 3 }), ms.space.weighted({ 4, 5 })
    local S = ms.linear.matrix(random:normal(2, 3), H, K)
    local U = ms.linear.matrix(random:normal(3, 2), K, H)
    local T, b = S * U * S - 2 * U:adjoint(), K:vector({ 1, 2 })
    expect_resolves(T, b, ms.op.least_squares(T, b), H:vector(1), 0.5)
  end)

  it("solves long sparse systems, even when a full row fills the Gram matrix", function()
    local n = 20000
    local banded = maps.tridiagonal(n, -1, 1, 0.5)
    local ones = ms.linear.matrix(ms.sparse(n, 1, { 1 }, { 1 }, { 0.01 }))
    local full_row = maps.sparse(ms.matrix(1, n, function() return 1 end))
    local b, r = ms.random(6):normal(n), ms.random(7):normal(n)
    for _, T in ipairs({ banded, banded + ones * full_row }) do
      expect_resolves(T, b, ms.op.least_squares(T, b), r, 2)
    end
  end)

  it("follows writes to M and b", function()
    local M, b = ms.matrix({ { 1 }, { 1 } }), ms.matrix({ { 1 }, { 2 } })
    local A = ms.op.least_squares(M, b)
    expect.close({ 1 }, A:resolvent(0, 1))
    b:set(2, 1, 5)
    expect.close({ 2 }, A:resolvent(0, 1))
    M:set(2, 1, 2)
    expect.close({ 11 / 6 }, A:resolvent(0, 1))
    b:set(1, 1, 0 / 0)
    expect.error("b must be finite", A.resolvent, A, 0, 1)
  end)

  it("takes a new step without building anything again", function()
    for _, M in ipairs({ ms.random(8):normal(200, 100), maps.tridiagonal(2000, 1, 2, 3) }) do
      local A, x = ms.op.least_squares(M, 1), M:domain():vector(1)
      local out = A:resolvent(x, 1)
      assert.is_true(expect.allocated(function() A:resolvent(x, 2, out) end) < 512)
    end
  end)

  it("refuses data that do not fit", function()
    local T = ms.linear.matrix({ { 1 }, { 2 } }, nil, ms.space.weighted({ 1, 2 }))
    expect.error("b has size 3, but must have size 2", ms.op.least_squares, T, { 1, 2, 3 })
    expect.error("b is in the space euclidean(2)", ms.op.least_squares, T, ms.ones(2))
    expect.error("M must be finite", ms.op.least_squares, { { math.huge } }, 0)
    expect.error("M must be a linear map", ms.op.least_squares, 2, 0)
  end)
end)
