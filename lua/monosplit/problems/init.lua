--- ms.problems: builders of problems from their data. Each is a file here and a line below.
return {
  lcp = require("monosplit.problems.lcp"),
  p_laplacian = require("monosplit.problems.p_laplacian"),
  saddle = require("monosplit.problems.saddle"),
  split_feasibility = require("monosplit.problems.split_feasibility"),
  variational_inequality = require("monosplit.problems.variational_inequality"),
}
