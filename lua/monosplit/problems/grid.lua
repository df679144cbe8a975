--- A uniform grid on an interval or a rectangle, over one period. Vectors on it are ordered by
--- time, then by y, then by x.

---@class monosplit.Grid
---@field x number[] # the nodes, with both ends
---@field y number[]? # on a rectangle
---@field t number[] # from 0, without the end of the period
---@field period number
---@field space monosplit.Space
local Grid = {}
Grid.__index = Grid

local grid = {}

---@param axis {from: number, to: number, cells: integer}
---@return number[]
local function divide(axis)
  local points = {}
  for i = 0, axis.cells - 1 do
    points[i + 1] = axis.from + (axis.to - axis.from) * i / axis.cells
  end
  points[axis.cells + 1] = axis.to + 0.0
  return points
end

--- The caller sets `space`.
---@param axes {from: number, to: number, cells: integer}[]
---@param period number
---@param steps integer
---@return monosplit.Grid
function grid.new(axes, period, steps)
  local t = divide({ from = 0, to = period, cells = steps })
  t[#t] = nil
  local self = { x = divide(axes[1]), y = axes[2] and divide(axes[2]), t = t, period = period }
  return setmetatable(self, Grid)
end

--- Calls visit(k, x, t) or visit(k, x, y, t) for each entry k of a vector.
---@param points {x: number[], y: number[]?, t: number[]}
---@param visit function
function grid.each(points, visit)
  local k = 0
  for _, t in ipairs(points.t) do
    for j = 1, points.y and #points.y or 1 do
      for _, x in ipairs(points.x) do
        k = k + 1
        if points.y then
          visit(k, x, points.y[j], t)
        else
          visit(k, x, t)
        end
      end
    end
  end
end

local function midpoints(points)
  local result = {}
  for i = 2, #points do
    result[i - 1] = (points[i - 1] + points[i]) / 2
  end
  return result
end

---@param self monosplit.Grid
---@return {x: number[], y: number[]?, t: number[]} # the centres of the cells
function grid.centres(self)
  return { x = midpoints(self.x), y = self.y and midpoints(self.y), t = self.t }
end

local function at_end(points, value)
  return value == points[1] or value == points[#points]
end

---@param self monosplit.Grid
---@return number[][] # each boundary node at each time, as { x, t } or { x, y, t }
function grid.boundary(self)
  local places = {}
  grid.each(self, function(_, x, y, t)
    if at_end(self.x, x) or (self.y and at_end(self.y, y)) then
      places[#places + 1] = { x, y, t }
    end
  end)
  return places
end

--- A partial derivative at entry k of u, by differences of order 2.
---@param u number[]
---@param k integer
---@param points number[] # of the axis
---@param stride integer # between neighbours along it
---@return number
function grid.derivative(u, k, points, stride)
  local i, h = (k - 1) // stride % #points + 1, points[2] - points[1]
  if i > 1 and i < #points then
    return (u[k + stride] - u[k - stride]) / (2 * h)
  end
  local sign = i == 1 and 1 or -1
  return sign * (4 * u[k + sign * stride] - 3 * u[k] - u[k + 2 * sign * stride]) / (2 * h)
end

local function check_self(self, caller)
  if getmetatable(self) ~= Grid then
    error(caller .. ": call methods with a colon", 3)
  end
end

--- The values of f(x, t) or f(x, y, t) at the nodes, in the problem's space.
---@param f function
---@return monosplit.Vector
function Grid:vector(f)
  check_self(self, "grid:vector")
  if type(f) ~= "function" then
    return self.space:vector(f)
  end
  local values = {}
  grid.each(self, function(k, ...)
    values[k] = f(...) or false
  end)
  return self.space:vector(values)
end

local function check_coordinate(name, value, from, to)
  if not (math.type(value) and value >= from and value <= to) then
    error(("grid:at: %s must be a number from %g to %g, got %s"):format(name, from, to, value), 3)
  end
end

-- The cell that holds the value, from 0, and how far through it the value is.
local function locate(value, from, to, cells)
  local position = (value - from) / (to - from) * cells
  local cell = math.min(math.floor(position), cells - 1)
  return cell, position - cell
end

local function interpolate(u, k, axes, depth)
  local axis = axes[depth]
  if not axis then
    return u[k]
  end
  local before = interpolate(u, k + axis.cell * axis.stride, axes, depth + 1)
  local after = interpolate(u, k + (axis.cell + 1) % axis.count * axis.stride, axes, depth + 1)
  return (1 - axis.fraction) * before + axis.fraction * after
end

--- u at (x, t) or (x, y, t), linear between nodes and periodic in t.
---@param u monosplit.Vector|number[]
---@param ... number
---@return number
function Grid:at(u, ...)
  check_self(self, "grid:at")
  if (type(u) ~= "userdata" and type(u) ~= "table") or #u ~= #self.space then
    error(("grid:at: u must be a vector of size %d"):format(#self.space), 2)
  end
  local axes, stride = {}, 1
  for i, name in ipairs(self.y and { "x", "y" } or { "x" }) do
    local points, value = self[name], select(i, ...)
    check_coordinate(name, value, points[1], points[#points])
    local cell, fraction = locate(value, points[1], points[#points], #points - 1)
    axes[i] = { cell = cell, fraction = fraction, stride = stride, count = #points }
    stride = stride * #points
  end
  local t = select(#axes + 1, ...)
  if not (math.type(t) and math.abs(t) < math.huge) then
    error(("grid:at: t must be a finite number, got %s"):format(t), 2)
  end
  local cell, fraction = locate(t % self.period, 0, self.period, #self.t)
  axes[#axes + 1] = { cell = cell, fraction = fraction, stride = stride, count = #self.t }
  return interpolate(u, 1, axes, 1)
end

function Grid:__tostring()
  local nodes = self.y and ("%d × %d"):format(#self.x, #self.y) or #self.x
  return ("grid of %s nodes at %d times in a period of %g"):format(nodes, #self.t, self.period)
end

return grid
