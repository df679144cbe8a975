--- Model-predictive control of a chain of masses and springs between two walls, as a QP.
--- A stage's variables are its forces, and then the positions and velocities that they lead to.
local ms = require("monosplit")

local masses = {}

local PERIOD, MAX_FORCE, MAX_POSITION, FORCE_COST = 0.25, 0.5, 4, 0.1

---@class masses.Plant
---@field count integer
---@field drift monosplit.Matrix the next state is drift·state + drive·forces
---@field drive monosplit.Matrix

--- One step of the symplectic Euler method. A state holds the positions and then the velocities.
---@param count integer
---@return masses.Plant
function masses.plant(count)
  local drift, drive = ms.matrix(2 * count, 2 * count), ms.matrix(2 * count, count)
  for i = 1, count do
    for j = math.max(1, i - 1), math.min(count, i + 1) do
      local spring = i == j and -2 or 1
      drift:set(count + i, j, PERIOD * spring)
      drift:set(i, j, (i == j and 1 or 0) + PERIOD ^ 2 * spring)
    end
    drift:set(count + i, count + i, 1)
    drift:set(i, count + i, PERIOD)
    drive:set(count + i, i, PERIOD)
    drive:set(i, i, PERIOD ^ 2)
  end
  return { count = count, drift = drift, drive = drive }
end

-- The first rows say next − drift·state − drive·forces = 0, and the rest bound each variable.
local function constraint_matrix(plant, horizon)
  local count, is, js, values = plant.count, {}, {}, {}
  local function put(i, j, value)
    if value ~= 0 then
      is[#is + 1], js[#js + 1], values[#values + 1] = i, j, value
    end
  end
  for stage = 0, horizon - 1 do
    local row, column = 2 * count * stage, 3 * count * stage
    for i = 1, 2 * count do
      put(row + i, column + count + i, 1)
      for j = 1, count do
        put(row + i, column + j, -plant.drive:get(i, j))
      end
      for j = 1, stage > 0 and 2 * count or 0 do
        put(row + i, column - 2 * count + j, -plant.drift:get(i, j))
      end
    end
  end
  for j = 1, 3 * count * horizon do
    put(2 * count * horizon + j, j, 1)
  end
  return ms.sparse(5 * count * horizon, 3 * count * horizon, is, js, values)
end

--- The fields for ms.problems.qp, at rest and with the target 0.
---@param plant masses.Plant
---@param horizon integer
---@return monosplit.QP
function masses.program(plant, horizon)
  local n, equations = 3 * plant.count * horizon, 2 * plant.count * horizon
  local indices, costs, upper = {}, {}, ms.zeros(equations + n)
  for j = 1, n do
    local kind = (j - 1) // plant.count % 3 + 1
    indices[j], costs[j] = j, kind == 1 and FORCE_COST or 1
    upper[equations + j] = ({ MAX_FORCE, MAX_POSITION, math.huge })[kind]
  end
  local P, A = ms.sparse(n, n, indices, indices, costs), constraint_matrix(plant, horizon)
  return { P = P, q = ms.zeros(n), A = A, lower = -upper, upper = upper }
end

--- Writes the present state into the bounds, and the position to steer to into q.
---@param plant masses.Plant
---@param program monosplit.QP
---@param state monosplit.Vector
---@param target number
function masses.update(plant, program, state, target)
  local count, coasting = plant.count, plant.drift * state
  program.lower:view(1, 2 * count):set(coasting)
  program.upper:view(1, 2 * count):set(coasting)
  for first = count + 1, #program.q, 3 * count do
    program.q:view(first, first + count - 1):fill(-target)
  end
end

--- The next state, after the first forces of a plan and a random push on each mass.
---@param plant masses.Plant
---@param state monosplit.Vector
---@param plan monosplit.Vector
---@param pushes monosplit.Vector
---@return monosplit.Vector
function masses.advance(plant, state, plan, pushes)
  return plant.drift * state + plant.drive * (plan:view(1, plant.count) + pushes)
end

return masses
