--- Tables of parameters and defaults, from what the core itself validates against.
local index = require("monosplit.help.index")
local ms = require("monosplit.core")
local reference = require("monosplit.core.reference")

local parameters = {}

local TAKES = {
  number = "number",
  sequence = "sequence",
  flag = "boolean",
  anchor = "point or map",
  errors = "function of k",
}
local FIXED_DEFAULTS = { anchor = "x0", errors = "none" }

---@param parameter table
---@return string
local function default(parameter)
  if FIXED_DEFAULTS[parameter.type] then
    return FIXED_DEFAULTS[parameter.type]
  elseif parameter.type == "flag" then
    return tostring(parameter.scale ~= 0)
  elseif parameter.scale ~= parameter.scale then
    return "automatic"
  elseif parameter.exponent == 0 then
    return ("%g"):format(parameter.scale)
  end
  return tostring(ms.schedule.power(parameter.scale, parameter.exponent, parameter.shift))
end

--- The letter that the formulas use, if the table at the top of their page has it.
---@param name string
---@return string
local function symbol(name)
  for _, entry in ipairs(index.find(name:match("[^.]*$"))) do
    if entry.row and entry.block.header[2] == "Symbol" then
      local _, position = entry.row[1]:match("^(.-)`" .. entry.name .. "`"):gsub(",", "")
      return entry.row[2]:match("^" .. ("[^,]*, "):rep(position) .. "([^,]*)")
    end
  end
  return ""
end

---@param header string[]
---@param rows string[][]
---@return monosplit.Block?
local function table_of(header, rows)
  return #rows > 0 and { kind = "table", header = header, rows = rows } or nil
end

---@param name string
---@return monosplit.Block?
function parameters.of_method(name)
  local rows = {}
  for i, row in ipairs(index.methods[name]) do
    rows[i] = { row.name, symbol(row.name), TAKES[row.type], default(row), row.theorem or "" }
  end
  return table_of({ "Parameter", "Symbol", "Takes", "Default", "Theorem" }, rows)
end

---@param name string in full, such as "ms.op.l1"
---@return monosplit.Block?
function parameters.of_operator(name)
  local rows = {}
  for i, row in ipairs(reference.recipes[name:match("^ms%.op%.(.*)")] or {}) do
    rows[i] = { row.name, row.takes, row.default and ("%g"):format(row.default) or "required" }
  end
  return table_of({ "Argument", "Takes", "Default" }, rows)
end

--- The methods that have this parameter, alone or in a group such as `source`.
---@param name string
---@return monosplit.Block?
function parameters.uses(name)
  local rows = {}
  for _, method in ipairs(reference.methods) do
    for _, row in ipairs(method) do
      if ("." .. row.name .. "."):find("." .. name .. ".", 1, true) then
        rows[#rows + 1] = { method.name, row.name, default(row), row.theorem or "" }
      end
    end
  end
  return table_of({ "Method", "Parameter", "Default", "Theorem" }, rows)
end

---@return string[]
function parameters.names()
  local names = {}
  for _, method in ipairs(reference.methods) do
    for _, row in ipairs(method) do
      names[#names + 1] = row.name
    end
  end
  return names
end

return parameters
