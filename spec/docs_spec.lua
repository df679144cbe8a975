-- Every ```lua block of the README and the manual runs as it stands, given `ms`. The blocks of one
-- page run in order, in one process and one temporary folder, and so share their globals and files.
local lfs = require("lfs")
local shell = require("spec.support.shell")

local function pages()
  local found = { lfs.attributes("README.md") and "README.md" or nil }
  for name in lfs.dir("docs") do
    found[#found + 1] = name:match("%.md$") and "docs/" .. name or nil
  end
  table.sort(found)
  return found
end

-- Each block's code, after as many empty lines as make its line numbers those of the page.
local function lua_blocks(text)
  local blocks, number, fence, code = {}, 0, nil, nil
  for line in (text .. "\n"):gmatch("(.-)\r?\n") do
    number = number + 1
    local ticks, language = line:match("^%s*(```+)%s*([^`%s]*)[^`]*$")
    if ticks and not fence then
      fence, code = ticks, language == "lua" and ("\n"):rep(number) or nil
    elseif ticks and #ticks >= #fence and language == "" then
      blocks[#blocks + 1] = code
      fence, code = nil, nil
    elseif code then
      code = code .. line .. "\n"
    end
  end
  assert(not fence, "a code block is never closed")
  return blocks
end

local function run_blocks(page, blocks)
  local folder <close> = shell.folder()
  local script = {}
  for i, code in ipairs(blocks) do
    script[i] = ("assert(load(%q, %q))();"):format(code, "@" .. page)
  end
  return shell.host({ "-" }, { cwd = folder.path, stdin = table.concat(script, "\n") })
end

describe("the examples in", function()
  it("a page share globals, and fail at the page's own line", function()
    local page = "```lua\nx = 4\n```\n```sh\nmake\n```\n  ```lua\n  error('x is ' .. x)\n  ```"
    local result = run_blocks("page.md", lua_blocks(page))
    assert.equal(1, result.status)
    assert.matches("page.md:8: x is 4", result.stderr, 1, true)
  end)

  for _, page in ipairs(pages()) do
    local blocks = lua_blocks(shell.read(page))
    if #blocks > 0 then
      it(page .. " run", function()
        local result = run_blocks(page, blocks)
        assert.equal(0, result.status, result.stderr)
      end)
    end
  end
end)
