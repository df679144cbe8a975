local ms = require("monosplit")

local default_kernels, supported = ms.kernels()
local default_threads = ms.threads()

-- Tiny, ragged against blocks and registers, and wide, square and tall enough for threads.
local SHAPES = {
  { 1, 1 }, { 3, 3 }, { 1, 41 }, { 41, 1 }, { 4, 8 }, { 7, 9 }, { 8, 15 }, { 13, 22 },
  { 2, 33001 }, { 11, 6007 }, { 259, 261 }, { 13203, 5 },
}

-- Whole numbers, so that every order of summation gives the same bits as these plain loops.
local function case_of(m, n, uneven)
  local function whole(i, j)
    return (i * 7 + j * j * 3 + i * j) % 11 - 5
  end
  local function entry(i, j)
    return uneven and (i % 5 == 0 or j > i) and 0 or whole(i, j)
  end
  local x = ms.space.euclidean(n):vector(function(j) return whole(2, j) end)
  local b = ms.space.euclidean(m):vector(function(i) return whole(3, i) end)
  local image, transposed, gradient = ms.zeros(m), ms.zeros(n), ms.zeros(n)
  for i = 1, m do
    for j = 1, n do
      image[i] = image[i] + entry(i, j) * x[j]
    end
    for j = 1, n do
      transposed[j] = transposed[j] + entry(i, j) * b[i]
      gradient[j] = gradient[j] + entry(i, j) * (image[i] - b[i])
    end
  end
  local M = ms.matrix(m, n, entry)
  return { M = M, x = x, b = b, image = image, transposed = transposed, gradient = gradient }
end

describe("products with a matrix", function()
  local cases = {}

  setup(function()
    for i, shape in ipairs(SHAPES) do
      cases[i] = case_of(shape[1], shape[2])
    end
    cases[#cases + 1] = case_of(500, 450, true) -- empty rows, and rows of all lengths
  end)

  after_each(function()
    ms.kernels(default_kernels)
    ms.threads(default_threads)
  end)

  local function check(M, case)
    local shape = ("%dx%d"):format(M:shape())
    assert.equal(0, (M * case.x - case.image):norm(), shape)
    assert.equal(0, (M:adjoint() * case.b - case.transposed):norm(), shape)
    assert.equal(0, (ms.op.least_squares(M, case.b)(case.x) - case.gradient):norm(), shape)
  end

  for threads = 1, 2 do
    for _, name in ipairs(supported) do
      it(("are exact when dense, with %s kernels on %d threads"):format(name, threads), function()
        ms.kernels(name)
        ms.threads(threads)
        for _, case in ipairs(cases) do
          check(case.M, case)
        end
      end)
    end

    it(("are exact when sparse, on %d threads"):format(threads), function()
      ms.threads(threads)
      for _, case in ipairs(cases) do
        check(case.M:sparse(), case)
      end
    end)
  end

  it("give the same gradient fused as in two steps, at a size that is prefetched", function()
    local rng = ms.random(2)
    local M, b, x = rng:normal(1451, 1453), rng:normal(1451), rng:normal(1453)
    local A, expected = ms.op.least_squares(M, b), M:adjoint() * (M * x - b)
    for threads = 1, 2 do
      ms.threads(threads)
      for _, name in ipairs(supported) do
        ms.kernels(name)
        assert.is_true((A(x) - expected):norm() < 1e-13 * expected:norm(), name)
      end
    end
  end)

  it("repeat bit for bit on threads", function()
    ms.threads(2)
    local rng = ms.random(1)
    local A, x = ms.op.least_squares(rng:normal(300, 301), rng:normal(300)), rng:normal(301)
    local first = A(x)
    for _ = 1, 20 do
      assert.equal(0, (A(x) - first):norm())
    end
  end)
end)
