local shell = require("spec.support.shell")

describe("the module under the stock lua5.4", function()
  local function run(code, lua_path)
    local folder <close> = shell.folder()
    local env = {
      LUA_CPATH = shell.build .. "/?.so",
      LUA_PATH = lua_path or "",
      LUA_CPATH_5_4 = false,
      LUA_PATH_5_4 = false,
    }
    return shell.run({ "lua5.4", "-e", code }, { cwd = folder.path, env = env })
  end

  local function success(stdout)
    return { stdout = stdout, stderr = "", status = 0 }
  end

  it("needs no file but itself, and defines no global", function()
    local code = [[
      setmetatable(_G, { __newindex = function(_, name) error("new global " .. name) end })
      print(require("monosplit").version)]]
    assert.same(success("0.1.0\n"), run(code))
  end)

  it("works when init.lua is found first", function()
    local code = 'local ms, file = require("monosplit"); print(ms.version, file)'
    local expected = ("0.1.0\t%s/lua/monosplit/init.lua\n"):format(shell.root)
    assert.same(success(expected), run(code, shell.root .. "/lua/?/init.lua"))
  end)

  it("names its Lua files as they are named in the source", function()
    local code = [[
      local load_module = require
      function require(name)
        if name == "monosplit.core" then print(debug.getinfo(2, "S").source) end
        return load_module(name)
      end
      require("monosplit")]]
    assert.matches("^@lua/monosplit/init%.lua\n", run(code).stdout)
  end)

  it("exports only its openers", function()
    local listing = shell.run({ "nm", "-D", "--defined-only", shell.build .. "/monosplit.so" })
    local names = {}
    for name in listing.stdout:gmatch("(%S+)\n") do
      names[#names + 1] = name
    end
    assert.same({ "luaopen_monosplit", "luaopen_monosplit_core" }, names)
  end)

  it("cannot be unloaded from under its threads", function()
    local section = shell.run({ "readelf", "--dynamic", shell.build .. "/monosplit.so" })
    assert.matches("NODELETE", section.stdout)
  end)
end)
