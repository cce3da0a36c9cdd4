adjusted <- function(...) suppressMessages(sw_adjust(...))
bh <- function(p) unname(p.adjust(p, "BH"))

test_that("each kind of fit gives its effects by name, with its own p-values", {
  lung <- survival::lung
  time <- survival::Surv(time, status) ~ age + sex
  sleep <- Reaction ~ Days + (1 | Subject)
  smooth <- mgcv::gam(mpg ~ wt + am + s(hp), data = mtcars)
  plants <- aov(weight ~ group, PlantGrowth)
  line <- lm(mpg ~ wt + qsec, mtcars)
  fits <- list(
    list(fit <- survival::coxph(time, lung), coef(summary(fit))[, 5]),
    list(fit <- survival::survreg(time, lung), summary(fit)$table[2:3, "p"]),
    list(
      fit <- nlme::lme(distance ~ age + Sex, nlme::Orthodont, ~ 1 | Subject),
      summary(fit)$tTable[-1, 5]
    ),
    list(fit <- lmerTest::lmer(sleep, lme4::sleepstudy), c(Days = coef(summary(fit))[2, 5])),
    list(
      fit <- lme4::lmer(sleep, lme4::sleepstudy),
      c(Days = 2 * pnorm(-coef(summary(fit))[2, 3]))
    ),
    list(
      fit <- MASS::polr(Sat ~ Infl + Cont, MASS::housing, Freq, Hess = TRUE),
      2 * pnorm(-abs(coef(summary(fit))[1:3, 3]))
    ),
    list(smooth, summary(smooth)$p.pv[-1]),
    list(plants, coef(summary.lm(plants))[-1, 4]),
    list(fit <- arima(lh, c(2, 0, 0)), 2 * pnorm(-abs(coef(fit) / sqrt(diag(vcov(fit)))))[1:2])
  )
  for (pair in fits) {
    calls <- adjusted(pair[[1]], intervals = TRUE)
    expect_equal(calls$term, names(pair[[2]]))
    expect_equal(log(calls$p_adjusted), log(bh(pair[[2]])))
    joint <- adjusted(pair[[1]], dependence = "known")
    expect_true(all(joint$p_adjusted >= calls$p_adjusted * 0.999))
  }
  robust <- lmtest::coeftest(line, vcov(line) * 2)
  expect_equal(adjusted(robust)$p_adjusted, bh(robust[-1, 4]))
  bare <- coef(summary(line))[, 1:3]
  expect_match(capture_messages(sw_adjust(bare))[2], "taken as z")
  expect_equal(adjusted(bare)$p_adjusted, bh(2 * pnorm(-abs(bare[-1, 3]))))
})

test_that("a fit knows its correlation", {
  fit <- lm(Fertility ~ ., swiss)
  expect_match(capture_messages(sw_adjust(fit))[3], 'up to -0.\\d+. `dependence = "known"`')
  calls <- adjusted(fit, method = "max_t")
  expect_equal(calls$p_adjusted[c(1, 4)], c(0.0793, 0.0235), tolerance = 0.01)
  expect_null(attr(calls, "signwise"))

  plants <- lm(weight ~ group, PlantGrowth)
  tukey <- unname(TukeyHSD(aov(plants))$group)
  grid <- pairs(emmeans::emmeans(plants, "group"), reverse = TRUE)
  for (given in list(multcomp::glht(plants, multcomp::mcp(group = "Tukey")), grid)) {
    calls <- adjusted(given, method = "max_t", intervals = TRUE)
    expect_equal(calls$p_adjusted, tukey[, 4], tolerance = 0.01)
    expect_equal(calls$conf_low, tukey[, 2], tolerance = 0.01)
  }
})

test_that("null values are kept", {
  groups <- data.frame(f = gl(3, 4), g = gl(2, 1, 12), y = rep(c(40, 45, 60), each = 4) + -1.5:1.5)
  fit <- lm(y ~ f + g, groups)
  expect_equal(adjusted(emmeans::emmeans(fit, "f", null = 50))$direction, c(-1, -1, 1))
  expect_match(capture_messages(sw_adjust(emmeans::emmeans(fit, ~ f | g)))[1], 'by = "g"')
  expect_equal(adjusted(multcomp::glht(fit, c("f2 = 10", "f3 = 10")))$direction, c(-1, 1))
  expect_equal(adjusted(fit, null = 10)$direction, c(-1, 1, -1))
})

test_that("intervals keep the degrees of freedom", {
  fit <- lm(y ~ x, list(x = rep(0:1, 3), y = c(0, 1.5, 0.9, 2.6, 0.3, 1)))
  expect_equal(adjusted(fit, intervals = TRUE)$direction, 0)
  calls <- adjusted(fit, intervals = TRUE, alpha = 0.1)
  expect_equal(c(calls$conf_low, calls$conf_high), unname(confint(fit, "x", 0.9)[1, ]))
})

test_that("several fits have a family for each term, and the joint covariance of mmm", {
  cars <- transform(mtcars, mpg = replace(mpg, 3, NA))
  fits <- list(
    mpg = lm(mpg ~ am, cars, na.action = na.exclude), qsec = lm(qsec ~ am, cars),
    vs = glm(vs ~ am, binomial, cars)
  )
  p <- vapply(fits, function(fit) coef(summary(fit))[2, 4], 0)
  calls <- adjusted(fits)
  expect_equal(calls[c("model", "term")], data.frame(model = names(fits), term = "am"))
  expect_equal(calls$p_adjusted, bh(p))
  joint <- multcomp::glht(do.call(multcomp::mmm, fits), multcomp::mlf("am = 0"))
  z <- qnorm(p / 2, lower.tail = FALSE)
  right <- vapply(z, function(c) {
    rho <- cov2cor(vcov(joint))
    1 - mvtnorm::pmvnorm(rep(-c, 3), rep(c, 3), corr = rho, algorithm = mvtnorm::Miwa())[1]
  }, 0)
  found <- adjusted(fits, method = "max_t")$p_adjusted
  expect_equal(found / unname(right), rep(1, 3), tolerance = 0.01)
  fits$qsec <- lm(qsec ~ am, cars[32:1, ])
  expect_equal(adjusted(fits, method = "max_t")$p_adjusted, unname(right), tolerance = 0.01)
  fits$qsec <- lm(qsec ~ am, transform(cars, am = rev(am)))
  expect_error(adjusted(fits, dependence = "known"), 'differ in "am"')
  expect_equal(nrow(adjusted(fits)), 3)
})

test_that("a multivariate lm is several fits", {
  calls <- adjusted(fit <- lm(cbind(mpg, qsec) ~ am + wt, mtcars))
  apart <- adjusted(list(mpg = lm(mpg ~ am + wt, mtcars), qsec = lm(qsec ~ am + wt, mtcars)))
  expect_equal(calls, apart)
  expect_true(all(adjusted(fit, method = "max_t")$p_adjusted <= 2 * calls$p_value))
})

test_that("limma's and edgeR's objects are read", {
  set.seed(1)
  group <- gl(3, 3)
  values <- matrix(rnorm(900), 100) + outer(rep(c(4, 0), c(9, 91)), group == 2)
  fit <- limma::eBayes(limma::lmFit(values, model.matrix(~group)))
  calls <- adjusted(fit, intervals = TRUE)
  expect_equal(calls$direction, as.vector(limma::decideTests(fit)[, -1]))
  level <- 1 - 0.05 * sum(calls$direction[1:100] != 0) / 100
  top <- limma::topTable(fit, 2, Inf, sort.by = "none", confint = level)
  called <- which(calls$direction[1:100] != 0)
  expect_equal(calls$conf_low[called], top$CI.L[called])
  from_table <- adjusted(top[-(2:3)], intervals = TRUE)
  expect_equal(from_table$conf_low[called], top$CI.L[called], tolerance = 1e-3)

  counts <- matrix(rnbinom(900, mu = 50, size = 5), 100)
  counts <- edgeR::glmFit(counts, model.matrix(~group), dispersion = 0.2)
  test <- edgeR::glmLRT(counts, 2)
  expect_equal(adjusted(test)$p_adjusted, bh(test$table$PValue))
  expect_error(adjusted(edgeR::glmLRT(counts, 2:3)), "several coefficients")
})

test_that("what is not understood says what is missing", {
  for (object in list(kmeans(1:9, 2), mean, diag(2), list(a = 1:3))) {
    expect_error(adjusted(object), "fit", class = "signwise_argument_error")
  }
})
