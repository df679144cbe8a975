--- Run by scarce_host.c: starve.lua NAME TRIALS [FOLDER]. Refuses allocations of the workload of
--- that name, or of loading and saving in FOLDER, at up to TRIALS places of each stage.
local ms = require("monosplit")
local workloads = require("spec.robustness.workloads")

local memory = _G.memory
local name, trials, folder = ...
local FOREVER = math.maxinteger

local function kilobytes()
  collectgarbage()
  collectgarbage()
  return collectgarbage("count")
end

--- Runs a stage under one shortage, and returns whether that made it fail.
local function suffer(stage, shortage, ...)
  local attempt, verify = stage()
  local arguments = { ... }
  arguments[#arguments + 1] = attempt
  if shortage == memory.capped then
    collectgarbage()
  end
  local _, ok, outcome = shortage(table.unpack(arguments))
  assert(ok or tostring(outcome):find("not enough memory"), outcome)
  local right, message = pcall(verify, ok and outcome or nil)
  assert(right, ("after a shortage of %s: %s"):format(table.concat({ ... }, ", "), message))
  return not ok
end

--- A stage prepares something, and returns an attempt and a check of what can be done after it.
local function starve(stage, places)
  suffer(stage, memory.refusing, 1, 0)
  local requests = memory.refusing(1, 0, (stage()))
  local stride, failures = math.ceil(requests / (places or tonumber(trials))), 0
  local before = kilobytes()
  for first = 1, requests, math.max(stride, 1) do
    suffer(stage, memory.refusing, first, 1)
    failures = failures + (suffer(stage, memory.refusing, first, FOREVER) and 1 or 0)
  end
  assert(failures > 0, "no attempt failed")
  local cap = 1024
  while suffer(stage, memory.capped, cap) do
    cap = 8 * cap
  end
  local growth = kilobytes() - before
  assert(growth < 48, ("%g KiB stayed in use"):format(growth))
end

local function solution(make, changed)
  local problem, options, change = make()
  if changed then
    change()
  end
  return ms.solve(problem, options).x
end

local function require_solved(result, x)
  assert(result.status == "converged", result.status)
  local distance = (result.x - x):norm() / x:norm()
  assert(distance < 1e-4, ("converged %g away from the solution"):format(distance))
end

local function starve_solves(make)
  local old, new = solution(make), solution(make, true)
  local function check(problem, options, solver, x)
    return function(result)
      local look = solver:result()
      require_solved(result or look.status == "converged" and look or solver:run(), x)
      require_solved(solver:run(), x)
      require_solved(ms.solve(problem, options), x)
    end
  end
  starve(function()
    return function() return ms.solve(make()) end,
      function(result) require_solved(result or ms.solve(make()), old) end
  end, tonumber(trials) // 2)
  starve(function()
    local problem, options = make()
    local solver = ms.solver(problem, options)
    return function() return solver:run() end, check(problem, options, solver, old)
  end)
  starve(function()
    local problem, options, change = make()
    local solver = ms.solver(problem, options)
    solver:run()
    local verify = check(problem, options, solver, new)
    local changed = false
    return function()
      change()
      changed = true
      return solver:run()
    end, function(result)
      if not changed then
        change()
      end
      verify(result)
    end
  end)
end

local function open_files()
  local count = 0
  for _ in require("lfs").dir("/proc/self/fd") do
    count = count + 1
  end
  return count
end

local function starve_file(extension)
  local path = ("%s/data.%s"):format(folder, extension)
  local M = ms.matrix({ { 1, 0, 0 }, { 0, 1, 1 } })
  local values = { mtx = ms.sparse(2, 3, { 1, 2, 2 }, { 1, 2, 3 }, { 1, 1, 1 }), mat = { M = M } }
  local function round_trip()
    if extension == "svm" then
      local file <close> = assert(io.open(path, "w"))
      file:write("1 1:1\n-1 2:1 3:1\n")
    else
      ms.save(path, values[extension] or M)
    end
    return ms.load(path)
  end
  local files = open_files()
  starve(function()
    return round_trip, function(loaded)
      assert(extension == "svm" or open_files() == files, "a file stayed open")
      loaded = loaded or round_trip()
      loaded = extension == "mat" and loaded.M or loaded
      assert((loaded * { 1, 2, 4 } - { 1, 6 }):norm() == 0, "another matrix came back")
    end
  end)
  assert(open_files() == files, "a file stayed open")
  assert(os.remove(path))
end

if folder then
  return starve_file(name)
end
for _, workload in ipairs(workloads) do
  if workload.name == name then
    return starve_solves(workload.make)
  end
end
error("no workload " .. name)
