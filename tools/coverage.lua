--- Reads the listings of `gcov --stdout`, prints the share of lines that ran in each folder of
--- src/ and in all of it, and fails if that is below a floor.
---
---   coverage.lua PERCENT
local floor = assert(tonumber(arg[1]), "usage: coverage.lua PERCENT")

--- Whether each line of each file ran. A header's line counts once, whichever source ran it.
---@return table<string, table<string, boolean>>
local function read_listings()
  local files, lines = {}, {}
  for line in io.lines() do
    local count, number, text = line:match("^%s*([^%s:]+):%s*(%d+):(.*)$")
    local path = number == "0" and text:match("^Source:(.*)$")
    if path then
      files[path] = files[path] or {}
      lines = files[path]
    elseif count and count ~= "-" then
      lines[number] = lines[number] or count:find("^[1-9]") ~= nil
    end
  end
  return files
end

local total, rows, by_name = { name = "total", ran = 0, lines = 0 }, {}, {}

---@param name string
local function row_of(name)
  if not by_name[name] then
    by_name[name] = { name = name, ran = 0, lines = 0 }
    rows[#rows + 1] = by_name[name]
  end
  return by_name[name]
end

for path, lines in pairs(read_listings()) do
  local folder = path:match("^(src/.-)/?[^/]*$")
  for _, row in ipairs(folder and { row_of(folder), total } or {}) do
    for _, ran in pairs(lines) do
      row.lines, row.ran = row.lines + 1, row.ran + (ran and 1 or 0)
    end
  end
end
assert(total.lines > 0, "gcov listed no line of src/; does it match the compiler?")

table.sort(rows, function(a, b) return a.name < b.name end)
rows[#rows + 1] = total
for _, row in ipairs(rows) do
  local percent = 100 * row.ran / row.lines
  print(("%-30s %5.1f%%  %5d of %5d lines"):format(row.name, percent, row.ran, row.lines))
end
if 100 * total.ran < floor * total.lines then
  io.stderr:write(("coverage: the total is below %g%%\n"):format(floor))
  os.exit(false)
end
