# The contrasts of emmeans, multcomp and marginaleffects, with their null values and raw p-values.

of_emmeans <- function(grid, is_alone) {
  if (inherits(grid, "emm_list")) {
    notice('Of the list of grids, the last was taken: "%s".', names(grid)[length(grid)])
    grid <- grid[[length(grid)]]
  }
  check_no_equivalence(grid@misc$delta)
  tell_how_grid_is_tested(grid, is_alone)
  raw_tests <- function(...) { # test() would reset the null value
    emmeans::test(grid, null = grid@misc$null %||% 0, adjust = "none", side = 0, ...)
  }
  tests <- raw_tests()
  on_link <- raw_tests(type = "link")
  table <- lapply(tests, identity)
  columns <- list(
    estimate = attr(tests, "estName"), std_error = "SE", dof = "df", p_value = "p.value",
    statistic = intersect(c("t.ratio", "z.ratio"), names(table)),
    null = intersect("null", names(table))
  )
  columns <- Filter(length, columns)
  if (is.null(columns$statistic)) stop("it has no z or t tests")
  part <- function(name) table[[columns[[name]]]]
  null <- table[["null"]] %||% 0

  is_transformed_back <- !isTRUE(all.equal(part("estimate"), on_link[[attr(on_link, "estName")]]))
  if (is_transformed_back && any((part("estimate") - null) * part("statistic") < 0, na.rm = TRUE)) {
    turned <- 'The link falls as the mean rises, so "%s" was given the sign of the response.'
    notice(turned, columns$statistic)
    table[[columns$statistic]] <- -part("statistic")
  }
  error_of_log <- part("std_error") / part("estimate")
  is_ratio <- is_transformed_back && all(part("estimate") > 0 & null > 0, na.rm = TRUE) &&
    isTRUE(all.equal(log(part("estimate") / null) / error_of_log, part("statistic")))
  if (is_ratio) {
    table$SE.log <- error_of_log
    columns$std_error <- "SE.log"
  }

  rows <- fit_rows(
    labels_before(columns$estimate, table), part("estimate"), part("std_error"),
    statistic = part("statistic"), p_value = part("p_value"), dof = part("dof"), null = null,
    source = labels_before(columns$estimate, table[!names(table) %in% attr(tests, "by.vars")])
  )
  if (is_ratio) names(columns)[1] <- "ratio"
  new_fit("emmeans", rows, table, columns, up_of_grid(grid, table[["contrast"]]),
    is_ratio = is_ratio,
    covariance = function() covariance_of_grid(grid, on_link$SE, rows$std_error)
  )
}

# A name for each row, from the columns that stand before its estimate.
labels_before <- function(estimate, table) {
  keys <- table[seq_len(match(estimate, names(table)) - 1)]
  if (length(keys)) do.call(paste, c(unname(keys), sep = ", ")) else seq_along(table[[estimate]])
}

check_no_equivalence <- function(delta) {
  if (isTRUE(delta > 0)) {
    fail("argument", paste(
      "These are tests of equivalence or non-inferiority, which do not test a sign. Leave out",
      "emmeans' `delta`. To ask whether effects exceed a size, give `min_effect`."
    ))
  }
}

tell_how_grid_is_tested <- function(grid, is_alone) {
  by <- if (is_alone) grid@misc$by.vars # in a list, these columns become part of `term`
  hint <- if (length(by)) sprintf(" For its own families, add `by = %s`.", deparse1(by)) else ""
  is_two_sided <- all(grid@misc$side %in% c(0, "two-sided", "both", "!="))
  sides <- if (is_two_sided) "" else " on both sides and"
  notice('The grid was tested%s with adjust = "none", for its raw p-values.%s', sides, hint)
}

up_of_grid <- function(grid, contrasts) {
  first <- as.character(contrasts[1])
  separator <- regmatches(first, regexpr(" [-/] ", first))
  are_pairs <- length(separator) && all(grepl(separator, contrasts, fixed = TRUE))
  link <- grid@misc$orig.tran %||% grid@misc$tran
  is_on_falling_link <- is.character(link) && link %in% c("inverse", "1/mu^2", "reciprocal")
  if (!are_pairs) {
    above_null
  } else if (is_on_falling_link) {
    higher <- sprintf("is higher on the %s scale, and so has the lower mean", link)
    first_is(higher, first, separator)
  } else {
    first_is("is higher", first, separator)
  }
}

# vcov() is on the scale of the link, and a nested grid has rows in it that are not shown.
covariance_of_grid <- function(grid, errors_on_link, errors) {
  covariance <- as.matrix(stats::vcov(grid))
  if (nrow(covariance) > length(errors)) {
    covariance <- covariance[grid@misc$display, grid@misc$display, drop = FALSE]
  }
  rescaled <- errors / errors_on_link
  covariance * outer(rescaled, rescaled)
}

of_glht <- function(test) {
  estimates <- stats::coef(test)
  if (test$alternative != "two.sided") notice("The hypotheses were tested on both sides.")
  covariance <- stats::vcov(test)
  terms <- names(estimates) %||% as.character(seq_along(estimates))
  null <- rep_len(test$rhs, length(terms))
  # A hypothesis that only repeats a coefficient has its role. Any other is one that the user wrote.
  coefficients <- colnames(test$linfct) %||% names(test$coef)
  places <- match(terms, coefficients)
  places[rowSums(test$linfct != 0) != 1 | null != 0 | length(terms) == 1] <- NA
  parts <- if (!all(is.na(places))) structure_of(test$model, coefficients)
  is_written <- is.na(places)
  factor <- if (length(test$focus) == 1) test$focus # that mcp() compares
  rows <- fit_rows(
    terms, estimates, sqrt(diag(covariance)),
    dof = if (isTRUE(test$df > 0)) test$df else Inf, null = null,
    role = ifelse(is_written, "effect", parts$role[places]),
    source = ifelse(is_written, factor %||% terms, parts$source[places])
  )
  table <- list(term = terms, Estimate = rows$estimate, null = null, "Std. Error" = rows$std_error)
  columns <- list(estimate = "Estimate", std_error = "Std. Error", null = "null")
  are_pairs <- any(test$type %in% c("Tukey", "Dunnett", "Sequen"))
  up <- if (are_pairs) first_is("has the higher coefficient", terms[1]) else above_null
  new_fit("multcomp", rows, table, columns, up, covariance = function() covariance)
}

marginal_effects <- c("slopes", "comparisons", "predictions", "hypotheses")

# After `transform`, or on the scale of the response, it may only have estimates and p-values.
has_wald_columns <- function(result) {
  all(c("estimate", "std.error", "statistic", "p.value") %in% names(result))
}

# Its print method would hide the new columns.
without_print_method <- function(result) list2DF(lapply(result, identity))

from_transformed_effects <- function(result) {
  if (inherits(result, "predictions") && "p.value" %in% names(result)) {
    fail("argument", paste(
      "These predictions were tested on another scale than they are shown on, so their signs are",
      'not known. Compute them with `type = "link"`.'
    ))
  }
  without_print_method(result)
}

of_marginal_effects <- function(result) {
  if (!has_wald_columns(result)) stop("it has no standard errors and statistics")
  table <- as.list(without_print_method(result))
  terms <- labels_before("estimate", table)
  rows <- fit_rows(
    terms, result$estimate, result$std.error, result$statistic, result$p.value,
    dof = table[["df"]], null = NULL, source = table[["term"]] %||% terms
  )
  is_ratio <- grepl("^(?!ln[(]).* / ", table[["contrast"]], perl = TRUE)
  if (any(is_ratio) && isTRUE(all.equal(rows$statistic, rows$estimate / rows$std_error))) {
    signal("signwise_warning", paste(
      "These ratios were tested against 0, so a ratio under 1 can be called up too. Compute them",
      'again with `hypothesis = 1`, or with `comparison = "lnratio"`.'
    ))
  }
  columns <- list(
    estimate = "estimate", std_error = "std.error", statistic = "statistic", p_value = "p.value"
  )
  columns$dof <- if (!is.null(table[["df"]])) "df"
  new_fit("marginaleffects", rows, table, columns, above_null, covariance = function() {
    places <- as.integer(rownames(result)) # the covariance stays as it was if rows are picked
    as.matrix(stats::vcov(result))[places, places, drop = FALSE]
  })
}
