local ms = require("monosplit")
local expect = require("spec.support.expect")

local function gram(A)
  return A:transpose() * A
end

local function diagonal(entries)
  return ms.matrix(#entries, #entries, function(i, j)
    return i == j and entries[i] or 0
  end)
end

local function hilbert(n)
  return ms.matrix(n, n, function(i, j)
    return 1 / (i + j - 1)
  end)
end

-- Small integers, so that a product of two is exactly of low rank.
local function integers(random, rows, cols)
  local draws = random:normal(rows, cols)
  return ms.matrix(rows, cols, function(i, j)
    return math.floor(3 * draws:get(i, j))
  end)
end

local SCALES = { { 1e-60, 1, 1e60 }, { 1e30, 1e-9, 1 }, { 1e-150, 1e-150, 1e-150 } }
local DEFECTS = { cholesky = "not positive definite", lu = "singular", qr = "rank deficient" }

for _, storage in ipairs({ "dense", "sparse" }) do
  local function stored(M)
    M = type(M) == "table" and ms.matrix(M) or M
    return M[storage](M)
  end

  local function factor(kind, M)
    M = stored(M)
    return M[kind](M)
  end

  for kind, defect in pairs(DEFECTS) do
    -- A matrix of A's rank that this kind accepts.
    local function fitting(A)
      return kind == "cholesky" and gram(A) or A
    end

    describe(storage .. " " .. kind, function()
      it("recovers a known solution", function()
        local random = ms.random(1)
        for _, n in ipairs({ 1, 2, 16, 17, 70 }) do
          local M, x = fitting(random:normal(n, n)), random:normal(n)
          expect.close(x, factor(kind, M):solve(M * x), 1e-8)
        end
      end)

      it("takes a table, a number or a matrix, and changes none", function()
        local M = stored({ { 2, 1 }, { 1, 3 } })
        local F, b = M[kind](M), ms.vector({ 3, 4 })
        expect.close({ 1, 1 }, F:solve(b))
        expect.close({ 1, 1 }, F:solve({ 3, 4 }))
        expect.close({ 2, 1 }, F:solve(5))
        expect.close({ { 3, -1, 1 }, { -1, 2, 0 } }, F:solve({ { 5, 0, 2 }, { 0, 5, 1 } }))
        expect.close({ { 1, 0 }, { 0, 1 } }, F:solve(M))
        assert.same({ { 3, 4 }, { { 2, 1 }, { 1, 3 } } }, { b:totable(), M:totable() })
        expect.error("b has size 3, but must have size 2", F.solve, F, { 1, 2, 3 })
        expect.error("b has height 1, but must have height 2", F.solve, F, { { 1, 2 } })
      end)

      it("follows writes to the matrix, through a bad state too", function()
        local M = stored({ { 2, 0 }, { 0, 2 } })
        local F = M[kind](M)
        expect.close({ 1.5, 1.5 }, F:solve({ 3, 3 }))
        M:set(1, 2, 1):set(2, 1, 1)
        expect.close({ 1, 1 }, F:solve({ 3, 3 }))
        M:set(2, 2, 0.5)
        expect.error("the matrix is " .. defect, F.solve, F, { 3, 3 })
        expect.error("the matrix is " .. defect, F.solve, F, { 3, 3 })
        M:set(2, 2, 1)
        expect.close({ 0, 3 }, F:solve({ 3, 3 }))
      end)

      it("keeps its matrix alive", function()
        local F = factor(kind, diagonal({ 2, 4 }))
        collectgarbage()
        collectgarbage()
        expect.close({ 0.5, 0.25 }, F:solve(1))
        assert.matches("factorization of a .*2x2 matrix", tostring(F))
      end)

      it("refuses a singular matrix even when rounding hides the zero pivot", function()
        local random = ms.random(2)
        for n = 2, 30 do
          local M = fitting(integers(random, n, n - 1) * integers(random, n - 1, n))
          expect.error("the matrix is " .. defect, factor, kind, M)
        end
        expect.error("the matrix is " .. defect, factor, kind, ms.matrix(3, 3))
        expect.error("the matrix is " .. defect, factor, kind, hilbert(20))
      end)

      it("accepts a matrix that is badly scaled or ill conditioned", function()
        local M, x = ms.matrix({ { 4, 1, 0 }, { 1, 3, 1 }, { 0, 1, 2 } }), ms.vector({ 1, 2, 3 })
        for _, scales in ipairs(SCALES) do
          local D = diagonal(scales)
          if kind ~= "qr" then
            expect.close(x, D * factor(kind, D * M * D):solve(D * (M * x)))
          end
          if kind ~= "cholesky" then
            expect.close(x, factor(kind, D * M):solve(D * (M * x)))
            expect.close(x, D * factor(kind, M * D):solve(M * x))
          end
        end
        expect.close(ms.ones(10), factor(kind, hilbert(10)):solve(hilbert(10) * ms.ones(10)), 1e-2)
      end)

      it("names an entry that is not finite", function()
        expect.error("entry (2, 2) is NaN", factor, kind, diagonal({ 1, 0 / 0 }))
        expect.error("entry (1, 1) is infinite", factor, kind, diagonal({ math.huge, 1 }))
      end)
    end)
  end

  describe(storage .. " factorizations", function()
    it("hold Cholesky's to symmetric definite matrices", function()
      local function refuses(text, rows)
        expect.error(text, factor, "cholesky", ms.matrix(rows))
      end
      refuses("entry (1, 2) is 2 and entry (2, 1) is 0", { { 2, 2 }, { 0, 2 } })
      refuses("must be symmetric", { { 2, 0 }, { 1, 2 } })
      refuses("must be symmetric", { { 1e20, 0, 0 }, { 0, 2, 1 }, { 0, 0, 2 } })
      refuses("not positive definite", { { 1, 2 }, { 2, 1 } })
      refuses("must be square, got a 1x2 matrix", { { 1, 2 } })
      expect.close({ 1, 1 }, stored({ { 2, 1 + 1e-15 }, { 1, 2 } }):cholesky():solve(3))
    end)

    it("pivot, and are not misled by a large row", function()
      for _, kind in ipairs({ "lu", "qr" }) do
        expect.close({ 2, 1 }, factor(kind, { { 0, 1 }, { 1, 0 } }):solve({ 1, 2 }))
        expect.close({ 1, 1 }, factor(kind, { { 2, 1e20 }, { 1, 1 } }):solve({ 1e20, 2 }))
        expect.close({ 1, 1 }, factor(kind, { { 1, 2 }, { 1e20, 1e20 } }):solve({ 3, 2e20 }))
      end
      expect.error("must be square", factor, "lu", ms.matrix(2, 3))
    end)

    it("give least squares, and least norm, by QR", function()
      local random = ms.random(3)
      local tall, b, c = random:normal(40, 20), random:normal(40), random:normal(20)
      local wide = tall:transpose()
      expect.close(ms.zeros(20), wide * (tall * factor("qr", tall):solve(b) - b))
      expect.close(tall * c, factor("qr", wide):solve(wide * (tall * c)))
    end)

    it("refuse dependent columns or rows in QR", function()
      local M = ms.matrix({ { 1, 2, 3 }, { 4, 5, 6 }, { 7, 8, 9 }, { 10, 11, 12 } })
      expect.error("rank deficient", factor, "qr", M)
      expect.error("rank deficient", factor, "qr", M:transpose())
      local row = ms.vector({ -3, 0, 0, 4, 0, -3 })
      expect.error("rank deficient", factor, "qr", { 4 * row, row, -2 * row })
    end)
  end)
end

describe("a large sparse factorization", function()
  it("solves -u'' = 2, whose differences are exact", function()
    local n = 20000
    local is, js, values, exact = {}, {}, {}, {}
    for i = 1, n do
      for j = math.max(1, i - 1), math.min(n, i + 1) do
        is[#is + 1], js[#js + 1], values[#values + 1] = i, j, i == j and 2 or -1
      end
      exact[i] = i * (n + 1 - i)
    end
    local M, u = ms.sparse(n, n, is, js, values), ms.vector(exact)
    assert.is_true((M:cholesky():solve(2) - u):norm() < 1e-8 * u:norm())
    assert.is_true((M:lu():solve(2) - u):norm() < 1e-8 * u:norm())
  end)
end)
