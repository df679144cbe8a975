local ms = require("monosplit")
local expect = require("spec.support.expect")
local shell = require("spec.support.shell")

local function holds(expected, x)
  assert.same(expected, x:totable())
end

describe("a vector", function()
  local x, y
  before_each(function()
    x, y = ms.vector({ 1, 2, 4 }), ms.vector({ 8, -4, 2 })
  end)

  it("is made from a size, or by copying", function()
    holds({ 0, 0 }, ms.zeros(2))
    holds({ 1, 1 }, ms.ones(2))
    holds({ 5, 6 }, ms.vector(ms.matrix({ { 5 }, { 6 } })))
    ms.vector(x):fill(0)
    x:copy():fill(0)
    holds({ 1, 2, 4 }, x)
    expect.error(
      'entry 2 of the argument must be a number, got the string "2"',
      ms.vector, { 1, "2" }
    )
    expect.error("no entry 1", ms.vector, {})
    expect.error("the size must be an integer", ms.zeros, 0)
  end)

  it("is indexed from 1, and works with ipairs", function()
    x[2.0] = 7
    local seen = {}
    for i, value in ipairs(x) do
      seen[i] = value
    end
    assert.same({ 1, 7, 4 }, seen)
    assert.equal(3, #x)
  end)

  it("refuses a bad index, value or method", function()
    local function write(i, value) x[i] = value end
    for _, i in ipairs({ 0, -1, 5, 1.5, 0 / 0, math.mininteger, math.maxinteger, true }) do
      expect.error("the index must be an integer from 1 to 3", function() return x[i] end)
      expect.error("the index must be an integer from 1 to 3", write, i, 0)
    end
    expect.error("from 1 to 3, got 4", write, 4, 0)
    expect.error('got the string "1"', write, "1", 0)
    expect.error("the value must be a number", write, 1, "5")
    expect.error("unknown method 'nrom'; did you mean 'norm'?", function() return x:nrom() end)
    expect.error("call methods with a colon", x.norm)
    holds({ 1, 2, 4 }, x)
  end)

  it("has entrywise operators, with vectors, tables and numbers on either side", function()
    holds({ 9, -2, 6 }, x + y)
    holds({ -7, 6, 2 }, x - y)
    holds({ 8, -8, 8 }, x * y)
    holds({ 8, -2, 0.5 }, y / x)
    holds({ -1, -2, -4 }, -x)
    holds({ 3, 4, 6 }, x + 2)
    holds({ 3, 4, 6 }, 2 + x)
    holds({ -1, 0, 2 }, x - 2)
    holds({ 1, 0, -2 }, 2 - x)
    holds({ 2, 4, 8 }, 2 * x)
    holds({ 2, 4, 8 }, x * 2)
    holds({ 1 / 49, 2 / 49, 4 / 49 }, x / 49)
    holds({ 2, 1, 0.5 }, 2 / x)
    holds({ 1, 4, 16 }, x ^ 2)
    holds({ 1, 0.5, 0.25 }, x ^ -1)
    holds({ 0, -1, -3 }, { 1, 1, 1 } - x)
    holds({ 1, 2, 4 }, x)
    expect.error(
      "the right operand has size 2, but must have size 3",
      function() return x + { 1, 2 } end
    )
    expect.error("the left operand must be a vector", function() return true * x end)
  end)

  it("has entrywise functions", function()
    for _, name in ipairs({ "abs", "sqrt", "exp", "log", "sin", "cos" }) do
      local f = math[name]
      expect.close({ f(1), f(2), f(4) }, x[name](x))
      expect.close({ f(1), f(2), f(4) }, x:map(f))
    end
    holds({ 8, 4, 2 }, y:abs())
    local thrown = {}
    assert.equal(thrown, select(2, pcall(x.map, x, function() error(thrown) end)))
  end)

  it("has a sum, least and greatest entry, which a NaN anywhere makes NaN", function()
    assert.same({ 6, -4, 8 }, { y:sum(), y:min(), y:max() })
    assert.equal(3000 * 3001 / 2, ms.space.euclidean(3000):vector(math.abs):sum())
    for i = 1, 3 do
      local z = x:copy()
      z[i] = 0 / 0
      for _, name in ipairs({ "sum", "min", "max", "norm" }) do
        assert.is_true(z[name](z) ~= z[name](z), name)
      end
    end
  end)

  it("changes in place and returns itself", function()
    assert.is_true(rawequal(x, x:set(y):scale(0.5):axpy(2, y)))
    holds({ 20, -10, 5 }, x)
    holds({ 3, 3, 3 }, x:fill(3))
    holds({ 9, 9, 9 }, x:axpy(2, x))
    holds({ 7, 7, 7 }, x:set(1):axpy(2, 3))
    holds({ 2, 3, 4 }, x:set({ 1, 2, 3 }):axpy(1, { 1, 1, 1 }))
  end)

  it("is left as it was by a write that fails", function()
    expect.error("entry 3 of y must be a number", x.set, x, { 0, 0, false })
    expect.error("y has size 4", x.set, x, { 0, 0, 0, 0 })
    expect.error("c must be a number, got nil", x.scale, x)
    holds({ 1, 2, 4 }, x)
  end)

  it("allocates nothing in place", function()
    local entries = { 1, 2, 3 }
    local function work()
      x:set(entries):fill(1):set(y):scale(2):axpy(3, y):axpy(1, 2)
      x[1] = x[2] + x:dot(y) + x:norm()
    end
    expect.allocated(work) -- lets the stack grow
    assert.equal(0, expect.allocated(work))
  end)

  it("shows each kind of write to an operator that holds it", function()
    local A = ms.op.halfspace(x, 0)
    for _, write in ipairs({
      function() x[1] = 3 end,
      function() x:set({ 1, 1, 5 }) end,
      function() x:scale(2) end,
      function() x:axpy(1, y) end,
      function() x:view(2, 3):fill(7) end,
    }) do
      A:resolvent(x, 1)
      write()
      expect.close({ 0, 0, 0 }, A:resolvent(x, 1))
    end
  end)

  it("prints readably, abridged when long", function()
    assert.equal("[0.5, -inf, nan] in euclidean(3)", tostring(ms.vector({ 0.5, -1 / 0, 0 / 0 })))
    local long = ms.space.euclidean(100):vector(math.abs)
    assert.equal("[1, 2, 3, 4, 5, ..., 98, 99, 100] in euclidean(100)", tostring(long))
  end)
end)

describe("a view", function()
  it("shares memory, has the slice of the weights, and outlives its parent's name", function()
    local x = ms.space.weighted({ 1, 2, 3, 4 }):vector(0)
    local view = x:view(2, 4):view(2, 3)
    view:set({ 5, 6 })
    holds({ 0, 0, 5, 6 }, x)
    assert.is_true(view:space() == ms.space.weighted({ 3, 4 }))
    expect.error("the last index must be an integer from 3 to 4, got 2", x.view, x, 3, 2)
    expect.error("the first index must be an integer from 1 to 4", x.view, x, 0, 2)
    view = ms.ones(1000):view(999, 1000)
    collectgarbage()
    collectgarbage()
    holds({ 1, 1 }, view)
  end)

  it("may overlap its argument in part", function()
    for _, firsts in ipairs({ { 1, 2 }, { 2, 1 }, { 12, 1 } }) do
      local x = ms.random(1):normal(60)
      local to, from = x:view(firsts[1], firsts[1] + 39), x:view(firsts[2], firsts[2] + 39)
      local expected = to + 2 * from
      holds(expected:totable(), to:axpy(2, from))
      expected = from:copy()
      holds(expected:totable(), to:set(from))
    end
  end)
end)

describe("a process", function()
  for _, mode in ipairs({ "incremental", "generational" }) do
    it("that drops 500 long vectors stays under 200 MB, " .. mode, function()
      if shell.sanitized then
        return pending("the sanitizer holds on to freed memory")
      end
      local code = [[
        local ms = require("monosplit")
        collectgarbage(%q)
        for _ = 1, 500 do ms.ones(1000000) end
        print(io.open("/proc/self/status"):read("a"):match("VmHWM:%%s*(%%d+) kB"))]]
      local result = shell.lua({ "-e", code:format(mode) })
      assert.equal(0, result.status, result.stderr)
      assert.is_true(tonumber(result.stdout) < 200 * 1000, result.stdout)
    end)

    it("that used threads exits cleanly, " .. mode, function()
      local code = ([[
        local ms = require("monosplit")
        collectgarbage(%q)
        ms.threads(2)
        print(ms.ones(250000):norm())]]):format(mode)
      for _ = 1, 4 do
        assert.same({ stdout = "500.0\n", stderr = "", status = 0 }, shell.lua({ "-e", code }))
      end
    end)
  end
end)
