--- Writes the gnuplot script that draws a chart on standard output.
local layout = require("monosplit.plot.layout")

-- Okabe and Ito's colours, less the yellow. Seven colours and six dashes give 42 distinct lines.
local COLOURS = { "#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9" }
local DASHES = { "solid", "(8,5)", "(1,4)", "(10,4,1,4)", "(4,4)", "(10,4,1,4,1,4)" }

local CAIRO = " font 'Helvetica,9' rounded dl 1.8"

-- Each takes the width and the height, in its own `unit`s to one of the user's.
local TERMINALS = {
  text = { unit = 1, "dumb size %s,%s noenhanced nofeed" },
  svg = { unit = 120, "svg size %s,%s font 'Helvetica,14' background 'white' rounded" },
  png = { unit = 300, "pngcairo size %s,%s fontscale 3.1 lw 2.8" .. CAIRO },
  pdf = { unit = 1, "pdfcairo size %sin,%sin fontscale 0.75 lw 0.7" .. CAIRO },
}

-- In inches: a character and a row of the key, its line sample, and what lies around the frame.
local CHARACTER, ROW, SAMPLE, MARGIN = 0.068, 0.19, 0.65, 0.75
local TALLEST_KEY = 25

---@param value number
---@return string # with a decimal point in any locale
local function number(value)
  return (("%.17g"):format(value):gsub("[^0-9e+-]+", "."))
end

--- Valid UTF-8 with no control character but the newline.
---@param text string
---@return string
local function printable(text)
  local _, bad = utf8.len(text)
  while bad do
    text = text:sub(1, bad - 1) .. "?" .. text:sub(bad + 1)
    _, bad = utf8.len(text, bad)
  end
  return (text:gsub("[\0-\9\11-\31\127]", " "):gsub("\xEF\xBF[\xBE\xBF]", "?"))
end

--- A string in which every byte is an octal escape, so that none is a quote, a macro or a command.
---@param text string
---@param format string
---@return string
local function quote(text, format)
  text = printable(text)
  if format == "svg" then
    -- This terminal passes "&#x" on as markup.
    text = text:gsub("&#x", "&#x26;#x")
  end
  return '"' .. text:gsub(".", function(byte)
    return ("\\%03o"):format(byte:byte())
  end) .. '"'
end

---@param axis monosplit.Axis
---@param at number
---@return string
local function position(axis, at)
  return number(axis.log and 10 ^ at or at)
end

---@param name "x"|"y"
---@param axis monosplit.Axis
---@param is_text boolean
---@return string
local function set_axis(name, axis, is_text)
  local range = ("set %srange [%s:%s]\n"):format(
    name, position(axis, axis.low), position(axis, axis.high))
  if not axis.log then
    local format = is_text and "%g" or "%h"
    return range .. ("set %stics %s format '%s'"):format(name, number(axis.step), format)
  end
  local ticks = {}
  for power = axis.low, axis.high do
    local label = (is_text and "'1e%d'" or "'10^{%d}'"):format(power)
    label = is_text and label or label:gsub("-", "−")
    if power % axis.step == 0 then
      ticks[#ticks + 1] = ("%s 1e%d"):format(label, power)
    end
  end
  return range .. ("set logscale %s\nset %stics (%s)"):format(name, name, table.concat(ticks, ","))
end

--- The key goes where it hides nothing: in a free corner, or else below the frame.
---@param frame table
---@param chart monosplit.Chart
---@param options table
---@return string command
---@return number height in inches, of a key below the frame in a file
local function set_key(frame, chart, options)
  local strokes, longest = {}, 0
  for i, curve in ipairs(chart.curves) do
    table.move(frame[i], 1, #frame[i], #strokes + 1, strokes)
    longest = math.max(longest, utf8.len(printable(curve.label)))
  end
  local width = (longest * CHARACTER + SAMPLE) / (options.size[1] - MARGIN)
  local height = (#chart.curves + 0.7) * ROW / (options.size[2] - MARGIN)
  local corner = options.file and layout.free_corner(strokes, frame.x, frame.y, width, height)
  local place = corner and "inside " .. corner or options.file and "below height 1" or "below"
  local spacing = (options.format == "png" or options.format == "pdf") and "1.15" or "1"
  local rows = math.ceil(#chart.curves / math.max(1 // width, 1))
  return ("set key %s Left reverse noenhanced samplen 3.5 spacing %s"):format(place, spacing),
    options.file and not corner and (rows + 1) * ROW or 0
end

--- Appends a data block of the strokes, and one of those that are a single point.
---@param lines string[]
---@param frame table
---@param i integer
---@return boolean has_points
local function add_data(lines, frame, i)
  local points = {}
  -- An undefined point keeps a curve with no stroke in the key.
  lines[#lines + 1] = ("$line%d << END\n%s NaN\n"):format(i, position(frame.x, frame.x.low))
  for _, stroke in ipairs(frame[i]) do
    for _, point in ipairs(stroke) do
      lines[#lines + 1] = position(frame.x, point[1]) .. " " .. position(frame.y, point[2])
    end
    points[#points + 1] = #stroke == 1 and lines[#lines] or nil
    lines[#lines + 1] = ""
  end
  lines[#lines + 1] = ("END\n$points%d << END\n%s\nEND"):format(i, table.concat(points, "\n"))
  return #points > 0
end

---@param lines string[]
---@param frame table
---@param chart monosplit.Chart
---@param format string
local function add_curves(lines, frame, chart, format)
  local clauses = {}
  for i, curve in ipairs(chart.curves) do
    local colour = format == "text" and "lt " .. i or ("lc '%s'"):format(COLOURS[(i - 1) % 7 + 1])
    local dash = format == "text" and "" or "lw 2 dt " .. DASHES[(i - 1) % #DASHES + 1]
    local title = quote(curve.label:gsub("\n", " "), format)
    clauses[#clauses + 1] = ("$line%d using 1:2 with lines %s %s title %s"):format(
      i, colour, dash, title)
    if add_data(lines, frame, i) then
      local clause = "$points%d using 1:2 with points %s pt 7 ps %s notitle"
      clauses[#clauses + 1] = clause:format(i, colour, format == "png" and "2" or "0.5")
    end
  end
  lines[#lines + 1] = "plot " .. table.concat(clauses, ", ")
end

---@param chart monosplit.Chart
---@param options table
---@return string
return function(chart, options)
  local format, size = options.format, options.size
  local terminal, is_text = TERMINALS[format], format == "text"
  local across = is_text and math.max(size[1] // 12, 2) or size[1] * 1.6
  local down = is_text and size[2] // 3 or size[2] * 2.5
  local frame = {
    x = layout.axis(chart.curves, "xs", options.log_x or false, across),
    y = layout.axis(chart.curves, "ys", chart.log_y, down),
  }
  for i, curve in ipairs(chart.curves) do
    frame[i] = layout.strokes(curve, frame.x, frame.y)
  end
  local key, key_height = set_key(frame, chart, options)
  local height = size[2] + (options.may_grow and math.min(key_height, TALLEST_KEY) or 0)
  local title, ylabel = options.title or "", options.ylabel or chart.ylabel
  if is_text then
    -- A terminal cannot turn text on its side.
    title, ylabel = title .. (title ~= "" and ylabel ~= "" and "\n" or "") .. ylabel, ""
  end
  local lines = {
    "set encoding utf8",
    "set terminal " .. terminal[1]:format(
      number(size[1] * terminal.unit), number(height * terminal.unit)),
    is_text and "set tics nomirror scale 0" or "set tics nomirror out scale 0.6",
    is_text and "set border 3" or "set border 3 back\nset grid back lt 1 lc '#E8E8E8' lw 0.6",
    set_axis("x", frame.x, is_text),
    set_axis("y", frame.y, is_text),
    key,
    ("set title %s noenhanced"):format(quote(title, format)),
    ("set xlabel %s noenhanced"):format(quote(options.xlabel or chart.xlabel, format)),
    ("set ylabel %s noenhanced"):format(quote(ylabel, format)),
  }
  if format == "svg" then
    -- This terminal's lines of text are taller than the others'.
    lines[#lines + 1] = "set xtics offset 0,0.3\nset xlabel offset 0,0.6\nset title offset 0,-0.6"
  end
  add_curves(lines, frame, chart, format)
  return table.concat(lines, "\n") .. "\n"
end
