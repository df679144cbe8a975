--- Finds the public functions in the live module, and what types/ says of their parameters.
local lfs = require("lfs")

local interface = {}

--- From a name such as "op.l1" or "Vector.dot" to a list of `{ name, type }`, with its `overload`.
function interface.signatures(folder)
  local signatures = {}
  for file in lfs.dir(folder) do
    local parameters = {}
    for line in file:find("%.lua$") and io.lines(folder .. "/" .. file) or function() end do
      local name, kind = line:match("^%-%-%-@param ([%w_.]+)%?? (%S+)")
      local owner, separator, member = line:match("^function (%w+)([.:])([%w_]+)")
      parameters[#parameters + 1] = name and { name = name, type = kind }
      parameters.overload = line:match("^%-%-%-@overload fun(%b())") or parameters.overload
      if separator == ":" then
        table.insert(parameters, 1, { name = "self", type = "monosplit." .. owner })
      end
      if owner then
        signatures[owner .. "." .. member], parameters = parameters, {}
      end
    end
  end
  return signatures
end

--- The parameters of a function written in Lua.
function interface.own_signature(f)
  local parameters = {}
  for i = 1, debug.getinfo(f, "u").nparams do
    parameters[i] = { name = debug.getlocal(f, i) }
  end
  return parameters
end

local function add_functions(found, owner, members)
  for name, member in pairs(members) do
    if type(member) == "function" then
      found[owner .. "." .. name] = member
    elseif type(member) == "table" and owner == "ms" then
      add_functions(found, name, member)
    end
  end
end

-- A class written in C keeps its methods in an upvalue.
local function methods_of(metatable)
  local _, upvalue = debug.getupvalue(metatable.__tostring, 1)
  local in_c = debug.getinfo(metatable.__tostring, "S").what == "C"
  local methods = in_c and upvalue or metatable.__index
  return type(methods) == "table" and methods or {}
end

--- From name to function: those of the module, and the methods and metamethods of `objects`.
function interface.functions(module, objects)
  local found = {}
  add_functions(found, "ms", module)
  for class, object in pairs(objects) do
    add_functions(found, class, getmetatable(object))
    add_functions(found, class, methods_of(getmetatable(object)))
  end
  return found
end

--- A key like no other, which makes the module list those that it knows.
interface.STRANGER = ("q"):rep(30)

--- The names that the error of this call offers.
function interface.offered(f, ...)
  local ok, message = pcall(f, ...)
  local list = not ok and (message:match("choose from (.*)") or message:match("fields are (.*)"))
  local names = {}
  for name in (list or ""):gsub(" and ", " "):gmatch("[%w_]+") do
    names[#names + 1] = name
  end
  return names
end

return interface
