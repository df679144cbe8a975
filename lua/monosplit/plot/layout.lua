--- Fits curves into a frame: the axes, the points worth drawing, and a free corner for the key.
local layout = {}

-- More columns than a printed line can resolve, and a size that gnuplot's arithmetic survives.
local COLUMNS = 600
local LIMIT = 1e300

---@class monosplit.Axis on a log scale, everything is an exponent of ten
---@field log boolean
---@field low number
---@field high number
---@field step number between labelled ticks

--- Where a value lies along an axis. Zero on a log scale is at −∞; NaN and infinities are nowhere.
---@param value number
---@param log boolean
---@return number?
local function coordinate(value, log)
  if value * 0 ~= 0 or (log and value < 0) then
    return nil
  end
  value = math.max(-LIMIT, math.min(LIMIT, value + 0.0))
  return log and math.log(value > 0 and math.max(value, 1 / LIMIT) or 0, 10) or value
end

---@param curves monosplit.Curve[]
---@param field "xs"|"ys"
---@param log boolean
---@return number low
---@return number high
---@return boolean has_zero which a log scale cannot show
local function extent(curves, field, log)
  local low, high, has_zero = math.huge, -math.huge, false
  for _, curve in ipairs(curves) do
    for _, value in ipairs(curve[field]) do
      local at = coordinate(value, log)
      if at == -math.huge then
        has_zero = true
      elseif at then
        low, high = math.min(low, at), math.max(high, at)
      end
    end
  end
  return low <= high and low or 0, low <= high and high or 0, has_zero
end

--- A linear axis whose step is 1, 2 or 5 times a power of ten.
---@param low number
---@param high number
---@param ticks number
---@return monosplit.Axis
local function linear_axis(low, high, ticks)
  local least = (high - low) / ticks
  local power = 10 ^ math.floor(math.log(least, 10))
  local ratio = least / power
  local multiple = ratio <= 1 and 1 or ratio <= 2 and 2 or ratio <= 5 and 5 or 10
  return { log = false, low = low, high = high, step = multiple * power }
end

---@param curves monosplit.Curve[]
---@param field "xs"|"ys"
---@param log boolean
---@param ticks integer the most labels that fit
---@return monosplit.Axis
function layout.axis(curves, field, log, ticks)
  local low, high, has_zero = extent(curves, field, log)
  if log then
    low = math.floor(low) - (has_zero and field == "ys" and 1 or 0)
    high = math.max(math.ceil(high), low + 1)
    return { log = true, low = low, high = high, step = math.ceil((high - low) / ticks) }
  end
  local size = math.max(math.abs(low), math.abs(high))
  if high - low <= math.max(1e-12 * size, 1 / LIMIT) then
    local margin = size > 1 / LIMIT and size / 2 or 1
    return linear_axis(low - margin, high + margin, ticks)
  end
  local margin = field == "ys" and (high - low) / 20 or 0
  local from_zero = field == "xs" and low > 0 and low <= high / 10
  return linear_axis(from_zero and 0 or low - margin, high + margin, ticks)
end

---@param axis monosplit.Axis
---@param at number
---@return number # from 0 to 1
local function fraction(axis, at)
  return (at - axis.low) / (axis.high - axis.low)
end

--- Appends a column's lowest and highest points, in their order, so that no spike is lost.
---@param stroke number[][]
---@param column table
local function close_column(stroke, column)
  local a, b = column.lowest, column.highest
  if a.index > b.index then
    a, b = b, a
  end
  for _, point in ipairs({ a, b, column.ends_stroke and column.last or nil }) do
    stroke[#stroke + 1] = point ~= stroke[#stroke] and point or nil
  end
end

--- The curve as unbroken strokes of points `{ x, y }`, thinned. Zeros lie on the lower edge.
---@param curve monosplit.Curve
---@param x_axis monosplit.Axis
---@param y_axis monosplit.Axis
---@return number[][][]
function layout.strokes(curve, x_axis, y_axis)
  local strokes, column = {}, nil
  for i = 1, #curve.xs + 1 do
    local x = curve.xs[i] and coordinate(curve.xs[i], x_axis.log)
    local y = x and x > -math.huge and coordinate(curve.ys[i], y_axis.log)
    local point = y and { x, math.max(y, y_axis.low), index = i }
    local place = point and math.floor(fraction(x_axis, x) * COLUMNS)
    if column and place ~= column.place then
      column.ends_stroke = not point
      close_column(strokes[#strokes], column)
    elseif point and not column then
      strokes[#strokes + 1] = { point }
    end
    if not point then
      column = nil
    elseif column and place == column.place then
      column.lowest = point[2] < column.lowest[2] and point or column.lowest
      column.highest = point[2] > column.highest[2] and point or column.highest
      column.last = point
    else
      column = { place = place, lowest = point, highest = point, last = point }
    end
  end
  return strokes
end

local CORNERS = { "top right", "bottom left", "bottom right", "top left" }
local SAMPLES = 16

--- Marks the corners whose box holds the point (u, v) of the unit square.
local function cover(covered, u, v, width, height)
  for _, corner in ipairs(CORNERS) do
    local across = corner:find("right") and 1 - u or u
    local down = corner:find("top") and 1 - v or v
    covered[corner] = covered[corner] or (across < width and down < height)
  end
end

--- A corner where a box hides no stroke. Its width and height are fractions of the frame's.
---@param strokes number[][][]
---@param x_axis monosplit.Axis
---@param y_axis monosplit.Axis
---@param width number
---@param height number
---@return string?
function layout.free_corner(strokes, x_axis, y_axis, width, height)
  local covered = {}
  for _, stroke in ipairs(strokes) do
    for i, point in ipairs(stroke) do
      local before = stroke[i - 1] or point
      local u, v = fraction(x_axis, point[1]), fraction(y_axis, point[2])
      local du, dv = fraction(x_axis, before[1]) - u, fraction(y_axis, before[2]) - v
      local samples = math.ceil(SAMPLES * (math.abs(du) + math.abs(dv))) + 1
      for j = 0, samples - 1 do
        cover(covered, u + du * j / samples, v + dv * j / samples, width, height)
      end
    end
  end
  for _, corner in ipairs(CORNERS) do
    if not covered[corner] and width < 1 and height < 1 then
      return corner
    end
  end
end

return layout
