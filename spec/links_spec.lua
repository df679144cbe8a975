local lfs = require("lfs")
local shell = require("spec.support.shell")

local function prose(page)
  return (shell.read(page):gsub("```.-```", ""))
end

-- As forges make them: lower case, without punctuation, and with hyphens for spaces.
local function anchors(page)
  local found = {}
  for heading in ("\n" .. prose(page)):gmatch("\n#+ +([^\n]+)") do
    found[heading:lower():gsub("[^%w\128-\255 _-]", ""):gsub(" ", "-")] = true
  end
  return found
end

local function resolves(page, link)
  local file, anchor = link:match("^([^#]*)#?(.*)$")
  local target = file == "" and page or page:gsub("[^/]*$", "", 1) .. file
  return lfs.attributes(target) ~= nil and (anchor == "" or anchors(target)[anchor] == true)
end

local function broken_links(page)
  local broken = {}
  for link in prose(page):gsub("`[^`\n]*`", ""):gmatch("%]%(([^%s)]+)%)") do
    if not link:find("^%a+:") and not resolves(page, link) then
      broken[#broken + 1] = link
    end
  end
  return broken
end

describe("the links of the manual", function()
  local pages = {}
  for name in lfs.dir("docs") do
    pages[#pages + 1] = name:match("%.md$") and "docs/" .. name or nil
  end

  it("are broken by a missing file or heading", function()
    local folder <close> = shell.folder()
    local text = '# A "b" c\n[1](#a-b-c) [2](page.md#a-b-c) [3](#d) [4](none.md) `t[5](x)`'
    assert.same({ "#d", "none.md" }, broken_links(folder:write("page.md", text)))
  end)

  it("all resolve", function()
    local broken = {}
    for _, page in ipairs({ "README.md", table.unpack(pages) }) do
      broken[page] = broken_links(page)[1]
    end
    assert.same({}, broken)
  end)

  it("lead from the README to every page", function()
    local readme = shell.read("README.md")
    for _, page in ipairs(pages) do
      assert(readme:find("](" .. page .. ")", 1, true), "README.md does not list " .. page)
    end
  end)
end)
