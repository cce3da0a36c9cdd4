test_that("a matrix with dimnames is matched to a column, to row names or to names", {
  rho <- matrix(c(1, 0.5, -0.5, 0.5, 1, 0.5, -0.5, 0.5, 1), 3)
  dimnames(rho) <- rep(list(letters[1:3]), 2)
  tests <- data.frame(name = c("c", "a", "b"), t = c(3.103, -1.331, 1.772))
  tukey <- ptukey(abs(tests$t) * sqrt(2), 3, 27, lower.tail = FALSE)
  adjusted <- function(...) {
    sw_adjust(tests, statistic = "t", dof = 27, covariance = rho, method = "max_t", ...)$p_adjusted
  }
  expect_equal(adjusted(id = "name"), tukey, tolerance = 0.01)
  expect_error(adjusted(), 'id = "name"', class = "signwise_data_error")
  rownames(tests) <- tests$name
  expect_equal(adjusted(), tukey, tolerance = 0.01)
  p <- setNames(2 * pt(-abs(tests$t), 27), tests$name)
  vector <- sw_p_adjust(p, "max_t", sign = tests$t, covariance = rho, dof = 27)
  expect_equal(unname(vector), tukey, tolerance = 0.01)
})

test_that("draws have a row for each resample", {
  set.seed(1)
  draws <- matrix(rnorm(398), 199)
  z <- c(2.5, -0.4)
  reached <- colSums(outer(apply(abs(draws), 1, max), abs(z), ">="))
  calls <- sw_adjust(data.frame(z), statistic = "z", draws = draws, method = "max_t")
  expect_equal(calls$p_adjusted, (1 + reached) / 200)
})
