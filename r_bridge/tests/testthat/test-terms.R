adjusted <- function(...) suppressMessages(sw_adjust(...))
bh <- function(p) unname(p.adjust(p, "BH"))
cars <- transform(mtcars, arm = factor(cyl), armband = wt, site = rep(1:16, 2))
cars$`study arm` <- cars$arm

test_that("a name takes its own rows", {
  taken <- function(formula, terms, model = lm) adjusted(model(formula, cars), terms = terms)$term
  expect_equal(taken(mpg ~ arm * hp + armband, "arm"), c("arm6", "arm8"))
  expect_equal(taken(mpg ~ arm * hp, "hp:arm"), c("arm6:hp", "arm8:hp"))
  expect_equal(taken(mpg ~ factor(gear) + hp, "gear"), c("factor(gear)4", "factor(gear)5"))
  expect_length(taken(mpg ~ `study arm` + hp, "study arm"), 2)
  expect_equal(taken(mpg ~ hp + I(hp^2), c("hp", "Intercept")), c("(Intercept)", "hp"))
  expect_equal(taken(mpg ~ arm * hp + armband, "arm", nlme::gls), c("arm6", "arm8"))
  expect_error(taken(mpg ~ hp, "Hp"), 'Did you mean "hp"')
  expect_error(adjusted(mgcv::gam(mpg ~ s(hp) + wt, data = cars), terms = "hp"), "no single sign")
  expect_error(adjusted(data.frame(term = "a", z = 1), terms = "a"), "Filter the table")

  table <- coef(summary(lm(mpg ~ arm + hp, cars)))
  remedy <- tryCatch(adjusted(table, terms = "arm"), error = function(error) error$remedy)
  expect_equal(do.call(adjusted, c(list(table), remedy))$p_adjusted, bh(table[2:3, 4]))
})

test_that("arms by outcomes are one family, in every verb", {
  fits <- list(mpg = lm(mpg ~ arm + hp, cars), qsec = lm(qsec ~ arm + hp, cars))
  p <- sapply(fits, function(fit) coef(summary(fit))[2:3, 4])
  expect_equal(adjusted(fits, terms = "arm")$p_adjusted, bh(p))
  expect_equal(adjusted(fits, terms = "arm", by = "model")$p_adjusted, c(bh(p[, 1]), bh(p[, 2])))
  expect_equal(adjusted(lm(cbind(mpg, qsec) ~ arm + hp, cars), terms = "arm")$p_adjusted, bh(p))
  expect_equal(suppressMessages(sw_summary(fits, terms = "arm", dependence = "known"))$n_tests, 4)
  page <- suppressMessages(sw_report(fits, tempfile(fileext = ".html"), terms = "arm"))
  expect_match(readLines(page), "4 effects of arm", all = FALSE)
})

test_that("exposures that are each in one fit are warned of, and the remedy joins them", {
  fits <- lapply(c("wt", "qsec", "drat"), function(x) lm(reformulate(c(x, "hp"), "mpg"), cars))
  warned <- expect_warning(adjusted(fits), 'terms = c[(]"wt", "qsec", "drat"[)]')
  p <- vapply(fits, function(fit) coef(summary(fit))[2, 4], 0)
  expect_equal(do.call(adjusted, c(list(fits), warned$remedy))$p_adjusted, bh(p))
  fits <- list(fits[[1]], lm(qsec ~ hp, cars))
  warned <- expect_warning(adjusted(fits), "by = character[(][)]")
  calls <- do.call(adjusted, c(list(fits), warned$remedy))
  expect_equal(calls$p_adjusted, bh(calls$p_value))
})

test_that("names that the user chose decide nothing", {
  data <- transform(cars, g = factor(am, labels = c("0|0", "0|1")), intercept = wt, sigma = hp)
  for (model in list(lm, nlme::gls)) {
    fit <- model(mpg ~ g + intercept + sigma, data)
    expect_equal(adjusted(fit)$term, c("g0|1", "intercept", "sigma"))
  }
  test <- multcomp::glht(lm(mpg ~ arm, cars), c("(Intercept) + arm6 = 0", "arm8 = 0"))
  expect_equal(adjusted(test)$direction, c(1, -1))
})

test_that("limma's contrasts are terms, and its intercept goes by the design", {
  set.seed(1)
  design <- cbind(wild = 1, intercept_shift = rep(0:1, 4), batch = rep(0:1, each = 4))
  fit <- limma::eBayes(limma::lmFit(matrix(rnorm(400), 50), design))
  expect_equal(unique(adjusted(fit)$contrast), c("intercept_shift", "batch"))
  expect_equal(adjusted(fit, terms = c("wild", "batch"))$p_adjusted, bh(fit$p.value[, c(1, 3)]))
})

test_that("an aliased coefficient is named", {
  fit <- lm(mpg ~ wt + armband + hp, cars)
  expect_match(capture_messages(sw_adjust(fit))[1], '"armband" [(]collinear')
  expect_warning(calls <- adjusted(fit, terms = c("armband", "hp"), method = "max_t"), "collinear")
  expect_equal(calls$term, "hp")
})
