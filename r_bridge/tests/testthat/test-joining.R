adjusted <- function(...) suppressMessages(sw_adjust(...))

# Of two fits' only effects, as the notice on independence states it.
stated_correlation <- function(...) {
  notices <- testthat::capture_messages(sw_adjust(...))
  as.numeric(sub(".*up to (-?[0-9.]+)[.] .*", "\\1", notices[length(notices)]))
}

test_that("the scores of lm and glm are those of sandwich", {
  fits <- list(
    lm(mpg ~ hp, mtcars, weights = carb), glm(disp ~ hp, Gamma, mtcars, weights = gear)
  )
  scores <- sapply(fits, function(fit) (sandwich::estfun(fit) %*% sandwich::bread(fit))[, "hp"])
  expect_equal(stated_correlation(fits), round(cov2cor(crossprod(scores))[1, 2], 2))
})

test_that("other classes are refused with the ways that remain", {
  fits <- lapply(c(mpg = "mpg", qsec = "qsec"), function(y) nlme::gls(reformulate("hp", y), mtcars))
  expect_error(adjusted(fits, dependence = "known"), '"mpg" is a gls.*`draws`.*"arbitrary"')
  calls <- adjusted(fits, dependence = "arbitrary", control = "fwer")
  expect_equal(min(calls$p_adjusted), 2 * min(calls$p_value))
})

test_that("few clusters are warned of", {
  lung <- survival::lung[!is.na(survival::lung$inst), ]
  fits <- lapply(c("age", "sex"), function(x) {
    survival::coxph(reformulate(x, "survival::Surv(time, status)"), lung, cluster = inst)
  })
  expect_warning(adjusted(fits, terms = c("age", "sex"), dependence = "known"), "18 clusters of")
})

test_that("an lmList has its pooled errors, and its groups are independent", {
  models <- nlme::lmList(uptake ~ conc | Treatment, CO2[CO2$conc > 300, ])
  calls <- adjusted(models, method = "max_t")
  expect_equal(calls$p_value, unname(summary(models)$coefficients[, 4, "conc"]))
  t <- abs(calls$statistic[1])
  right <- 1 - mvtnorm::pmvt(c(-t, -t), c(t, t), df = calls$dof[1], corr = diag(2))[1]
  expect_equal(calls$p_adjusted[1], right, tolerance = 0.01)
})

test_that("a survival fit that has lost its data says how to keep it", {
  formulas <- list(survival::Surv(mpg) ~ wt, survival::Surv(hp) ~ wt)
  fits <- function(...) lapply(formulas, survival::coxph, data = mtcars, ...)
  expect_error(adjusted(fits(), dependence = "known"), "model = TRUE")
  expect_equal(adjusted(fits(model = TRUE), dependence = "known")$direction, c(1, -1))
})
