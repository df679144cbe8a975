--- Reads the options of ms.plot.
local misuse = require("monosplit.plot.misuse")

---@class monosplit.PlotOptions
---@field file string? ends in .svg, .png or .pdf; without it the plot is printed
---@field x "iterations"|"evaluations"|"time"?
---@field y "residual"|"error"|"objective"|"step"?
---@field optimum number? what y = "objective" is measured from
---@field title string?
---@field xlabel string?
---@field ylabel string?
---@field log_x boolean?
---@field size number[]? width and height: inches in a file, characters on the terminal

local NAMES = { "file", "x", "y", "optimum", "title", "xlabel", "ylabel", "log_x", "size" }
local TYPES = { optimum = "number", log_x = "boolean", size = "table" }
local CHOICES = {
  x = { "iterations", "evaluations", "time" },
  y = { "residual", "error", "objective", "step" },
}
local FORMATS = { svg = true, png = true, pdf = true }
local INCHES = { unit = "inches", least = 2, most = 30, default = { 5, 3.4 } }
local CHARACTERS = { unit = "characters", least = 12, most = 1000, default = { 79, 24 } }

---@param file string?
---@return string
local function format_of(file)
  local format = file and (file:match("%.([^.]*)$") or ""):lower()
  if file and (not FORMATS[format] or file:find("\0", 1, true)) then
    misuse.wrong("file", "a name that ends in .svg, .png or .pdf", file)
  end
  return format or "text"
end

---@param size any[]?
---@param scale table INCHES or CHARACTERS
---@return number[]
local function read_size(size, scale)
  size = size or scale.default
  for i, side in ipairs({ "width", "height" }) do
    if not (math.type(size[i]) and size[i] >= scale.least and size[i] <= scale.most) then
      local wanted = ("from %d to %d %s"):format(scale.least, scale.most, scale.unit)
      misuse.wrong(("size[%d], the %s,"):format(i, side), wanted, size[i])
    end
  end
  return size
end

--- A checked copy, with `size` filled in and `format` and `may_grow` added.
---@param given monosplit.PlotOptions|string|nil
---@return table
return function(given)
  given = type(given) == "string" and { file = given } or given
  if given ~= nil and type(given) ~= "table" then
    misuse.wrong("options", "a table or a file name", given)
  end
  local options = {}
  for name, value in pairs(given or {}) do
    misuse.require_known("option", name, NAMES)
    if type(value) ~= (TYPES[name] or "string") then
      misuse.wrong(name, "a " .. (TYPES[name] or "string"), value)
    elseif CHOICES[name] then
      misuse.require_known(name, value, CHOICES[name])
    end
    options[name] = value
  end
  if options.optimum and options.y ~= "objective" then
    misuse.fail('optimum goes with y = "objective"')
  elseif options.optimum and options.optimum * 0 ~= 0 then
    misuse.wrong("optimum", "finite", options.optimum)
  end
  options.format = format_of(options.file)
  options.may_grow = options.size == nil
  options.size = read_size(options.size, options.file and INCHES or CHARACTERS)
  return options
end
