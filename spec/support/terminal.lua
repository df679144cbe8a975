--- Drives the executable through a pseudo-terminal, which `script` provides.
local shell = require("spec.support.shell")

local Terminal = {}
Terminal.__index = Terminal

function Terminal:type(keys)
  assert(self.keys:write(keys))
  assert(self.keys:flush())
end

--- Waits until the output since the last wait holds `text`, and returns that output.
function Terminal:await(text)
  local seen = ""
  while seen:sub(-#text) ~= text do
    local byte = self.screen:read(1)
    seen = seen .. (byte or error(("expected %q, but the output ended: %q"):format(text, seen), 2))
  end
  return seen
end

--- Types a line, and returns what is printed between it and the next prompt.
function Terminal:enter(line)
  self:type(line .. "\r")
  self:await("\n")
  return (self:await("> "):gsub("\r", ""):match("^(.-)\n?>+ $"))
end

--- Waits for the program to end, and returns its status and its remaining output.
function Terminal:finish()
  local rest = self.screen:read("a")
  return select(3, self.screen:close()), rest
end

function Terminal:__close()
  self.keys:close()
  if io.type(self.screen) == "file" then
    self.screen:close()
  end
  self.folder:remove()
end

--- Starts the executable with these arguments, in a home folder of its own and with no locale.
--- Options: `env`, a list of NAME=value, and `columns`. It is killed if it lasts a minute.
return function(arguments, options)
  options = options or {}
  local folder, words = shell.folder(), {}
  local function add(...)
    for _, word in ipairs({ ... }) do
      words[#words + 1] = shell.quote(word)
    end
  end
  add("env", "-u", "XDG_STATE_HOME", "-u", "EDITRC", "LC_ALL=C", "TERM=vt100")
  add("HOME=" .. folder.path, table.unpack(options.env or {}))
  add(shell.monosplit, table.unpack(arguments))
  local inner = "stty rows 24 cols %d; exec %s"
  inner = inner:format(options.columns or 400, table.concat(words, " "))
  local fifo = folder.path .. "/keys"
  assert(os.execute("mkfifo " .. shell.quote(fifo)))
  local command = "SHELL=/bin/sh exec timeout -s KILL 60 script -qec %s /dev/null <%s"
  local screen = assert(io.popen(command:format(shell.quote(inner), shell.quote(fifo))))
  -- Open for reading too, so that typing at a program that has died raises no SIGPIPE.
  local keys = assert(io.open(fifo, "r+"))
  return setmetatable({ folder = folder, screen = screen, keys = keys }, Terminal)
end
