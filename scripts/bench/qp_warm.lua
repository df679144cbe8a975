--- Re-solving a control program as its state and target change, beside OSQP on the same sequence.
--- Our time is the whole call from Lua. OSQP's is the solve time that it reports itself.
package.path = (arg[0]:match("^.*/") or "") .. "../lib/?.lua;" .. package.path
local masses = require("masses")
local measure = require("measure")
local ms = require("monosplit")
local now = require("blas").now
local peer = require("peer")

local TICKS, NOISE = 1000, 0.1
local CASES = {
  { masses = 2, horizon = 5 },
  { masses = 4, horizon = 10 },
  { masses = 6, horizon = 30 },
}

-- Runs the loop. Returns the program, each tick's data and answer, and the mean time of a re-solve.
local function control(case)
  local plant, random = masses.plant(case.masses), ms.random(1)
  local program = masses.program(plant, case.horizon)
  local solver, state = ms.solver(ms.problems.qp(program)), ms.zeros(2 * case.masses)
  local log, seconds = { q = {}, lower = {}, upper = {}, x = {} }, 0
  for tick = 1, TICKS do
    masses.update(plant, program, state, math.sin(tick / 20))
    local start = now()
    local result = solver:run()
    seconds = seconds + (tick > 1 and now() - start or 0)
    assert(result.status == "converged", result.status)
    for name, rows in pairs(log) do
      rows[tick] = (program[name] or result.x):totable()
    end
    state = masses.advance(plant, state, result.x, NOISE * random:normal(case.masses))
  end
  return program, log, seconds / (TICKS - 1)
end

local function compare(case)
  local program, data, seconds = control(case)
  for name, rows in pairs(data) do
    data[name] = ms.matrix(rows)
  end
  data.P, data.A = program.P, program.A
  local path = peer.file("qp_warm.mat")
  ms.save(path, data)
  local theirs = peer.run("qp_warm", path)
  os.remove(path)
  local label = ("%d variables, OSQP at %g"):format(#program.q, theirs.tol)
  measure.row(label, seconds, theirs.seconds, 1)
end

return function()
  measure.heading("Warm re-solve of a control QP, mean", "OSQP")
  for _, case in ipairs(CASES) do
    compare(case)
  end
end
