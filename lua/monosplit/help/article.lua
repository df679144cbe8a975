--- Gathers the blocks of the manual that explain one entry.
local index = require("monosplit.help.index")
local parameters = require("monosplit.help.parameters")

local RANK = index.RANK
local UNNAMED_COLUMNS = { Is = true, Meaning = true, Means = true, Result = true, Notes = true }

---@param list any[]
---@param more any[]
local function append(list, more)
  table.move(more, 1, #more, #list + 1, list)
end

---@param text string
---@return string # a pattern that matches it
local function literal(text)
  return (text:gsub("%p", "%%%0"))
end

--- The section or the whole page that a Markdown link in `text` leads to.
---@param text string
---@param page monosplit.Page where the link stands
---@return monosplit.Block[]?
local function linked(text, page)
  local file, anchor = text:match("%]%(([^#)]*)#?(.-)%)$")
  page = file and index.pages[file:match("(.*)%.md")] or page
  if anchor == "" then
    return { table.unpack(page.blocks, 2) }
  end
  for _, section in ipairs(page) do
    if section.title:lower():gsub(" ", "-") == anchor then
      return section
    end
  end
end

--- The shortest example with this pattern on the entry's page, or else on any.
---@param entry monosplit.Entry
---@param pattern string
---@return monosplit.Block?
local function find_example(entry, pattern)
  local best
  for _, page in ipairs({ entry.section.page, table.unpack(index.pages) }) do
    for _, block in ipairs(page.blocks) do
      local fits = block.language == "lua" and block.text:find(pattern)
      best = fits and (not best or #block.text < #best.text) and block or best
    end
    if best and page == entry.section.page then
      break
    end
  end
  return best
end

--- Adds an example of the entry, unless the blocks have one.
---@param blocks monosplit.Block[]
---@param entry monosplit.Entry
local function add_example(blocks, entry)
  local name = literal(entry.name:match(":.*") or entry.name)
  local pattern = entry.name:find("[.:]") and name .. "%f[^%w_]" or "[{,]%s*" .. name .. " = "
  for _, block in ipairs(blocks) do
    if block.language == "lua" and block.text:find(pattern) then
      return
    end
  end
  blocks[#blocks + 1] = find_example(entry, pattern)
end

--- The paragraphs of the entry's page that speak of it, its section's formulas, and the section
--- that has its name.
---@param entry monosplit.Entry
---@return monosplit.Block[]
local function notes(entry)
  local blocks, short = {}, entry.name:match("[^.:]*$")
  for _, section in ipairs(entry.section.page) do
    local is_own = section.title:lower() == short and section ~= entry.section
    local is_near = section == entry.section or entry.name:find("^ms%.")
    for _, block in ipairs(section) do
      local text = is_near and block.kind == "paragraph" and block.text or ""
      local opens = text:find("^`" .. literal(short) .. "[`(]")
        or text:find("^`" .. literal(entry.name) .. "[`(]")
      local mentions = section == entry.section and text:find("`" .. literal(short) .. "[`(]")
      local defines = section == entry.section and block.kind == "formula"
      blocks[#blocks + 1] = (is_own or opens or mentions or defines) and block or nil
    end
  end
  return blocks
end

---@param entry monosplit.Entry
---@return monosplit.Block[]
local function from_row(entry)
  local blocks, example = {}, nil
  for i = 2, #entry.row do
    local column, cell = entry.block.header[i], entry.row[i]
    if column == "Example" then
      example = { kind = "code", language = "lua", text = cell:match("`(.*)`") }
    elseif cell ~= "" then
      local text = UNNAMED_COLUMNS[column] and cell or column .. ": " .. cell
      blocks[#blocks + 1] = { kind = "paragraph", text = text }
    end
  end
  blocks[#blocks + 1] = parameters.of_operator(entry.name)
  append(blocks, linked(entry.row[1], entry.section.page) or notes(entry))
  blocks[#blocks + 1] = example
  add_example(blocks, entry)
  return blocks
end

--- The whole section if the name opens it or a paragraph of it, and otherwise just the paragraph.
---@param entry monosplit.Entry
---@return monosplit.Block[]
local function from_paragraph(entry)
  local is_subject = entry.rank < RANK.call or entry.block == entry.section[1]
  local blocks = is_subject and { table.unpack(entry.section) } or { entry.block }
  add_example(blocks, entry)
  return blocks
end

---@param entry monosplit.Entry
---@return monosplit.Block[]
local function from_method(entry)
  local blocks = { table.unpack(entry.section) }
  local before_example = #blocks + (blocks[#blocks].kind == "code" and 0 or 1)
  local rows = parameters.of_method(entry.name)
  if rows then
    table.insert(blocks, before_example, rows)
  end
  local citation = index.methods[entry.name].citation
  local notation = entry.section.page[1][2]
  blocks[#blocks + 1] = rows and notation
  blocks[#blocks + 1] = citation and { kind = "paragraph", text = "Source: " .. citation }
  return blocks
end

--- A section with its subsections, or a whole page.
---@param entry monosplit.Entry
---@return monosplit.Block[]
local function from_section(entry)
  local blocks, inside = {}, false
  for _, block in ipairs(entry.section.page.blocks) do
    if block.kind == "heading" and block.level <= entry.section.level then
      inside = block.section == entry.section
    elseif inside then
      blocks[#blocks + 1] = block
    end
  end
  return blocks
end

--- The examples of a page share their globals. Gives the last example before this to set each.
---@param example monosplit.Block
---@return table<string, monosplit.Block>
local function setters_before(example)
  local setters = {}
  for _, block in ipairs(example.section.page.blocks) do
    if block == example then
      break
    end
    for name in (block.language == "lua" and "\n" .. block.text or ""):gmatch("\n([%w_]+) =") do
      setters[name] = block
    end
  end
  return setters
end

--- Puts in front of an example those that set the globals it reads, so that it can be pasted.
---@param block monosplit.Block
---@param shown table<monosplit.Block, boolean>
---@param blocks monosplit.Block[] receives them, and then the block
local function add_with_setup(block, shown, blocks)
  local setters = block.language == "lua" and block.section and setters_before(block) or {}
  for name in (next(setters) and block.text or ""):gmatch("[%w_]+") do
    local setter = setters[name]
    if setter and not shown[setter] and not block.text:find("local " .. name .. "[ ,]") then
      add_with_setup(setter, shown, blocks)
    end
  end
  blocks[#blocks + 1], shown[block] = not shown[block] and block or nil, true
end

---@param entry monosplit.Entry
---@return monosplit.Block[]
return function(entry)
  local gather = entry.row and from_row
    or entry.block and from_paragraph
    or entry.rank == RANK.method and from_method
    or from_section
  local section, title = entry.section, entry.call or entry.section.title
  if entry.row and not title:find("[(.]") then
    title = ("%s (%s: %s)"):format(title, section.page.name, section.title)
  end
  local blocks, shown = { { kind = "heading", text = title } }, {}
  for _, block in ipairs(gather(entry)) do
    add_with_setup(block, shown, blocks)
  end
  return blocks
end
