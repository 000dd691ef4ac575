library(testthat)
library(sympatry)

test_check("sympatry")
