--- Reads the Markdown that the manual uses.

---@class monosplit.Block
---@field kind "heading"|"paragraph"|"item"|"formula"|"code"|"table"
---@field text string? of all but a table
---@field level integer? of a heading
---@field language string? of code
---@field header string[]? of a table
---@field rows string[][]? of a table
---@field section monosplit.Section?

---@class monosplit.Section a heading, and the blocks up to the next one
---@field title string
---@field level integer
---@field page monosplit.Page
---@field [integer] monosplit.Block

---@class monosplit.Page
---@field name string
---@field blocks monosplit.Block[]
---@field [integer] monosplit.Section

---@param line string
---@return string[]
local function cells(line)
  local found = {}
  for cell in line:gsub("\\|", "\0"):gmatch("|([^|]*)%f[|]") do
    found[#found + 1] = cell:match("^ *(.-) *$"):gsub("\0", "|")
  end
  return found
end

--- The block that a line begins.
---@param line string
---@return monosplit.Block
local function begin(line)
  local hashes, title = line:match("^(#+) (.*)")
  if hashes then
    return { kind = "heading", level = #hashes, text = title }
  elseif line:find("^ *```") then
    return { kind = "code", language = line:match("```(.*)") }
  elseif line:find("^|") then
    return { kind = "table", header = cells(line), rows = {} }
  elseif line:find("^    ") then
    return { kind = "formula", text = line:sub(5) }
  end
  local is_item = line:find("^%- ") or line:find("^%d+%. ")
  return { kind = is_item and "item" or "paragraph", text = line }
end

--- Adds a line to a block if it belongs there.
---@param block monosplit.Block
---@param line string
---@return boolean
local function extend(block, line)
  local following = begin(line)
  if block.kind == "table" and following.kind == "table" then
    block.rows[#block.rows + 1] = not line:find("^[|:-]+$") and following.header or nil
  elseif block.kind == "formula" and following.kind == "formula" then
    block.text = block.text .. "\n" .. following.text
  elseif (block.kind == "paragraph" or block.kind == "item") and following.kind == "paragraph" then
    block.text = block.text .. " " .. line:match("^ *(.*)")
  else
    return false
  end
  return true
end

---@param text string
---@return monosplit.Block[]
local function read_blocks(text)
  local blocks, open = {}, nil
  for line in (text .. "\n"):gmatch("(.-)\r?\n") do
    local in_code = open and open.kind == "code"
    if line:find(in_code and "^ *```$" or "^ *$") then
      open = nil
    elseif in_code then
      open.text = open.text and open.text .. "\n" .. line or line
    elseif not (open and extend(open, line)) then
      open = begin(line)
      blocks[#blocks + 1] = open
    end
  end
  return blocks
end

---@param name string
---@param text string
---@return monosplit.Page
return function(name, text)
  local page = { name = name, blocks = read_blocks(text) }
  for _, block in ipairs(page.blocks) do
    if block.kind == "heading" or #page == 0 then
      page[#page + 1] = { title = block.text, level = block.level or 1, page = page }
    end
    block.section = page[#page]
    if block.kind ~= "heading" then
      table.insert(block.section, block)
    end
  end
  return page
end
