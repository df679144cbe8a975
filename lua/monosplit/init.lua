--- monosplit: solves monotone inclusions.
local ms = require("monosplit.core")

ms.compare = require("monosplit.comparison").compare
ms.sweep = require("monosplit.comparison").sweep
ms.problems = require("monosplit.problems")

return ms
