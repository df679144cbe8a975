--- What a value given to ms.help is called in the manual.
local index = require("monosplit.help.index")
local ms = require("monosplit")

-- By the `__name` of a value's metatable.
local KINDS = {
  vector = "vectors",
  space = "ms.space",
  matrix = "matrices",
  factorization = "solving linear systems",
  ["random generator"] = "ms.random",
  ["linear map"] = "linear-maps",
  operator = "operators",
  problem = "ms.inclusion",
  schedule = "ms.schedule.power",
  solver = "ms.solver",
  ["solver state"] = "callback",
  result = "results",
  history = "history",
  comparison = "the rows",
}

--- The name of a public function or table.
---@param value any
---@return string?
local function public_name(value)
  for name, member in pairs(ms) do
    if rawequal(member, value) then
      return "ms." .. name
    end
    for inner, leaf in pairs(type(member) == "table" and member or {}) do
      if rawequal(leaf, value) then
        return ("ms.%s.%s"):format(name, inner)
      end
    end
  end
end

--- The name of an object's method, such as `x.dot`.
---@param value function
---@return string?
local function method_name(value)
  local samples = {
    x = ms.zeros(1),
    H = ms.space.euclidean(1),
    M = ms.matrix(1, 1),
    T = ms.linear.identity(1),
    A = ms.op.zero(),
    rng = ms.random(0),
  }
  for _, name in ipairs(index.names()) do
    local letter, method = name:match("^(.*):(.*)$")
    if samples[letter] and samples[letter][method] == value then
      return name
    end
  end
end

--- The constructor of a built-in operator or map, which its printed form names.
---@param kind string?
---@param text string
---@return string?
local function constructor(kind, text)
  if kind == "operator" then
    local name = text:match("^operator ([%w_]+)$") or text:match("^operator ([%w_]+) o[nf] ")
    local is_composite = text:find("[+*(·]")
    return ms.op[name] and "ms.op." .. name or is_composite and "calculus" or "ms.operator"
  end
  local name = kind == "linear map" and text:match("^linear map %(([%w_]+)[%w ]*%)")
  return name and ms.linear[name:lower()] and "ms.linear." .. name:lower() or nil
end

---@param value any not a string
---@return string?
return function(value)
  local metatable = getmetatable(value)
  local kind = type(metatable) == "table" and rawget(metatable, "__name") or nil
  if type(kind) == "string" then
    local maker = ms[kind] and "ms." .. kind
    return constructor(kind, tostring(value)) or KINDS[kind] or maker
  end
  return public_name(value) or type(value) == "function" and method_name(value) or nil
end
