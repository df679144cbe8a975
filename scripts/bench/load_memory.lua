--- Reports by how many bytes loading a file raises the peak resident memory of a new process.
local ms = require("monosplit")

local function resident_bytes(field)
  local status <close> = assert(io.open("/proc/self/status"))
  return 1024 * tonumber(status:read("a"):match(field .. ":%s*(%d+) kB"))
end

local before = resident_bytes("VmRSS")
ms.load(arg[1])
print("peak_bytes", resident_bytes("VmHWM") - before)
