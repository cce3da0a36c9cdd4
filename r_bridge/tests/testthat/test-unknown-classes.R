adjusted <- function(...) suppressMessages(sw_adjust(...))
line <- lm(mpg ~ wt + factor(gear), mtcars)

# A class of some package that signwise has never heard of.
unknown <- function(class, ..., formula = NULL, coefficients = coef(line), found = identity) {
  errors <- rep_len(sqrt(diag(vcov(line))), length(coefficients))
  covariance <- diag(errors^2)
  dimnames(covariance) <- rep(list(names(coefficients)), 2)
  registerS3method("vcov", class, function(object, ...) covariance)
  registerS3method("summary", class, function(object, ...) found(object))
  structure(list(coefficients = coefficients, formula = formula, ...), class = class)
}

test_that("parameters that the formula does not account for are left out", {
  coefficients <- c(coef(line), shape = 9, mixing = 9, "wt:2" = 9)
  fit <- unknown("with_formula", formula = formula(line), coefficients = coefficients)
  expect_equal(adjusted(fit)$term, names(coefficients)[c(2:4, 7)])
  expect_match(capture_messages(sw_adjust(fit))[1], '"shape" [(]a scale.*"mixing" [(]a parameter')
  expect_equal(adjusted(fit, terms = c("gear", "mixing"))$term, names(coefficients)[c(3, 4, 6)])
})

test_that("a formula that has changed since the fit is not looked up", {
  in_loop <- mpg ~ wt
  fit <- unknown("with_call", call = quote(fitter(formula = in_loop)))
  expect_equal(adjusted(fit)$term, names(coef(line))[-1])
})

test_that("a likelihood that the user wrote is asked about", {
  fit <- stats4::mle(
    function(mu = 20, sigma = 6) -sum(dnorm(mtcars$mpg, mu, sigma, log = TRUE))
  )
  warned <- expect_warning(adjusted(fit), '"sigma" is tested as an effect')
  calls <- do.call(adjusted, c(fit, warned$remedy))
  expect_equal(calls$Estimate, mean(mtcars$mpg), tolerance = 1e-3)
})

test_that("a summary's table is found under any name, also with a rounded statistic", {
  table <- coef(summary(line))
  table[, 3] <- round(table[, 3], 2)
  fit <- unknown("with_table", found = function(object) list(tests = table))
  expect_equal(adjusted(fit)$`Pr(>|t|)`, unname(table[-1, 4]))
  expect_equal(adjusted(fit)$dof, rep(28, 3))
})

test_that("tests that are only printed are not replaced by z tests", {
  fit <- unknown("only_prints", found = function(object) cat("  coef se(coef) Chisq p\n"))
  expect_silent(expect_error(adjusted(fit), "prints tests other than z tests"))
})

test_that("tiny p-values still show their degrees of freedom", {
  fit <- nlme::gls(I(50 * wt + qsec / 9) ~ wt, mtcars)
  limits <- adjusted(fit, intervals = TRUE)[c("conf_low", "conf_high")]
  expect_equal(unlist(limits), nlme::intervals(fit)$coef[2, c(1, 3)], ignore_attr = TRUE)
})
