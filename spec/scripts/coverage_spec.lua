-- A new script must come with a spec. papers_spec.lua runs all of scripts/papers/ by itself.
local shell = require("spec.support.shell")

local function find(...)
  local paths = {}
  for path in shell.run({ "find", ... }).stdout:gmatch("[^\n]+") do
    paths[#paths + 1] = path
  end
  assert(#paths > 0, "found no files")
  return paths
end

local function contents(paths)
  local texts = {}
  for i, path in ipairs(paths) do
    texts[i] = shell.read(path)
  end
  return table.concat(texts, "\n")
end

local function scripts_outside(...)
  local words = { "scripts", "-type", "f" }
  for _, folder in ipairs({ ... }) do
    table.move({ "!", "-path", "scripts/" .. folder .. "/*" }, 1, 3, #words + 1, words)
  end
  return find(table.unpack(words))
end

describe("scripts/", function()
  it("has no script that the specs leave out", function()
    local specs = contents(find("spec", "-name", "*_spec.lua"))
    for _, path in ipairs(scripts_outside("bench", "lib", "papers")) do
      assert(specs:find(path, 1, true), "no spec names " .. path)
    end
  end)

  it("has no library that those scripts leave out", function()
    local scripts = contents(scripts_outside("bench"))
    for _, path in ipairs(find("scripts/lib", "-name", "*.lua")) do
      local name = path:match("([^/]*)%.lua$")
      assert(scripts:find('require%("[%a.]-%f[%w]' .. name .. '"%)'), "no script requires " .. path)
    end
  end)
end)
