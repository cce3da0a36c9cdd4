adjusted <- function(...) suppressMessages(sw_adjust(...))
said <- function(...) paste(capture_messages(sw_adjust(...)), collapse = "")

test_that("a list of contrasts keeps its null values", {
  tests <- lapply(c("wt", "drat"), function(y) {
    data <- transform(mtcars, x = mtcars[[y]] / 0.6 + cos(mpg) / 9) # so the slope is near 0.6
    multcomp::glht(lm(reformulate("x", y), data), "x = 1")
  })
  expect_equal(adjusted(tests)$direction, c(-1, -1))
  expect_equal(adjusted(tests[[1]])$`Pr(>|t|)`, adjusted(tests)$p_value[1])
})

test_that("a link that falls does not turn the sign of what is shown", {
  fit <- glm(breaks ~ tension, Gamma, warpbreaks)
  grid <- emmeans::emmeans(fit, "tension", type = "response", null = 1 / 28)
  calls <- adjusted(grid)
  expect_equal(calls$direction, c(1, 0, -1))
  expect_equal(sign(calls$t.ratio), sign(calls$response - 28))
  expect_equal(adjusted(list(grid), by = character())$direction, c(1, 0, -1))
  expect_error(adjusted(grid, intervals = TRUE), "scale of the link")
  expect_match(said(pairs(grid)), 'so has the lower mean, as "L" in "L - M"')
  plain <- emmeans::emmeans(lm(breaks ~ tension, warpbreaks), "tension")
  mixed <- list(a = pairs(plain), b = pairs(grid))
  expect_match(said(mixed), 'for "b" and any like it, .* the lower mean')

  tests <- function(...) emmeans::test(grid, null = 1 / 28, ...)
  expect_error(adjusted(tests()), "give the grid itself")
  expect_equal(adjusted(tests(type = "link"))$direction, c(-1, 0, 1))
})

test_that("ratios get emmeans' intervals", {
  means <- function(fit) emmeans::emmeans(fit, "tension", type = "response")
  grids <- list(
    pairs(means(glm(many ~ tension, binomial, transform(warpbreaks, many = breaks > 25)))),
    pairs(means(lm(log10(breaks) ~ tension, warpbreaks))),
    means(glm(breaks ~ tension, poisson, warpbreaks))
  )
  for (grid in grids) {
    set.seed(1)
    limits <- unname(as.matrix(list2DF(utils::tail(c(confint(grid, adjust = "mvt")), 2))))
    for (given in list(grid, list(grid))) {
      calls <- adjusted(given, method = "max_t", intervals = TRUE, by = character())
      expect_equal(log(cbind(calls$conf_low, calls$conf_high)), log(limits), tolerance = 0.01)
    }
  }
  calls <- adjusted(grids[[2]], min_effect = 1.01)
  expect_equal(calls$direction, c(0, 1, 0))
})

test_that("a nested grid has the covariance of the rows that it shows", {
  data <- transform(warpbreaks, cell = interaction(wool, tension))
  grid <- suppressMessages(emmeans::emmeans(lm(breaks - 28 ~ wool + cell, data), "cell"))
  calls <- adjusted(grid, method = "max_t")
  expect_equal(nrow(calls), 6)
  cells <- emmeans::emmeans(lm(breaks - 28 ~ cell, data), "cell")
  set.seed(1)
  right <- emmeans::test(cells, adjust = "mvt")
  expect_equal(calls$p_adjusted, right$p.value[match(calls$cell, right$cell)], tolerance = 0.01)
})

test_that("one-sided grids are tested on both sides, and equivalence is refused", {
  grid <- pairs(emmeans::emmeans(lm(breaks ~ tension, warpbreaks), "tension"))
  expect_equal(adjusted(update(grid, side = "<")), adjusted(grid))
  expect_error(adjusted(update(grid, delta = 5)), "equivalence")
  equivalent <- emmeans::test(grid, delta = 30, adjust = "none")
  expect_error(adjusted(equivalent), "equivalence")
  saved <- list2DF(lapply(equivalent, identity))
  for (table in list(saved, transform(saved, estimate = -estimate))) {
    refused <- expect_error(adjusted(table, statistic = "t.ratio", dof = "df"), "is not the test")
    calls <- do.call(adjusted, c(list(table), refused$remedy))
    expect_equal(calls$direction, adjusted(grid)$direction * sign(table$estimate))
  }
})

test_that("TukeyHSD gives raw p-values, and max_t gives Tukey's", {
  fits <- list(
    aov(weight ~ group, PlantGrowth), aov(weight ~ feed, chickwts),
    aov(Sepal.Length ~ Species, iris), aov(mpg ~ factor(am), mtcars),
    aov(depth ~ factor(stations %% 4), quakes),
    aov(y ~ g, list(y = c(1, 2, 4, 6, 9, 10), g = gl(3, 2)))
  )
  for (fit in fits) {
    tukey <- TukeyHSD(fit, conf.level = 0.9)
    raw <- pairwise.t.test(fit$model[[1]], fit$model[[2]], "none")$p.value
    calls <- adjusted(tukey, method = "max_t", alpha = 0.1, intervals = TRUE)
    expect_equal(log(calls$p_value), log(raw[!is.na(raw)]), tolerance = 1e-6)
    expect_equal(calls$p_adjusted, unname(tukey[[1]][, "p adj"]), tolerance = 0.01)
    expect_equal(calls$conf_low, unname(tukey[[1]][, "lwr"]), tolerance = 0.02)
  }
  expect_match(said(TukeyHSD(fits[[1]])), 'higher mean, as "trt1" in "trt1-ctrl"')
  ages <- transform(PlantGrowth, group = factor(group, labels = c("0-10", "10-20", "20-30")))
  expect_match(said(TukeyHSD(aov(weight ~ group, ages))), '"10-20" in "10-20-0-10"')
  expect_error(adjusted(TukeyHSD(fits[[1]])$group), "whole result")

  extreme <- TukeyHSD(aov(Petal.Length ~ Species, iris))
  expect_match(said(extreme), "may be far too large")
  raw <- with(iris, pairwise.t.test(Petal.Length, Species, "none")$p.value)
  expect_true(all(adjusted(extreme)$p_value >= raw[!is.na(raw)]))
})

test_that("each factor of a TukeyHSD is a family", {
  tukey <- TukeyHSD(aov(breaks ~ wool * tension, warpbreaks))
  calls <- adjusted(tukey, method = "max_t")
  expect_equal(calls$p_adjusted, unname(do.call(rbind, tukey)[, "p adj"]), tolerance = 0.01)
  expect_equal(adjusted(tukey, terms = "tension")$term, rownames(tukey$tension))
  expect_error(adjusted(tukey, method = "max_t", by = character()), "keep those apart")
})

test_that("a list of classical tests is one family", {
  tests <- lapply(mtcars[c("mpg", "wt", "qsec")], function(y) t.test(y ~ mtcars$am))
  calls <- adjusted(tests, method = "bonferroni", intervals = TRUE)
  expect_equal(calls$test, names(tests))
  expect_equal(calls$p_adjusted, unname(p.adjust(sapply(tests, `[[`, "p.value"), "bonferroni")))
  expect_equal(calls$direction, c(-1, 1, 0))
  expect_equal(calls$conf_low[1], t.test(mpg ~ am, mtcars, conf.level = 1 - 0.05 / 3)$conf.int[1])
  expect_match(said(tests), 'higher mean, as "0" in "0 - 1"')

  mixed <- list(
    cor.test(mtcars$mpg, mtcars$wt), binom.test(60, 100, 0.8), fisher.test(diag(9, 2)),
    fisher.test(9 - diag(9, 2)), var.test(mtcars$wt, mtcars$mpg)
  )
  expect_equal(adjusted(mixed)$direction, c(-1, -1, 1, -1, -1))
  round_statistics <- list(
    cor.test(1:5, c(1, 3, 5, 3, 1)), cor.test(1:10, c(9:10, 7:8, 5:6, 3:4, 1:2), method = "kendall")
  )
  expect_equal(adjusted(round_statistics)$direction, c(0, -1))
  expect_error(adjusted(mixed[[2]], null = 0.5), "its own function")
})

test_that("a test with no sign says what to use", {
  groups <- with(PlantGrowth, pairwise.t.test(weight, group))
  expect_error(adjusted(groups), "TukeyHSD")
  expect_error(adjusted(list(a = wilcox.test(1:9, 3:20 + 0.5))), 'In "a".*conf.int = TRUE')
  expect_error(adjusted(chisq.test(diag(9, 2) + 5)), "no sign")
  expect_error(adjusted(t.test(1:9, alternative = "less")), "two.sided")
  ratings <- rep(1:3, c(30, 60, 10))
  tied <- suppressWarnings(wilcox.test(ratings, 4 - ratings, conf.int = TRUE))
  tied$estimate[] <- 3e-5 # as the search may end, though the first sample is the lower
  expect_error(adjusted(tied), "mean ranks")
  ranks <- rank(c(ratings, 4 - ratings))
  table <- data.frame(estimate = mean(ranks[1:100] - ranks[101:200]), p.value = tied$p.value)
  expect_equal(adjusted(table)$direction, -1)
})

test_that("a fit that is at odds with itself is refused", {
  table <- lmtest::coeftest(lm(mpg ~ wt + qsec, mtcars))
  expect_error(adjusted(replace(table, cbind(2, 3), -table[2, 3])), "opposite directions")
  expect_error(adjusted(replace(table, cbind(3, 4), table[3, 4] / 2)), "not the two-sided p-value")
})

test_that("rstatix's tables name the higher group, whichever they subtract", {
  heavier <- 3 # trt2 against trt1
  t_tests <- list(
    rstatix::t_test(PlantGrowth, weight ~ group),
    rstatix::emmeans_test(PlantGrowth, weight ~ group),
    rstatix::t_test(PlantGrowth, weight ~ group, detailed = TRUE),
    rstatix::wilcox_test(PlantGrowth, weight ~ group, detailed = TRUE)
  )
  for (table in t_tests) {
    expect_match(said(table), '"group1" is higher than "group2"')
    expect_equal(adjusted(table)$direction[heavier], -1)
  }
  for (detailed in c(FALSE, TRUE)) {
    table <- rstatix::dunn_test(PlantGrowth, weight ~ group, detailed = detailed)
    expect_match(said(table), '"group2" ranks higher than "group1"')
    expect_equal(adjusted(table)$direction[heavier], 1)
  }
  expect_error(adjusted(rstatix::wilcox_test(PlantGrowth, weight ~ group)), "never negative")
})

test_that("fits to imputed data are pooled", {
  fits <- with(mice::mice(mice::nhanes2, printFlag = FALSE, seed = 1), lm(chl ~ age + bmi))
  expect_equal(adjusted(fits, terms = "age")$p_value, summary(mice::pool(fits))$p.value[2:3])
})
