--- The REPL's loop. The executable supplies the terminal and the handling of Ctrl-C.
local complete = require("monosplit.repl.complete")
local new_scope = require("monosplit.repl.scope")
local show = require("monosplit.repl.show")

local io = io -- an entry may take the name for its own

--- Gives a line, or false after Ctrl-C, or nil at the end of the input.
---@alias monosplit.Reader fun(prompt: string, complete: function): string|false|nil

--- Keeps the traceback down to the entry, and only if it passes through a function of the user's.
---@param message string
local function report(message)
  local head, traceback = message:match("^(.*)\nstack traceback:(.*)$")
  if head then
    traceback = traceback:gsub("\n\tlua/monosplit/repl/init.*", "")
    traceback = traceback:gsub("upvalue 'entry'$", "entry")
    local _, frames = traceback:gsub("\n\tlua/monosplit/[^\n]*", ""):gsub(":%d+: in ", "")
    message = frames > 1 and head .. "\nstack traceback:" .. traceback or head
  end
  io.stdout:flush()
  io.stderr:write(message, "\n")
end

--- Reads lines until they make an entry or a syntax error. Gives nothing at the end of the input.
---@param read fun(prompt: string): string|false|nil, integer? also gives a piped line's number
---@param scope monosplit.Scope
---@return function? entry, string? message
local function read_entry(read, scope)
  local text, unfinished = "", true
  local first, entry, message
  while unfinished do
    local line, number = read(text == "" and "> " or ">> ")
    if line == nil then
      break
    elseif not line then
      text, message = "", nil
    elseif text ~= "" or line:find("%S") then
      first = text == "" and (number or 1) or first
      text = text .. line .. "\n"
      entry, message, unfinished = scope:compile(text, first)
    end
  end
  return entry, message
end

---@param call fun(f: function): string? runs the user's code, and gives its error
---@param edit monosplit.Reader? absent when the input is no terminal
---@return boolean succeeded # false if any entry of piped input failed
return function(call, edit)
  local scope, stdin, lines_read = new_scope(), io.stdin, 0
  local function read_terminal(prompt)
    return edit(prompt, function(text, width)
      return complete(scope:variables(), text, width)
    end)
  end
  local function read_pipe()
    local line = stdin:read("l")
    lines_read = lines_read + 1
    if line and lines_read == 1 then
      line = line:gsub("^\u{FEFF}", ""):gsub("^#!.*", "")
    end
    return line, lines_read
  end
  local succeeded = true
  while true do
    io.stdout:flush()
    local entry, message = read_entry(edit and read_terminal or read_pipe, scope)
    if not entry and not message then
      return edit ~= nil or succeeded
    end
    local failure = message or call(function()
      show(entry())
    end)
    if failure then
      report(failure)
      succeeded = false
    end
  end
end
