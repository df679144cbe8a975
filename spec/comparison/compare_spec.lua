local expect = require("spec.support.expect")
local ms = require("monosplit")

local problem = ms.problems.lasso({ { 1, 0 }, { 0, 2 } }, { 3, 4 }, 1)

local function column(rows, field)
  local values = {}
  for i, row in ipairs(rows) do
    values[i] = row[field]
  end
  return values
end

describe("ms.compare", function()
  it("gives what separate solves give, with a run's options over the common ones", function()
    local common = { tol = 1e-9, step = 0.2 }
    local t = ms.compare(problem, { "tseng", { method = "forward_backward", step = 0.1 } }, common)
    for i, method in ipairs({ "tseng", "forward_backward" }) do
      local alone = ms.solve(problem, { method = method, tol = 1e-9, step = 0.2 / i })
      assert.same({ method, "converged" }, { t[i].label, t[i].status })
      assert.same({ alone.iterations, alone.residual }, { t[i].iterations, t[i].residual })
      assert.equal(alone.evaluations.apply + alone.evaluations.resolvent, t[i].evaluations)
      expect.close({ 2, 1.75 }, t[i].result.x, 1e-7)
      expect.close(4.375, t[i].objective, 1e-7)
    end
    assert.same({ tol = 1e-9, step = 0.2 }, common)
  end)

  it("labels runs", function()
    local t = ms.compare(problem, {
      { label = "a" }, { name = "b" }, { method = "tseng", step = 0.1 }, "tseng",
    })
    assert.same({ "a", "b", "tseng, step=0.1", "tseng" }, column(t, "label"))
    t = ms.compare(problem, { b = "tseng", B = {}, ab = "forward_backward" })
    assert.same({ "B", "ab", "b" }, column(t, "label"))
    assert.equal("tseng", t[3].result.method)
  end)

  it("takes a method written in Lua, under its name", function()
    local mine = ms.method({
      name = "mine",
      parameters = { step = 0.2 },
      step = function(s) return s.B:resolvent(s.x - s.step * s.A(s.x), s.step) end,
    })
    local t = ms.compare(problem, { mine, ms.ones(2) })
    assert.same({ "mine", "converged", "error" }, { t[1].label, t[1].status, t[2].status })
    t = ms.sweep(problem, { step = 0.1 }, { method = { mine, "tseng" } })
    assert.same({ "mine", "tseng" }, column(t, "label"))
  end)

  it("goes on after a run that fails", function()
    local raised = {}
    local t = ms.compare(problem, { "tsneg", { callback = function() error(raised) end }, "tseng" })
    assert.same({ "error", "error", "converged" }, column(t, "status"))
    assert.matches("tsneg", t[1].error)
    assert.equal(raised, t[2].error)
    assert.matches("tsneg +error .*tseng", tostring(t))
  end)

  it("keeps the rows so far after Ctrl-C, and stops", function()
    local shell = require("spec.support.shell")
    local result = shell.host({ "-e", [[
      local function interrupt(state)
        if state.k == 2 then io.popen("kill -INT $PPID"):close() end
      end
      local t = ms.compare(ms.problems.lasso({ { 1 } }, { 3 }, 1), {
        "tseng", { method = "tseng", tol = 0, callback = interrupt }, "tseng",
      })
      print(#t, t[1].status, t[2].status)]] })
    assert.equal("2\tconverged\tinterrupted\n", result.stdout)
  end)

  it("refuses what is not a problem or a list of runs", function()
    expect.error("ms.compare: problem must come from", ms.compare, {}, { "tseng" })
    expect.error("runs must be a list", ms.compare, problem, "tseng")
    expect.error("runs[2] must be a method or a table of options", ms.compare, problem, { {}, 3 })
    expect.error("the options must be a table, got 1", ms.compare, problem, { "tseng" }, 1)
  end)
end)

describe("ms.sweep", function()
  local tseng = { method = "tseng", tol = 0 }

  it("runs every combination, the last name fastest", function()
    local t = ms.sweep(problem, tseng, { step = ms.vector({ 0.1, 0.2 }), max_iter = { 1, 2 } })
    assert.same({ 1, 1, 2, 2 }, column(t, "iterations"))
    assert.same({ 0.1, 0.2, 0.1, 0.2 }, column(t, "step"))
    assert.equal("max_iter=1, step=0.2", t[2].label)
    t = ms.sweep(problem, tseng, { { "step", { 0.1, 0.2 } }, { "max_iter", { 1, 2 } } })
    assert.same({ 1, 2, 1, 2 }, column(t, "iterations"))
  end)

  it("sets a nested option in a copy", function()
    local options = { method = "tseng", tol = 0, stop = { to = { 2, 1.75 } } }
    for _, row in ipairs(ms.sweep(problem, options, { ["stop.distance"] = { 1e-2, 1e-6 } })) do
      local distance = (row.result.iterate - ms.vector({ 2, 1.75 })):norm()
      assert.is_true(row["stop.distance"] / 10 < distance and distance <= row["stop.distance"])
    end
    assert.same({ to = { 2, 1.75 } }, options.stop)
  end)

  it("takes false, lists and functions as values", function()
    local grid = { history = { false }, x0 = { { 1, 0.5 } }, callback = { function() end } }
    local row = ms.sweep(problem, nil, grid)[1]
    assert.same({ "callback=#1, history=false, x0=(1, 0.5)", false }, { row.label, row.history })
  end)

  it("refuses a malformed grid", function()
    expect.error("grid must be a table", ms.sweep, problem, { step = { 1 } })
    expect.error("the values of step must be a list", ms.sweep, problem, {}, { step = 1 })
    expect.error("got an empty table", ms.sweep, problem, {}, { step = {} })
    expect.error("names tol twice", ms.sweep, problem, {}, { { "tol", { 1 } }, { "tol", { 2 } } })
  end)
end)
