--- Writes columns as aligned text, CSV, Markdown or LaTeX. A string stays text in each of them.
local as_latex = require("monosplit.comparison.latex")
local cells = require("monosplit.comparison.cells")

---@class monosplit.Column
---@field title string
---@field values table<integer, string|number> by row; a gap is an empty cell
---@field format? string how a number is rounded for reading

local function rounded(value, column)
  return cells.number(value, column.format or "%.10g")
end

local function is_numeric(column)
  for _, value in pairs(column.values) do
    if type(value) ~= "number" then
      return false
    end
  end
  return true
end

-- The titles and then each row, as lists of strings.
local function lines_of(columns, count, text, number)
  local lines = {}
  for i = 0, count do
    local line = {}
    for j, column in ipairs(columns) do
      local value = i == 0 and column.title or column.values[i]
      line[j] = type(value) == "number" and number(value, column) or text(value or "")
    end
    lines[i + 1] = line
  end
  return lines
end

-- Pads each column to one width, with numbers to the right.
local function aligned(lines, columns)
  for j, column in ipairs(columns) do
    local width, right = 3, is_numeric(column)
    for _, line in ipairs(lines) do
      width = math.max(width, cells.width(line[j]))
    end
    for _, line in ipairs(lines) do
      local padding = (" "):rep(width - cells.width(line[j]))
      line[j] = right and padding .. line[j] or line[j] .. padding
    end
  end
  return lines
end

local function joined(lines, before, between, after)
  local texts = {}
  for i, line in ipairs(lines) do
    texts[i] = before .. table.concat(line, between) .. after .. "\n"
  end
  return table.concat(texts)
end

local CONTROL = "[\0-\31\127]"

local function terminal_text(text)
  return (text:gsub(CONTROL, function(character)
    return character == "\n" and "\\n" or ("\\x%02X"):format(character:byte())
  end))
end

-- A spreadsheet runs a cell that starts like a formula, even in quotes, unless an apostrophe leads.
local function csv_text(text)
  local formula = text:find("^[\0- ]*[=+@-]") or text:find("^[\t\r]")
  local padded = text:find("^ ") or text:find(" $")
  if formula or padded or text:find('[\0-\31",;#]') or tonumber(text) then
    return '"' .. (formula and "'" or "") .. text:gsub('"', '""') .. '"'
  end
  return text
end

local function markdown_text(text)
  local escaped = text:gsub("()([\\`*_%[%]<>|&~$])", function(at, character)
    local inside_word = at > 1 and text:find("^[0-9A-Za-z]_[0-9A-Za-z]", at - 1)
    return inside_word and character or "\\" .. character
  end)
  return (escaped:gsub("\r?\n", "<br>"):gsub(CONTROL, " "))
end

local function latex_text(text)
  return as_latex((text:gsub(CONTROL, " ")))
end

local function latex_number(value, column)
  local text = rounded(value, column)
  if text == "nan" then
    return "NaN"
  elseif value == 0 then
    return "$0$"
  end
  return "$" .. text:gsub("inf", "\\infty"):gsub("e%+?(%-?)0*([0-9]+)", " \\times 10^{%1%2}") .. "$"
end

---@type table<string, fun(columns: monosplit.Column[], count: integer): string>
local formats = {}

function formats.text(columns, count)
  local lines = aligned(lines_of(columns, count, terminal_text, rounded), columns)
  return (joined(lines, "", "  ", ""):gsub("%f[ ] +\n", "\n"))
end

function formats.csv(columns, count)
  return joined(lines_of(columns, count, csv_text, cells.exact), "", ",", "")
end

function formats.markdown(columns, count)
  local lines, rule = aligned(lines_of(columns, count, markdown_text, rounded), columns), {}
  for j, column in ipairs(columns) do
    rule[j] = ("-"):rep(cells.width(lines[1][j]) - 1) .. (is_numeric(column) and ":" or "-")
  end
  table.insert(lines, 2, rule)
  return joined(lines, "| ", " | ", " |")
end

function formats.latex(columns, count)
  local lines, sides = aligned(lines_of(columns, count, latex_text, latex_number), columns), {}
  for j, column in ipairs(columns) do
    sides[j] = is_numeric(column) and "r" or "l"
  end
  local header = joined({ table.remove(lines, 1) }, "", " & ", " \\\\")
  local rule = "\\hline\\noalign{\\smallskip}\n" -- or an exponent would touch it
  local body = rule .. header .. rule .. joined(lines, "", " & ", " \\\\")
  return ("\\begin{tabular}{%s}\n%s\\hline\n\\end{tabular}\n"):format(table.concat(sides), body)
end

return formats
