--- Tab completion. It follows names and integer indices, and evaluates nothing else that was typed.

-- An entry may take any of these names for its own.
local debug, ipairs, math, next, pairs, pcall = debug, ipairs, math, next, pairs, pcall
local rawget, select, table, tonumber, type = rawget, select, table, tonumber, type

local DEEPEST_INHERITANCE = 16

--- The table in which a value's missing fields are found.
---@param value any
---@return table?
local function class_of(value)
  local index = rawget(debug.getmetatable(value) or {}, "__index")
  if type(index) == "function" and type(value) == "userdata" then
    index = select(2, debug.getupvalue(index, 1)) -- where the core keeps an object's methods
  end
  return type(index) == "table" and index or nil
end

---@param value any
---@return table<any, any> fields # its own and the inherited
local function fields_of(value)
  local fields = {}
  for _ = 1, DEEPEST_INHERITANCE do
    for key, field in next, type(value) == "table" and value or {} do
      if fields[key] == nil then
        fields[key] = field
      end
    end
    value = class_of(value)
  end
  return fields
end

---@param value any
---@param path string such as `runs[1].x`
---@return any
local function follow(value, path)
  for key in path:gmatch("[%w_]+") do
    value = value[tonumber(key) or key]
  end
  return value
end

---@param variables table<string, any>
---@param text string
---@return string[] names # sorted
---@return string start # what is typed of them
local function candidates(variables, text)
  local word = text:gsub("%.%.", " "):match("[%w_.:%[%]]*$"):gsub("^.*%[([^%]]*)$", "%1")
  local path, separator, start = word:match("^(.-)([.:]?)([%w_]*)$")
  local found, owner = pcall(follow, variables, path)
  local names = {}
  if not found or (path == "") ~= (separator == "") then
    return names, start
  end
  for name, value in pairs(fields_of(owner)) do
    local is_name = type(name) == "string" and name:find("^[%a_][%w_]*$")
    local is_wanted = is_name and (start ~= "" or not name:find("^_"))
    if is_wanted and name:sub(1, #start) == start then
      names[#names + 1] = (separator ~= ":" or type(value) == "function") and name or nil
    end
  end
  table.sort(names)
  return names, start
end

---@param names string[]
---@return string
local function common_start(names)
  local common = names[1] or ""
  for _, name in ipairs(names) do
    while name:sub(1, #common) ~= common do
      common = common:sub(1, -2)
    end
  end
  return common
end

---@param names string[]
---@param width integer
---@return string
local function in_columns(names, width)
  local widest = 0
  for _, name in ipairs(names) do
    widest = math.max(widest, #name + 2)
  end
  local columns, cells = math.max(width // widest, 1), {}
  for i, name in ipairs(names) do
    cells[i] = name .. ((i % columns == 0 or i == #names) and "\n" or (" "):rep(widest - #name))
  end
  return table.concat(cells)
end

---@param variables table<string, any>
---@param text string the line up to the cursor
---@param width integer of the terminal
---@return string insertion
---@return string? choices # to show, when they have nothing more in common
return function(variables, text, width)
  if not text:find("%S") then
    return "  "
  end
  local names, start = candidates(variables, text)
  local insertion = common_start(names):sub(#start + 1)
  return insertion, insertion == "" and #names > 1 and in_columns(names, width) or nil
end
