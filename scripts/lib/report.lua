--- What the scripts in papers/ print: a heading, and tables with published figures beside ours.
local report = {}

--- Prints the text, with its first line underlined.
---@param text string
function report.heading(text)
  local title, rest = text:match("^([^\n]*)\n?(.*)$")
  io.write(title, "\n", ("="):rep(utf8.len(title)), "\n", rest, "\n")
end

--- A cell that holds our figure and, in brackets, the paper's.
---@param ours number
---@param published number
---@return string
function report.beside(ours, published)
  return ("%.0f (%.0f)"):format(ours, published)
end

--- A cell that holds a short vector.
---@return string
function report.point(x)
  local entries = {}
  for i = 1, #x do
    entries[i] = ("%.4f"):format(x[i])
  end
  return "(" .. table.concat(entries, ", ") .. ")"
end

local function text_of(cell)
  return math.type(cell) == "float" and ("%.3g"):format(cell) or tostring(cell)
end

--- Prints the rows in columns, the first aligned to the left and the others to the right.
---@param caption string
---@param header (string|number)[]
---@param rows (string|number)[][]
function report.table(caption, header, rows)
  local lines, widths = { header, table.unpack(rows) }, {}
  for _, line in ipairs(lines) do
    for j, cell in ipairs(line) do
      widths[j] = math.max(widths[j] or 0, utf8.len(text_of(cell)))
    end
  end
  print(caption)
  for _, line in ipairs(lines) do
    for j, cell in ipairs(line) do
      local text = text_of(cell)
      local padding = (" "):rep(widths[j] - utf8.len(text))
      io.write("  ", j == 1 and text .. padding or " " .. padding .. text)
    end
    io.write("\n")
  end
  print()
end

--- Prints a table that is given by its columns.
---@param caption string
---@param header (string|number)[]
---@param columns (string|number)[][]
function report.columns(caption, header, columns)
  local rows = {}
  for j, column in ipairs(columns) do
    for i, cell in ipairs(column) do
      rows[i] = rows[i] or {}
      rows[i][j] = cell
    end
  end
  report.table(caption, header, rows)
end

return report
