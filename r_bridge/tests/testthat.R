library(testthat)
library(signwise)

test_check("signwise")
