# R's classical tests, such as t.test() and cor.test(). Each gives one row.

of_htest <- function(test) {
  if (inherits(test, "pairwise.htest")) {
    fail("argument", paste(
      "A pairwise test keeps only p-values, and no signs. Give TukeyHSD(aov(y ~ group)), the",
      "pairs() of emmeans, or a list with one t.test() for each pair."
    ))
  }
  check_has_sign(test)
  is_wald <- has_signed_statistic(test)
  is_pair <- length(test$estimate) == 2
  estimate <- if (is_pair) test$estimate[[1]] - test$estimate[[2]] else test$estimate[[1]]
  null <- test$null.value[[1]] %||% 0
  if (is_shift_of_zero(test, estimate - null)) estimate <- null

  groups <- groups_of(test)
  term <- if (is.null(groups)) test$data.name %||% test$method else paste(groups, collapse = " - ")
  rows <- fit_rows(term[1], estimate,
    std_error = test$stderr, statistic = if (is_wald) test$statistic, p_value = test$p.value,
    dof = if (identical(names(test$statistic), "t")) test$parameter[["df"]], null = null
  )
  new_fit("htest", rows,
    up = up_of_htest(test, groups), basis = if (is_wald) "statistic" else "other_test",
    covariance = function() as.matrix(rows$std_error^2)
  )
}

# With many ties Wilcoxon's shift is 0, but for the error of the search that found it, which may
# have either sign. That only matters if the test could be called.
is_shift_of_zero <- function(test, shift) {
  error_of_search <- 1e-4
  most_lenient_level <- 0.2
  is_searched <- startsWith(test$method, "Wilcoxon") && !grepl("exact", test$method)
  is_zero <- is_searched && isTRUE(abs(shift) < error_of_search)
  if (is_zero && test$p.value <= most_lenient_level) {
    fail("argument", paste(
      "This Wilcoxon test estimates a shift of 0, as it can with many ties, so its sign is not",
      "known. Put its p-value in a data frame, beside the difference of the groups' mean ranks."
    ))
  }
  is_zero
}

# Kendall's "T" is a count.
has_signed_statistic <- function(test) any(names(test$statistic) %in% c("t", "z", "Z"))

check_has_sign <- function(test) {
  method <- trimws(test$method[1])
  n_estimates <- length(test$estimate)
  # Two estimates are known to be subtracted in that order if a statistic can confirm it.
  are_proportions <- identical(names(test$estimate), c("prop 1", "prop 2"))
  is_difference <- n_estimates == 2 && (are_proportions || has_signed_statistic(test))
  has_one_effect <- (n_estimates == 1 && length(test$null.value) == 1) ||
    (is_difference && length(test$null.value) <= 1)
  if (!has_one_effect) {
    remedy <- if (startsWith(method, "Wilcoxon")) {
      "Run it again with `conf.int = TRUE`, which estimates the shift"
    } else {
      "Use a test that has one, such as t.test(), cor.test(), prop.test() or fisher.test()"
    }
    fail("argument", sprintf(
      paste(
        '"%s" has no single estimate and null value, and so no sign. %s. To adjust p-values',
        "without making calls, use sw_p_adjust()."
      ),
      method, remedy
    ))
  }
  if (!isTRUE(grepl("^two.?sided$", test$alternative))) {
    problem <- '"%s" is not two-sided. Run it again with `alternative = "two.sided"`.'
    fail("argument", sprintf(problem, method))
  }
}

# The two groups, the first less the second, where the test names them.
groups_of <- function(test) {
  labels <- names(test$estimate)
  if (length(labels) == 2 && all(startsWith(labels, "mean in group "))) {
    sub("^mean in group ", "", labels)
  }
}

up_of_htest <- function(test, groups) {
  is_difference <- length(test$estimate) == 2 ||
    any(grepl("difference|location shift", names(test$null.value)))
  if (!is.null(groups)) {
    first_is("has the higher mean", paste(groups, collapse = " - "), first = groups[1])
  } else if (is_difference) {
    "the first group or sample is higher than the second"
  } else {
    "a positive estimate"
  }
}
