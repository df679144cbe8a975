--- Loading text that a spec spells out.
local ms = require("monosplit")
local shell = require("spec.support.shell")

local fixture = {}

--- What ms.load gives for a file with that extension and text.
function fixture.load(extension, text, options)
  local path = os.tmpname()
  local named = shell.write(path .. "." .. extension, text)
  local _ <close> = setmetatable({}, {
    __close = function()
      os.remove(path)
      os.remove(named)
    end,
  })
  local value, names = ms.load(named, options)
  return value, names
end

--- UTF-8 text in units of `format`, as string.pack names them: "<I2" is little-endian UTF-16.
function fixture.encode(text, format)
  local units = {}
  for _, code in utf8.codes(text) do
    if code > 0xFFFF and format:find("2") then
      units[#units + 1] = format:pack(0xD800 + ((code - 0x10000) >> 10))
      code = 0xDC00 + (code & 0x3FF)
    end
    units[#units + 1] = format:pack(code)
  end
  return table.concat(units)
end

return fixture
