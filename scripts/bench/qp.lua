--- The Maros–Mészáros programs in MONOSPLIT_DATA, beside OSQP and SCS. Each side gets the loosest
--- tolerance that solves a program, and a failure counts as the whole time limit.
local measure = require("measure")
local ms = require("monosplit")
local peer = require("peer")

local LIMIT, SHIFT, ACCURACY = 10, 0.01, 1e-5
local TOLERANCES = { 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9 }
local PEERS = { "OSQP", "SCS" }

local function is_solved(data, optimum, x)
  local image, violation = data.A * x, 0
  for i = 1, #image do
    violation = math.max(violation, data.l[i] - image[i], image[i] - data.u[i])
  end
  local objective = x:dot(data.P * x) / 2 + x:dot(data.q) + data.r
  return math.abs(objective - optimum) <= ACCURACY * math.max(1, math.abs(optimum))
    and violation <= ACCURACY * math.max(1, image:abs():max())
end

local function run_ours(data, tol)
  local program = { P = data.P, q = data.q, A = data.A, lower = data.l, upper = data.u }
  local seconds, _, result = measure.long_call(function()
    return ms.solve(ms.problems.qp(program), { tol = tol, time_limit = LIMIT })
  end, 3)
  return seconds, result.x
end

local function run_peer(name, path, tol)
  local answer = peer.file("qp.npy")
  local seconds = peer.run("qp", name, path, tol, LIMIT, answer).seconds
  local x = ms.load(answer)
  os.remove(answer)
  return seconds, x
end

-- The seconds of the first run that solves the program, or nil.
local function time_to_solve(data, optimum, run)
  for _, tol in ipairs(TOLERANCES) do
    local seconds, x = run(tol)
    if is_solved(data, optimum, x) then
      return math.min(seconds, LIMIT)
    elseif seconds >= LIMIT then
      return nil
    end
  end
end

local function count(score, seconds)
  score.programs = score.programs + 1
  score.solved = score.solved + (seconds and 1 or 0)
  score.logs = score.logs + math.log((seconds or LIMIT) + SHIFT)
end

local function shifted_mean(score)
  return math.exp(score.logs / score.programs) - SHIFT
end

local function compare(scores, path, optimum)
  local data = ms.load(path)
  count(scores.ours, time_to_solve(data, optimum, function(tol) return run_ours(data, tol) end))
  for _, name in ipairs(PEERS) do
    local function run(tol) return run_peer(name, path, tol) end
    count(scores[name], time_to_solve(data, optimum, run))
  end
end

return function()
  measure.heading("Maros-Meszaros QPs, shifted geometric mean", "peer")
  local folder, scores = os.getenv("MONOSPLIT_DATA"), {}
  if not folder or folder == "" then
    print("  skipped: MONOSPLIT_DATA is not set")
    return
  end
  for _, name in ipairs({ "ours", table.unpack(PEERS) }) do
    scores[name] = { programs = 0, solved = 0, logs = 0 }
  end
  for line in io.lines(folder .. "/qp/optima.csv") do
    local name, optimum = line:match("^([^,]+),%d+,%d+,([^,]+)")
    if name then
      compare(scores, ("%s/qp/%s.mat"):format(folder, name), tonumber(optimum))
    end
  end
  for _, name in ipairs(PEERS) do
    local ours, theirs = scores.ours, scores[name]
    measure.row(name, shifted_mean(ours), shifted_mean(theirs), 2)
    print(("    solved %d against %d of %d"):format(ours.solved, theirs.solved, ours.programs))
  end
end
