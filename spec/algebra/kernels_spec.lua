local ms = require("monosplit")
local expect = require("spec.support.expect")

local default_kernels, supported = ms.kernels()
local default_threads = ms.threads()

-- Around each multiple of a register and of an unrolled loop, and long enough for threads.
local SIZES = { 1, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33, 47, 100, 65536 + 13 }

local function restore_settings()
  ms.kernels(default_kernels)
  ms.threads(default_threads)
end

local function differ_by(a, b)
  return (a - b):abs():max()
end

-- Whole numbers, on which every order of summation is exact.
local function whole(rng, n)
  return rng:uniform(n, -9, 9):map(math.floor)
end

local vector_cases = {}
for i, n in ipairs(SIZES) do
  local rng = ms.random(n)
  local x, y, w = whole(rng, n), whole(rng, n), whole(rng, n) + 10
  vector_cases[i] = { x = x, y = y, w = w, H = ms.space.weighted(w), real = rng:normal(n) }
end

local function updates(x, y)
  return {
    -0.3 * x,
    x:copy():axpy(0.7, y),
    ms.op.box(-0.5, 0.25):resolvent(x, 1),
    ms.op.l1(0.4):resolvent(x, 1),
  }
end

describe("the settings", function()
  after_each(restore_settings)

  it("start with the widest kernels, and can be changed", function()
    assert.equal("portable", supported[1])
    assert.equal(supported[#supported], default_kernels)
    assert.equal("portable", (ms.kernels("portable")))
    assert.equal("portable", (ms.kernels()))
    assert.equal(3, ms.threads(3))
    assert.equal(3, ms.threads())
  end)

  it("refuse what cannot be", function()
    expect.error("did you mean 'portable'?", ms.kernels, "portabel")
    expect.error("the count must be an integer from 1 to 256, got 0", ms.threads, 0)
  end)

  it("leave results independent of the number of parts", function()
    local x = ms.space.euclidean(140001):vector(math.abs)
    ms.threads(5)
    assert.equal(140001 * 140002 / 2, (x + x - x):dot(1))
  end)
end)

for _, name in ipairs(supported) do
  for threads = 1, 2 do
    describe(("the %s kernels on %d threads"):format(name, threads), function()
      local function choose()
        ms.kernels(name)
        ms.threads(threads)
      end
      before_each(choose)
      after_each(restore_settings)

      it("update to the same bits as the portable ones", function()
        for _, case in ipairs(vector_cases) do
          ms.kernels("portable")
          ms.threads(1)
          local expected = updates(case.real, case.y)
          choose()
          for i, got in ipairs(updates(case.real, case.y)) do
            assert.equal(0, differ_by(expected[i], got))
          end
        end
      end)

      it("follow the formulas, and write nothing beside a view", function()
        for n = 1, 40 do
          local x, padded = ms.random(n):normal(n), ms.ones(n + 2)
          local got = updates(x, ms.ones(n))
          padded:view(2, n + 1):scale(2):axpy(1, x)
          assert.same({ 1, x[n] + 2, 1 }, { padded[1], padded[n + 1], padded[n + 2] })
          for i, v in ipairs(x) do
            local shrunk = v > 0.4 and v - 0.4 or v < -0.4 and v + 0.4 or 0
            local clamped = math.max(-0.5, math.min(0.25, v))
            assert(got[1][i] == -0.3 * v and got[2][i] == v + 0.7, "combination")
            assert(got[3][i] == clamped and got[4][i] == shrunk, "clamp or soft threshold")
          end
        end
      end)

      it("sum exactly where that is possible, with and without weights", function()
        for _, case in ipairs(vector_cases) do
          local x, y, w, H = case.x, case.y, case.w, case.H
          assert.equal((x * y):sum(), x:dot(y))
          assert.equal(math.sqrt((x * x):sum()), x:norm())
          assert.equal((w * x * y):sum(), H:vector(x):dot(H:vector(y)))
          assert.equal(math.sqrt((w * x * x):sum()), H:vector(x):norm())
        end
      end)

      it("give the same bits at any alignment", function()
        for _, case in ipairs(vector_cases) do
          local x = case.real
          local shifted = ms.zeros(#x + 3):view(4, #x + 3):set(x)
          assert.same({ x:norm(), x:dot(case.y) }, { shifted:norm(), shifted:dot(case.y) })
        end
      end)

      it("take norms of tiny, huge, infinite and NaN entries", function()
        for _, case in ipairs(vector_cases) do
          for _, x in ipairs({ case.real:copy(), case.H:vector(case.real) }) do
            for _, scale in ipairs({ 1e-200, 1e-160, 1e200 }) do
              expect.close(x:norm(), (scale * x):norm() / scale)
            end
            assert.equal(0, (0 * x):norm())
            x[#x] = -math.huge
            assert.equal(math.huge, x:norm())
            expect.error(("entry %d is infinite"):format(#x), ms.op.constant, x)
            x[1] = 0 / 0
            assert.is_true(x:norm() ~= x:norm())
          end
        end
      end)
    end)
  end
end
