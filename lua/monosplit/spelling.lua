--- Suggestions for a misspelt name.
local spelling = {}

--- The edits that turn a into b: insertions, deletions, changes, and swaps of two neighbours.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local rows = {}
  for i = 0, #a do
    local row, above = { [0] = i }, rows[i - 1]
    for j = 1, #b do
      local change = a:byte(i) == b:byte(j) and 0 or 1
      row[j] = i == 0 and j or math.min(row[j - 1] + 1, above[j] + 1, above[j - 1] + change)
      if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
        row[j] = math.min(row[j], rows[i - 2][j - 2] + 1)
      end
    end
    rows[i] = row
  end
  return rows[#a][#b]
end

--- The first of the closest names, or nothing if all are far off.
---@param word string
---@param names string[]
---@return string?
function spelling.nearest(word, names)
  word = word:sub(1, 60):lower()
  local best, least = nil, #word // 3 + 2
  for _, name in ipairs(names) do
    local lower = name:lower()
    local edits = math.abs(#word - #lower) -- exact if one holds the other, and else a lower bound
    if not (lower:find(word, 1, true) or word:find(lower, 1, true)) then
      edits = edits < least and distance(word, lower) or edits
    elseif math.min(#word, #name) >= 3 then
      edits = math.min(edits, 2 + edits / 100)
    end
    if edits < least and edits < #word then
      best, least = name, edits
    end
  end
  return best
end

return spelling
