local ms = require("monosplit")
local expect = require("spec.support.expect")
local maps = require("spec.support.maps")

local function expect_norm(exact, T, excess)
  local ratio = T:norm() / exact
  assert(ratio >= 1 - 1e-13 and ratio <= 1 + (excess or 1e-10), ("ratio %.17g"):format(ratio))
end

describe("T:norm", function()
  for name, form in pairs(maps.forms) do
    describe("of a " .. name .. " map", function()
      it("is not the largest eigenvalue", function()
        expect_norm(5 + math.sqrt(26), form(ms.matrix({ { 1, 10 }, { 0, 1 } })))
      end)

      it("is right at any scale", function()
        for _, c in ipairs({ 1e-300, 1e-9, 1e170, 1e300 }) do
          expect_norm(c, form(ms.matrix({ { c, 0 }, { 0, c } })))
          expect_norm(5 * c, form(ms.matrix({ { 3 * c, -4 * c } })))
        end
        assert.equal(0, form(ms.matrix(3, 2)):norm())
      end)

      it("is taken in the spaces' norms", function()
        local H, K = ms.space.weighted({ 4, 0.5 }), ms.space.weighted({ 9 })
        local T = form(ms.matrix({ { 1, 2 } }), H, K)
        expect_norm(3 * math.sqrt(1 / 4 + 4 / 0.5), T)
        expect_norm(6 * math.sqrt(1 / 4 + 4 / 0.5), -2 * T:adjoint())
      end)

      it("agrees with the singular value decomposition on a large matrix", function()
        local M = ms.random(1):normal(90, 140)
        local _, values = M:svd()
        expect_norm(values[1], form(M))
      end)
    end)
  end

  it("separates two singular values that nearly tie", function()
    local M = ms.matrix(100, 100, function(i, j)
      return i ~= j and 0 or i == 1 and 1 + 1e-7 or i == 2 and 1 or i / 200
    end)
    expect_norm(1 + 1e-7, M)
  end)

  it("resolves a dense spectrum, or else errs a little on the high side", function()
    for n, excess in pairs({ [300] = 1e-10, [30000] = 1e-3 }) do
      expect_norm(2 + 2 * math.cos(math.pi / (n + 1)), maps.tridiagonal(n, -1, 2, -1), excess)
    end
  end)

  it("follows writes to the matrix", function()
    local M = ms.matrix({ { 1, 0 }, { 0, 2 } })
    local T = 3 * ms.linear.matrix(M)
    expect_norm(6, T)
    M:set(1, 1, 5)
    expect_norm(15, T)
  end)

  it("names an entry that is not finite", function()
    for _, n in ipairs({ 2, 100 }) do
      local M = ms.matrix(n, n)
      M:set(2, 1, 0 / 0)
      expect.error("the matrix must be finite", M.norm, M)
    end
  end)
end)
