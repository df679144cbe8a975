--- Compiles the entries of a REPL so that their top-level locals outlive them. Such a local is kept
--- as the upvalue of a closure, and later entries are joined to that same variable.

-- An entry may take any of these names for its own.
local debug, ipairs, load, next, pairs, table = debug, ipairs, load, next, pairs, table
local globals, setmetatable = _G, setmetatable

local KEYWORDS = {}
for word in ([[and break do else elseif end false for function goto if in local nil not or repeat
  return then true until while]]):gmatch("%a+") do
  KEYWORDS[word] = true
end

local CHUNK = "=stdin"

---@class monosplit.Scope
---@field locals table<string, function> a closure that returns the local, its only upvalue
local Scope = {}
Scope.__index = Scope

--- Every word that could name a variable, once.
---@param text string
---@return string[]
local function words_of(text)
  local words, seen = {}, { _ENV = true }
  for word in text:gmatch("[A-Za-z_][A-Za-z0-9_]*") do
    if not KEYWORDS[word] and not seen[word] then
      words[#words + 1], seen[word] = word, true
    end
  end
  return words
end

--- Code that hands over a closure for each word. The compiler settles which ones are locals.
---@param text string
---@return string
local function epilogue(text)
  local fields = {}
  for i, word in ipairs(text:find("%f[%w_]local%f[^%w_]") and words_of(text) or {}) do
    fields[i] = ("%s = function() return %s end"):format(word, word)
  end
  return (";__keep({ %s })"):format(table.concat(fields, ", "))
end

---@param closures table<string, function>
function Scope:keep(closures)
  for name, closure in pairs(closures) do
    local upvalue = debug.getupvalue(closure, 1)
    if upvalue == name then
      self.locals[name] = closure
    elseif not upvalue then -- a <const> that the compiler folded
      local value = closure()
      self.locals[name] = function()
        return value
      end
    end
  end
end

--- Makes a function of code whose syntax is sound.
---@param code string
---@param line integer the number of its first line
---@return function?, string? message
function Scope:bind(code, line)
  local names = { "__keep", "__pass" }
  for _, word in ipairs(words_of(code)) do
    names[#names + 1] = self.locals[word] and word or nil
  end
  local source = "local %s = ... %sreturn function(...) %s end"
  source = source:format(table.concat(names, ", "), ("\n"):rep(line - 1), code)
  local chunk, message = load(source, CHUNK, "t")
  if not chunk then
    return nil, message
  end
  local entry = chunk(function(closures)
    self:keep(closures)
  end, function(...)
    return ...
  end)
  for i = 1, debug.getinfo(entry, "u").nups do
    local closure = self.locals[debug.getupvalue(entry, i)]
    if closure then
      debug.upvaluejoin(entry, i, closure, 1)
    end
  end
  return entry
end

---@param message string
---@return boolean
local function ends_too_soon(message)
  return message:find("near <eof>$") ~= nil
end

--- Compiles an expression list, which the function returns, or else statements.
---@param text string whole lines
---@param line integer the number of the first
---@return function? entry
---@return string? message # of a syntax error
---@return boolean? unfinished # more lines could mend it
function Scope:compile(text, line)
  local is_expression, as_expression = load("return " .. text, CHUNK, "t")
  if is_expression then
    -- As an argument, a call is no tail call, so its errors have a line. A final `;` fails here.
    return self:bind("return __pass(" .. text .. ")", line)
      or self:bind("(function(...) return " .. text .. " end)()", line)
  end
  if load(text, CHUNK, "t") then
    -- Nothing may follow a `return`.
    local entry = self:bind(text .. epilogue(text), line)
    if entry then
      return entry
    end
    return self:bind(text, line)
  end
  local _, message = load(("\n"):rep(line - 1) .. text, CHUNK, "t")
  return nil, message, ends_too_soon(message) or ends_too_soon(as_expression)
end

--- The locals and the globals, by name.
---@return table<string, any>
function Scope:variables()
  local variables = {}
  for name, value in next, globals do
    variables[name] = value
  end
  for name, closure in pairs(self.locals) do
    variables[name] = closure()
  end
  return variables
end

---@return monosplit.Scope
return function()
  return setmetatable({ locals = {} }, Scope)
end
