--- ms.problems: builders of problems from their data. Each is a file here and a line below.
return {
  p_laplacian = require("monosplit.problems.p_laplacian"),
}
