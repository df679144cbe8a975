local ms = require("monosplit")
local addons = require("spec.support.addons")
local expect = require("spec.support.expect")

local it_with_fft = addons.built("fft") and it or pending

-- T is the matrix M, in both directions and in norm.
local function expect_matrix(M, T)
  local x = ms.random(3):normal(#T:domain())
  expect.close(M * x, T * x, 1e-11)
  expect.close(M:transpose() * x, T:adjoint() * x, 1e-11)
  expect.close(M:norm(), T:norm(), 1e-8)
  assert.is_true(ms.check(T))
end

describe("ms.linear.convolution", function()
  -- The entry, from 0, that position i stands for.
  local RULES = {
    periodic = function(i, n)
      return i % n
    end,
    zero = function(i, n)
      return i >= 0 and i < n and i or nil
    end,
    reflect = function(i, n)
      while i < 0 or i >= n do
        i = i < 0 and -1 - i or 2 * n - 1 - i
      end
      return i
    end,
  }

  local function by_formula(K, rows, cols, rule)
    local M, height, width = ms.matrix(rows * cols, rows * cols), K:shape()
    for pixel = 0, rows * cols - 1 do
      for entry = 0, height * width - 1 do
        local a, b = entry // width, entry % width
        local i = rule(pixel // cols + height // 2 - a, rows)
        local j = rule(pixel % cols + width // 2 - b, cols)
        if i and j then
          local source = i * cols + j + 1
          M:set(pixel + 1, source, M:get(pixel + 1, source) + K:get(a + 1, b + 1))
        end
      end
    end
    return M
  end

  local function expect_formula(shapes, boundary)
    for seed, shape in ipairs(shapes) do
      local K, rows, cols = ms.random(seed):normal(shape[1], shape[2]), shape[3], shape[4]
      local M, options = by_formula(K, rows, cols, RULES[boundary]), { boundary = boundary }
      expect_matrix(M, ms.linear.convolution(K, rows, cols, options))
      if rows == 1 and shape[1] == 1 then
        expect_matrix(M, ms.linear.convolution(K:row(1):totable(), cols, options))
        expect_matrix(M, ms.linear.convolution(K:transpose(), cols, options))
      end
    end
  end

  for boundary in pairs(RULES) do
    it("follows the formula for small kernels, boundary " .. boundary, function()
      local shapes = { { 1, 1, 1, 1 }, { 3, 3, 5, 7 }, { 2, 4, 6, 5 }, { 9, 9, 2, 3 } }
      expect_formula({ { 1, 6, 1, 37 }, { 4, 1, 9, 1 }, table.unpack(shapes) }, boundary)
    end)

    it_with_fft("follows the formula for large kernels, boundary " .. boundary, function()
      local shapes = { { 9, 10, 11, 12 }, { 10, 11, 3, 5 }, { 1, 82, 1, 97 }, { 83, 1, 7, 1 } }
      expect_formula(shapes, boundary)
    end)
  end

  it("is periodic by default, and flips the kernel", function()
    expect.close({ 2, 3, 0, 1 }, ms.linear.convolution({ 1, 2, 3 }, 4) * { 1, 0, 0, 0 })
  end)

  for size, spec in pairs({ [3] = it, [11] = it_with_fft }) do
    spec("sees writes to a kernel of width " .. size, function()
      local K = ms.random(1):normal(size, size)
      local T = ms.linear.convolution(K, 4, 5)
      expect_matrix(by_formula(K, 4, 5, RULES.periodic), T)
      K:set(1, 2, 30)
      expect_matrix(by_formula(K, 4, 5, RULES.periodic), T)
      K:set(1, 2, 0 / 0)
      expect.error("the kernel", T.norm, T)
    end)
  end

  it("names what is wrong with its arguments", function()
    local convolution, K = ms.linear.convolution, { { 1, 2 }, { 3, 4 } }
    expect.error("both rows and cols must be given", convolution, K, 4)
    expect.error("must be a matrix or a table of rows", convolution, { 1, 2 }, 4, 4)
    expect.error("cols must be", convolution, K, 4, 0)
    expect.error("rows times cols must be at most", convolution, K, 1 << 20, 1 << 20)
    expect.error("the kernel", convolution, { 1, math.huge }, 4)
    expect.error("'reflect'", convolution, K, 4, 4, { boundary = "reflec" })
    expect.error("'boundary'", convolution, { 1 }, 4, { boundry = "zero" })
  end)
end)

describe("ms.linear.dct", function()
  local function cosine(n, k, i)
    return math.sqrt((k == 0 and 1 or 2) / n) * math.cos(math.pi * k * (i + 0.5) / n)
  end

  local function by_formula(rows, cols)
    return ms.matrix(rows * cols, rows * cols, function(k, i)
      k, i = k - 1, i - 1
      return cosine(rows, k // cols, i // cols) * cosine(cols, k % cols, i % cols)
    end)
  end

  it_with_fft("is the orthonormal DCT-II", function()
    for _, n in ipairs({ 1, 2, 8, 37 }) do
      expect_matrix(by_formula(1, n), ms.linear.dct(n))
      expect_matrix(by_formula(n, 1), ms.linear.dct(n, 1))
      expect_matrix(by_formula(3, n), ms.linear.dct(3, n))
    end
  end)

  it_with_fft("rounds the same way each time it is made", function()
    local x = ms.random(1):normal(60 * 35)
    assert.same((ms.linear.dct(60, 35) * x):totable(), (ms.linear.dct(60, 35) * x):totable())
  end)

  it("names a wrong size", function()
    expect.error("n must be", ms.linear.dct, 0)
    expect.error("cols must be", ms.linear.dct, 2, "3")
  end)
end)
