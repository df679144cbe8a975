--- How the REPL prints values: as `print` does, but a plain table shows what it holds.

-- An entry may take any of these names for its own.
local debug, io, math, next, rawget = debug, io, math, next, rawget
local table, tostring, type = table, tostring, type

local MOST_FIELDS, DEEPEST, WIDTH = 40, 2, 80

---@param value any
---@return boolean
local function is_plain_table(value)
  return type(value) == "table" and not rawget(debug.getmetatable(value) or {}, "__tostring")
end

--- The keys of the sequence, and then the others in order.
---@param value table
---@return any[] keys, integer length
local function keys_of(value)
  local keys, others = {}, {}
  while rawget(value, #keys + 1) ~= nil do
    keys[#keys + 1] = #keys + 1
  end
  for key in next, value do
    if not keys[key] then
      others[#others + 1] = key
    end
  end
  table.sort(others, function(a, b)
    return tostring(a) < tostring(b)
  end)
  local length = #keys
  return table.move(others, 1, #others, length + 1, keys), length
end

---@param value any
---@param depth integer
---@return string
local function describe(value, depth)
  if type(value) == "string" and depth > 0 then
    return (("%q"):format(value):gsub("\n", "n"))
  elseif not is_plain_table(value) then
    return tostring(value)
  elseif next(value) == nil or depth >= DEEPEST then
    return next(value) == nil and "{}" or "{...}"
  end
  local fields, keys, length = {}, keys_of(value)
  for i = 1, math.min(#keys, MOST_FIELDS) do
    local key = keys[i]
    local is_name = type(key) == "string" and key:find("^[%a_][%w_]*$")
    local label = is_name and key or "[" .. describe(key, DEEPEST) .. "]"
    fields[i] = (i > length and label .. " = " or "") .. describe(rawget(value, key), depth + 1)
  end
  fields[#fields + 1] = #keys > MOST_FIELDS and ("... %d more"):format(#keys - MOST_FIELDS) or nil
  local line = "{ " .. table.concat(fields, ", ") .. " }"
  if #line <= WIDTH and not line:find("\n") then
    return line
  end
  return "{\n  " .. table.concat(fields, ",\n"):gsub("\n", "\n  ") .. "\n}"
end

return function(...)
  local texts = table.pack(...)
  for i = 1, texts.n do
    texts[i] = describe(texts[i], 0)
  end
  if texts.n > 0 then
    io.stdout:write(table.concat(texts, "\t"), "\n")
  end
end
