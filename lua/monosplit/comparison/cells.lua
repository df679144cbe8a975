--- Numbers as text, and the order and width of text. None of it depends on the locale.
local cells = {}

--- A number in the given format of string.format, with a point for its decimal mark.
---@param value number
---@param format string
---@return string
function cells.number(value, format)
  if value ~= value then
    return "nan"
  elseif value == math.huge or value == -math.huge then
    return value > 0 and "inf" or "-inf"
  elseif math.type(value) == "integer" then
    return ("%d"):format(value)
  end
  return (format:format(value):gsub("[^0-9e+-]+", "."))
end

--- A number with as many digits as it needs to be read back.
---@param value number
---@return string
function cells.exact(value)
  for _, format in ipairs({ "%.15g", "%.16g" }) do
    local text = cells.number(value, format)
    if tonumber(text) == value then
      return text
    end
  end
  return cells.number(value, "%.17g")
end

--- Orders numbers by size and before strings, and strings by their bytes.
---@param a string|number
---@param b string|number
---@return boolean
function cells.precedes(a, b)
  if type(a) ~= type(b) then
    return type(a) == "number"
  elseif type(a) == "number" then
    return a < b
  end
  local i = 1
  while i <= #a and a:byte(i) == b:byte(i) do
    i = i + 1
  end
  return (a:byte(i) or -1) < (b:byte(i) or -1)
end

-- The first and last code points of the main blocks that do not take one column, and their width.
local WIDTHS = {
  { 0x0300, 0x036F, 0 }, -- accents
  { 0x200B, 0x200F, 0 }, -- joiners
  { 0x20D0, 0x20FF, 0 }, -- accents for symbols
  { 0xFE00, 0xFE0F, 0 }, -- variation selectors
  { 0x2E80, 0xA4CF, 2 }, -- Chinese and Japanese
  { 0xAC00, 0xD7A3, 2 }, -- Korean
  { 0xFF01, 0xFF60, 2 }, -- full-width forms
  { 0x1F300, 0x1FAFF, 2 }, -- emoji
  { 0x20000, 0x3FFFD, 2 }, -- rare ideographs
}

local function width_of(code)
  for _, block in ipairs(WIDTHS) do
    if block[1] <= code and code <= block[2] then
      return block[3]
    end
  end
  return 1
end

--- The columns that the text takes on a terminal.
---@param text string
---@return integer
function cells.width(text)
  if not utf8.len(text) then
    return #text
  end
  local width = 0
  for _, code in utf8.codes(text) do
    width = width + width_of(code)
  end
  return width
end

return cells
