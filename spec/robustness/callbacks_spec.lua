local ms = require("monosplit")
local callers = require("spec.robustness.callers")
local expect = require("spec.support.expect")

local TRIALS = tonumber(os.getenv("MONOSPLIT_TRIALS"))

--- A caller's problem, whose function counts its calls and hands the `at`-th to `misbehave`.
local function scene(caller, at, misbehave)
  local self = { calls = 0, b = ms.vector({ 1, -2, 3 }) }
  self.M = ms.sparse(3, 3, { 1, 2, 3, 1, 2 }, { 1, 2, 3, 2, 1 }, { 2, 3, 2.5, 0.5, 0.5 })
  local function wrap(f)
    return function(...)
      self.calls = self.calls + 1
      if self.calls == at then
        return misbehave(self, f, ...)
      end
      return f(...)
    end
  end
  self.problem, self.options, self.use = caller(wrap, self.M, self.b)
  return self
end

local function change(self)
  self.M:set(1, 3, 0.4)
  self.M:set(3, 1, 0.4)
  self.b[2] = 2
end

--- A misbehaviour that does something, and then what the function should.
local function first(action)
  return function(self, f, ...)
    action(self, ...)
    return f(...)
  end
end

local function require_solved(x, result)
  assert.equal("converged", result.status)
  expect.close(x, result.x, 1e-4)
end

local function vectors_among(...)
  local found = {}
  for _, value in ipairs({ ... }) do
    for _, x in ipairs(type(value) == "table" and { value.x, value.previous } or { value }) do
      local kind = type(x) == "userdata" and getmetatable(x).__name
      found[#found + 1] = kind == "vector" and x or kind == "solver state" and x.iterate or nil
    end
  end
  return found
end

local names = {}
for name in pairs(callers) do
  names[#names + 1] = name
end
table.sort(names)

for _, name in ipairs(names) do
  describe("a solve whose " .. name, function()
    local caller = callers[name]
    local x, calls

    setup(function()
      local plain = scene(caller)
      x, calls = ms.solve(plain.problem, plain.options).x, plain.calls
    end)

    --- Runs a solver with a misbehaviour at each of `count` calls, from the first to the last, or
    --- else at the middle one. `judge` is given what pcall returned, and the scene. The same
    --- solver and a new one must then be right.
    local function try(misbehave, judge, count, solution)
      count = math.min(TRIALS or count or 1, calls)
      for i = 0, count - 1 do
        local at = count > 1 and 1 + i * (calls - 1) // (count - 1) or (calls + 1) // 2
        local self = scene(caller, at, misbehave)
        local ok, outcome = coroutine.wrap(pcall)(function()
          self.solver = ms.solver(self.problem, self.options)
          return self.solver:run()
        end)
        judge(ok, outcome, self)
        require_solved(solution or x, (self.solver or ms.solver(self.problem, self.options)):run())
        require_solved(solution or x, ms.solve(self.problem, self.options))
      end
    end

    local function works(ok, outcome)
      assert(ok, outcome)
      require_solved(x, outcome)
    end

    local function fails_with(text)
      return function(ok, outcome)
        assert.is_false(ok)
        assert.matches(text, outcome)
      end
    end

    it("raises passes the same value on", function()
      local values, turn = { {}, false, 0, nil }, #name
      try(function() error(values[turn % 4 + 1]) end, function(ok, outcome)
        assert.is_false(ok)
        assert.equal(values[turn % 4 + 1], outcome)
        turn = turn + 1
      end, 3)
    end)

    it("yields is an error", function()
      try(coroutine.yield, fails_with("attempt to yield across a C%-call boundary"))
    end)

    if name ~= "callback" and name ~= "method's init" then -- which return nothing of use
      it("returns the wrong size is an error", function()
        try(function() return ms.ones(7) end, fails_with("the result of"))
      end)
    end

    it("overwrites and keeps its vectors works", function()
      local function spoil(self, f, input, ...)
        local result = f(input, ...)
        result = type(result) == "userdata" and result:copy() or result
        self.kept = vectors_among(input)
        for _, vector in ipairs(self.kept) do
          vector:fill(0 / 0)
        end
        return result
      end
      try(spoil, function(ok, outcome, self)
        works(ok, outcome)
        for _, vector in ipairs(self.kept) do
          local usable, message = pcall(vector.fill, vector, 0 / 0)
          assert(usable or message:find("callback"), message)
        end
      end)
    end)

    it("changes the data solves the new problem", function()
      local changed = scene(caller)
      change(changed)
      local new_x = ms.solve(changed.problem, changed.options).x
      try(first(change), function(ok, outcome)
        assert(ok, outcome)
        if outcome.status == "converged" then
          require_solved(new_x, outcome)
        end
      end, 2, new_x)
    end)

    it("changes the threads and the kernels works", function()
      local threads, kernels = ms.threads(), ms.kernels()
      finally(function()
        ms.threads(threads)
        ms.kernels(kernels)
      end)
      try(first(function()
        ms.threads(ms.threads() % 2 + 1)
        ms.kernels(ms.kernels() == kernels and "portable" or kernels)
      end), works)
    end)

    it("solves the same problem, uses its own operator and collects garbage works", function()
      try(first(function(self)
        require_solved(x, ms.solve(self.problem, self.options))
        if self.use then
          self.use()
        end
        collectgarbage()
      end), works)
    end)

    it("uses its own solver is an error", function()
      try(function(self, f, ...)
        for _, action in ipairs(self.solver and { "run", "step", "result" } or {}) do
          expect.error("already running", self.solver[action], self.solver)
        end
        return f(...)
      end, works)
    end)
  end)
end
