--- Turns results, comparisons and vectors into curves.
local ms = require("monosplit.core")
local misuse = require("monosplit.plot.misuse")
local shared = require("monosplit.misuse")

---@class monosplit.Curve
---@field label string?
---@field xs number[]
---@field ys number[]

---@class monosplit.Chart
---@field curves monosplit.Curve[]
---@field xlabel string
---@field ylabel string
---@field log_y boolean

local VECTOR = getmetatable(ms.zeros(1))
local MATRIX = getmetatable(ms.matrix(1, 1))
local NAN = 0 / 0
local HEADROOM = 1e4 -- how far above the other curves a diverged run is followed
local FIELDS = { iterations = "k", error = "distance" }
local LABELS = { time = "time (s)", step = "step length", objective = "|objective − optimum|" }
local ABSENT = {
  error = "has no error: solve with stop = { distance = 0, to = solution }",
  objective = "has no objective: one of its operators has no value",
}

---@param set table
---@return any[] keys numbers first, and each kind in rising order
local function sorted_keys(set)
  local keys = {}
  for key in pairs(set) do
    keys[#keys + 1] = key
  end
  table.sort(keys, function(a, b)
    if math.type(a) and math.type(b) then
      return a < b
    end
    return type(a) .. tostring(a) < type(b) .. tostring(b)
  end)
  return keys
end

---@param outer string?
---@param inner any
---@return string
local function join(outer, inner)
  return outer and ("%s: %s"):format(outer, inner) or tostring(inner)
end

--- Appends `{ label, result }` or `{ label, vector }` to `items` for everything in `data`.
---@param label string?
---@param items table[]
---@param depth integer
local function collect(data, label, items, depth)
  local is_list = getmetatable(data) ~= nil -- such as a comparison, whatever its other keys
  data = shared.own_entries(data)
  if shared.is_object(data, VECTOR) then
    items[#items + 1] = { label = label, vector = data }
  elseif shared.is_object(data, MATRIX) and select(2, data:shape()) == 1 then
    items[#items + 1] = { label = label, vector = data:column(1) }
  elseif type(data) ~= "table" or depth > 8 then
    local what = label and ("'%s'"):format(label) or "data"
    misuse.wrong(what, "a result, a comparison, a vector or a table of them", data)
  elseif type(data.status) == "string" and (data.result or data.status == "error") then
    items[#items + 1] = data.result and { label = join(label, data.label), result = data.result }
  elseif type(data.status) == "string" then
    items[#items + 1] = { label = label, result = data }
  elseif math.type(data[1]) then
    items[#items + 1] = { label = label, vector = data }
  else
    local keys = sorted_keys(data)
    if #data > 0 and (#keys == #data or is_list) then
      for _, element in ipairs(data) do
        collect(element, label, items, depth + 1)
      end
    else
      for _, key in ipairs(keys) do
        collect(data[key], join(label, key), items, depth + 1)
      end
    end
  end
end

--- Names unlabelled results by their method, and numbers the curves that share a name.
---@param items table[]
local function complete_labels(items)
  local uses = {}
  for i, item in ipairs(items) do
    local number = #items > 1 and tostring(i) or ""
    item.label = item.label or type(item.result) == "table" and item.result.method or number
    uses[item.label] = (uses[item.label] or 0) + 1
  end
  for i, item in ipairs(items) do
    if uses[item.label] > 1 then
      item.label = ("%s (%d)"):format(item.label, i)
    end
  end
end

---@param items table[]
---@param options table
---@return monosplit.Chart
local function signals(items, options)
  if options.x or options.y then
    misuse.fail("x and y choose from a history, and a vector has none; see xlabel and ylabel")
  end
  local chart = { curves = {}, xlabel = "index", ylabel = "", log_y = false }
  for i, item in ipairs(items) do
    local is_vector = getmetatable(item.vector) == VECTOR
    local nodes = is_vector and item.vector:space():nodes()
    local xs = nodes and nodes:totable() or {}
    local ys = is_vector and item.vector:totable() or item.vector
    for j = 1, #ys do
      xs[j] = xs[j] or j
      if not math.type(ys[j]) then
        misuse.wrong(("entry %d of a vector in data"):format(j), "a number", ys[j])
      end
    end
    chart.xlabel = nodes and "t" or chart.xlabel
    chart.curves[i] = { label = item.label, xs = xs, ys = ys }
  end
  return chart
end

--- The objective of the run that ended with the least residual. The least objective would not do:
--- it may belong to a point that breaks a constraint.
---@param items table[]
---@return number objective
---@return number doubt how far it moved in the last tenth of that run
local function best_objective(items)
  local best
  for _, item in ipairs(items) do
    local result = item.result
    local usable = result.objective and (result.objective + result.residual) * 0 == 0
    best = usable and (not best or result.residual < best.residual) and result or best
  end
  if not best then
    misuse.fail("no run ended at a finite objective; give optimum")
  end
  local late = best.history[math.ceil(0.9 * #best.history)] or best
  local doubt = math.abs((late.objective or NAN) - best.objective)
  return best.objective, doubt < math.huge and doubt or 0
end

---@param item table
---@param x string
---@param y string
---@return monosplit.Curve
local function trace(item, x, y)
  local history = type(item.result) == "table" and shared.own_entries(item.result.history) or nil
  if type(history) ~= "table" then
    misuse.fail("'%s' has no history: solve with history = true", item.label)
  end
  local curve, found = { label = item.label, xs = {}, ys = {} }, #history == 0
  for i, record in ipairs(history) do
    if type(record) ~= "table" then
      misuse.wrong(("record %d of a history in data"):format(i), "a table", record)
    end
    local value = record[FIELDS[y] or y]
    curve.xs[i], curve.ys[i], found = record[FIELDS[x] or x], value or NAN, found or value
  end
  if not found and ABSENT[y] then
    misuse.fail("'%s' %s", item.label, ABSENT[y])
  end
  return curve
end

--- Ends each diverged run's curve well above the others, which its overflow would squeeze flat.
---@param curves monosplit.Curve[]
---@param items table[]
local function trim_diverged(curves, items)
  local diverged, highest = {}, 0
  for i, curve in ipairs(curves) do
    local is_diverged = items[i].result.status == "diverged"
    diverged[#diverged + 1] = is_diverged and curve or nil
    for _, value in ipairs(is_diverged and { curve.ys[1] } or curve.ys) do
      highest = value > highest and value < math.huge and value or highest
    end
  end
  for _, curve in ipairs(#diverged < #curves and diverged or {}) do
    for i, value in ipairs(curve.ys) do
      curve.ys[i] = value <= HEADROOM * highest and value or NAN
    end
  end
end

---@param items table[]
---@param options table
---@return monosplit.Chart
local function histories(items, options)
  local x, y = options.x or "iterations", options.y or "residual"
  local chart = { curves = {}, xlabel = LABELS[x] or x, ylabel = LABELS[y] or y, log_y = true }
  for i, item in ipairs(items) do
    chart.curves[i] = trace(item, x, y)
  end
  if y == "objective" then
    local optimum, doubt = options.optimum, -1
    if not optimum then
      optimum, doubt = best_objective(items)
    end
    for _, curve in ipairs(chart.curves) do
      for i, value in ipairs(curve.ys) do
        local gap = math.abs(value - optimum)
        curve.ys[i] = gap > doubt and gap or NAN
      end
    end
    chart.ylabel = options.optimum and chart.ylabel or "|objective − best|"
  end
  trim_diverged(chart.curves, items)
  return chart
end

---@param data any
---@param options table
---@return monosplit.Chart
return function(data, options)
  local items = {}
  collect(data, nil, items, 0)
  if #items == 0 then
    misuse.fail("there is nothing to draw: data is empty, or every run failed")
  end
  for _, item in ipairs(items) do
    if (item.vector == nil) ~= (items[1].vector == nil) then
      misuse.fail("results and vectors cannot share a plot; a result's vector is result.x")
    end
  end
  complete_labels(items)
  return (items[1].vector and signals or histories)(items, options)
end
