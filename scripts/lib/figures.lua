--- Where and whether the scripts in papers/ draw their figures.
local ms = require("monosplit")

local figures = {}

local FORMATS = { pdf = "pdf", png = "png", svg = "svg" }

---@type cli.Option[]
figures.OPTIONS = {
  { "figures", value = "FOLDER", default = "build/figures", help = "where any figures go" },
  {
    "format",
    value = "NAME",
    read = function(text) return FORMATS[text], "pdf, png or svg" end,
    default = "pdf",
    help = "of the figures: pdf, png or svg",
  },
}

local function make_folder(path)
  return os.execute(("mkdir -p -- '%s' 2>/dev/null"):format(path:gsub("'", "'\\''")))
end

--- Returns a function that plots into the chosen folder, and says what became of the figure.
---@param chosen { figures: string, format: string }
---@return fun(name: string, data: table, options: table)
function figures.drawer(chosen)
  return function(name, data, options)
    if not os.execute("command -v gnuplot >/dev/null") then
      print(("Not drawing %s: install gnuplot for that.\n"):format(name))
    elseif not make_folder(chosen.figures) then
      print(("Not drawing %s: cannot make the folder %s.\n"):format(name, chosen.figures))
    else
      options.file = ("%s/%s.%s"):format(chosen.figures, name, chosen.format)
      ms.plot(data, options)
      print(("Drew %s\n"):format(options.file))
    end
  end
end

return figures
