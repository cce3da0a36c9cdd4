test_that("methods are compared in each family", {
  tests <- data.frame(p = c(0.03, 0.04, 0.2), b = c(1, -1, 1), g = factor(c("x", "x", "y")))
  expect_message(
    both <- sw_compare(tests, p_value = "p", estimate = "b", by = "g", methods = c("holm", "bh")),
    "before you look"
  )
  expect_identical(both$g, tests$g[c(1, 1, 3, 3)])
  expect_identical(both$n_down, c(0L, 1L, 0L, 0L))
})

test_that("a simulation takes vectors and matrices", {
  result <- sw_simulate(c(2, 2), dependence = matrix(c(1, -0.5, -0.5, 1), 2), seed = 3,
                        methods = c("bonferroni", "procedure9"))
  expect_identical(result$assumptions_met, c(TRUE, FALSE))
  expect_lt(abs(result$power[1] - pnorm(2 - qnorm(1 - 0.05 / 4))), 4 * result$power_se[1])
  expect_true(is.na(sw_simulate(n_tests = 3, methods = "bh", replicates = 10)$power))
  expect_error(sw_simulate(n_tests = 3, nosie = "t"), "nosie", class = "signwise_argument_error")
})
