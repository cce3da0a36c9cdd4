analyzed <- function(...) suppressMessages(sw_analyze(...))

cars <- transform(mtcars, cyl = factor(cyl))
outcomes <- c("mpg", "disp", "hp", "drat", "wt", "qsec")
fits <- sapply(outcomes, function(y) lm(reformulate("cyl", y), cars), simplify = FALSE)
joint <- list(terms = "cyl", control = "fwer", dependence = "known", intervals = TRUE)
trial <- do.call(analyzed, c(list(fits), joint))

numbers_in <- function(cells) {
  do.call(rbind, lapply(regmatches(cells, gregexpr("-?[0-9.]+", cells)), as.numeric))
}

test_that("the parts are what the verbs return, and no view repeats a message", {
  verbs <- list(table = sw_adjust, summary = sw_summary, checks = sw_inspect)
  for (part in names(verbs)) {
    expect_identical(trial[[part]], suppressMessages(do.call(verbs[[part]], c(list(fits), joint))))
    expect_identical(expect_silent(verbs[[part]](trial)), trial[[part]])
  }
  expect_identical(as.data.frame(trial), trial$table)
  expect_s3_class(expect_silent(plot(trial)), "ggplot")
  expect_silent(sw_report(trial, file <- tempfile(fileext = ".html"), title = "<Cars>"))
  expect_true(any(readLines(file) == "<h1>&lt;Cars&gt;</h1>"))
  expect_error(sw_plot(trial, alpha = 0.1), "would be ignored", class = "signwise_argument_error")
  expect_error(sw_adjust(trial, alpha = 0.1), "`alpha` would be", class = "signwise_argument_error")
})

test_that("the print has the rows, the whole guarantee and what R has said of the fit", {
  lines <- capture.output(print(analyzed(fits$mpg)))
  expect_lte(max(nchar(lines)), 80)
  expect_match(lines, "^cyl6 +-6.9 +-10.1 to -3.7 +<0.001 +down$", all = FALSE)
  expect_match(lines, 'Note: Left out "(Intercept)"', fixed = TRUE, all = FALSE)
  flowing <- paste(trimws(capture.output(summary(trial))), collapse = " ")
  expect_match(flowing, trial$summary$guarantee, fixed = TRUE)
  expect_match(trial$methods_text, paste("in R", getRversion()), fixed = TRUE)
})

test_that("confint and tidy agree with multcomp", {
  fit <- lm(weight ~ group, PlantGrowth)
  result <- analyzed(fit, terms = "group", method = "max_t")
  dunnett <- multcomp::glht(fit, multcomp::mcp(group = "Dunnett"))
  expect_equal(unname(confint(result)), unname(confint(dunnett)$confint[, -1]), tolerance = 0.01)
  expect_identical(rownames(confint(result, "grouptrt2")), "grouptrt2")
  theirs <- broom::tidy(dunnett)
  shared <- c("estimate", "std.error", "statistic", "adj.p.value")
  expect_equal(broom::tidy(result)[shared], theirs[shared], tolerance = 0.01, ignore_attr = TRUE)
  expect_equal(broom::tidy(result)$p.value, unname(coef(summary(fit))[-1, 4]))
  expect_equal(broom::tidy(result)$conf.low, unname(confint(result)[, 1]))
  expect_equal(broom::glance(trial)$n.tests, 12)
  expect_match(result$methods_text, "follows from the model's design")
})

test_that("unadjusted intervals never pass for adjusted ones", {
  result <- analyzed(fits$mpg, control = "fwer")
  expect_error(confint(result), "bonferroni", class = "signwise_argument_error")
  expect_error(broom::tidy(result, conf.int = TRUE), class = "signwise_argument_error")
  expect_false("conf.low" %in% names(broom::tidy(result)))
  expect_error(confint(trial, level = 0.9), "alpha", class = "signwise_argument_error")
})

test_that("the table for a paper has ratios, and kable shows it", {
  lung <- transform(survival::lung, is_dead = status == 2)
  models <- list(
    "Odds ratio" = glm(is_dead ~ sex, binomial, lung),
    "Rate ratio" = glm(status ~ sex, poisson, lung),
    "Hazard ratio" = survival::coxph(survival::Surv(time, status) ~ sex, lung),
    "Estimate" = glm(is_dead ~ sex, binomial("probit"), lung)
  )
  for (name in names(models)) {
    result <- analyzed(models[[name]], terms = "sex", method = "holm")
    expected <- c(coef(models[[name]])["sex"], confint.default(models[[name]])["sex", ])
    if (name != "Estimate") expected <- exp(expected)
    found <- numbers_in(result$formatted()[[paste(name, "(unadjusted 95% CI)")]])
    expect_lte(max(abs(found - expected)), 0.005)
  }
  expect_match(knitr::kable(trial$formatted(), "html"), "&lt;0.001", fixed = TRUE)
})

test_that("a saved analysis keeps its views, whatever is done to its table", {
  saveRDS(trial, file <- tempfile())
  again <- readRDS(file)
  again$table <- again$table[12:1, ]
  expect_identical(again$formatted(), trial$formatted())
  expect_identical(confint(again), confint(trial))
  expect_identical(rownames(confint(again))[1:2], c("mpg: cyl6", "mpg: cyl8"))
})

test_that("format 1 opens whole", {
  result <- readRDS(test_path("format-1.rds"))
  fit <- glm(am ~ wt, binomial, mtcars)
  expect_equal(c(confint(result)), unname(confint.default(fit)["wt", ]))
  expect_equal(broom::tidy(result, exponentiate = TRUE)$estimate, exp(coef(fit)[["wt"]]))
  expect_equal(confint(result, exponentiate = TRUE), exp(confint(result)))
  expect_match(names(result$formatted())[2], "Odds ratio (adjusted", fixed = TRUE)
  expect_output(print(result), "0 up and 1 down")
  expect_s3_class(plot(result), "ggplot")
})

test_that("a table keeps its class and its row names, which name the rows", {
  tests <- data.frame(z = c(4, 0.1), site = factor(c("b", "a")), row.names = c("TP53", "MYC"))
  result <- sw_analyze(tests, statistic = "z")
  expect_identical(result$table, sw_adjust(tests, statistic = "z"))
  expect_identical(result$formatted()$name, c("TP53", "MYC"))
  expect_identical(broom::tidy(result)$statistic, tests$z)
  expect_s3_class(sw_analyze(tibble::as_tibble(tests), statistic = "z")$table, "tbl_df")
})

test_that("dates, truth values and old row numbers are shown as R prints them", {
  tests <- data.frame(day = as.Date("2020-01-01") + c(1, 1, 0, 0), is_new = c(TRUE, FALSE), z = 1:4)
  result <- sw_analyze(tests, statistic = "z", by = "day")
  expect_identical(result$formatted()$day, format(tests$day))
  expect_identical(result$summary, sw_summary(tests, statistic = "z", by = "day"))
  expect_identical(sw_summary(result), result$summary)
  result <- sw_analyze(tests, statistic = "z", by = "is_new")
  expect_identical(result$formatted()$is_new, as.character(tests$is_new))
  result <- sw_analyze(data.frame(z = c(0.5, 1.5, 2.5))[c(3, 1), , drop = FALSE], statistic = "z")
  expect_identical(result$formatted()$row, c("3", "1"))
})

test_that("a DESeq2 result is analysed and drawn as it is", {
  counts <- DESeq2::makeExampleDESeqDataSet(100, 6, betaSD = 2)
  genes <- DESeq2::results(suppressMessages(DESeq2::DESeq(counts, fitType = "mean")))
  result <- analyzed(genes)
  expect_identical(result$table, suppressMessages(sw_adjust(genes)))
  expect_identical(result$formatted()$name, rownames(genes))
  expect_s3_class(suppressMessages(sw_plot(result$table)), "ggplot")
})

test_that("a contrast is named even where every row has the same one", {
  fit <- lm(breaks ~ wool * tension, warpbreaks)
  result <- analyzed(pairs(emmeans::emmeans(fit, ~ wool | tension)))
  expect_identical(result$formatted()$contrast, rep("A - B", 3))
  expect_match(rownames(confint(result)), "A - B")
  expect_error(confint(result, "nope"), "No row is named", class = "signwise_argument_error")
})

test_that("each row is shown on its own scale, and against its own null value", {
  rates <- analyzed(glm(breaks ~ 0 + tension, poisson, warpbreaks))
  expect_match(names(rates$formatted())[2], "^Estimate")
  mixed <- analyzed(list(lm(mpg ~ wt, mtcars), glm(am ~ wt, binomial, mtcars)), terms = "wt")
  expect_error(broom::tidy(mixed, exponentiate = TRUE), class = "signwise_argument_error")
  tests <- list(a = t.test(mtcars$mpg, mu = 25), b = cor.test(mtcars$mpg, mtcars$wt))
  expect_identical(analyzed(tests)$formatted()$`Null value`, c("25", "0"))
})
