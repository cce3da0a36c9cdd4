# From fits to one data frame. What else they know goes into its attribute "signwise".

# The chosen rows of all fits, with their tests completed. `row` counts through all fits' rows.
tested_rows <- function(fits, terms) {
  sizes <- vapply(fits, function(fit) nrow(fit$rows), 0L)
  if (!sum(sizes)) fail("argument", "The fit has no coefficients, and so nothing to test.")
  for_each_row <- function(name) rep(unlist(lapply(fits, `[[`, name), use.names = FALSE), sizes)
  rows <- list2DF(sapply(names(fits[[1]]$rows), simplify = FALSE, function(name) {
    unlist(lapply(fits, function(fit) fit$rows[[name]]), use.names = FALSE)
  }))
  rows$model <- rep(names(fits) %||% "", sizes)
  for (name in c("library", "basis", "is_ratio", "ratio")) rows[[name]] <- for_each_row(name)

  sent <- rows
  for (name in c("estimate", "null")) { # a ratio is tested by its logarithm
    sent[[name]][rows$is_ratio] <- log(rows[[name]][rows$is_ratio])
  }
  found <- call_python("choose_rows", list(terms = terms), sent, also = names(sent))
  rows$has_own_p <- rows$model %in% rows$model[!is.na(rows$p_value)]
  rows <- rows[found$row, , drop = FALSE]
  if (any(!rows$has_own_p & is.na(rows$dof) & !is.na(rows$std_error))) {
    notice(paste(
      "This fit has no p-values or degrees of freedom, so its statistics are taken as z.",
      "That needs a large sample. For lme4, load lmerTest before you fit."
    ))
  }
  found$null[rows$is_ratio] <- rows$null[rows$is_ratio]
  rows[names(found)] <- found
  rows
}

from_one <- function(fit, terms) {
  rows <- tested_rows(list(fit), terms)
  shown <- if (is.null(fit$table)) plain_table(rows) else own_table(fit, rows)
  with_origin(
    shown, rows, list(fit),
    family = if (is.null(terms)) fit$family, is_separate = FALSE,
    correlation_from = fit$correlation_from,
    covariance = function() fit$covariance()[rows$row, rows$row, drop = FALSE]
  )
}

# The library's own columns, and after them what it left to be computed.
own_table <- function(fit, rows) {
  table <- lapply(fit$table, `[`, rows$row)
  columns <- fit$columns
  is_t <- any(is.finite(rows$dof))
  letter <- if (is_t) "t" else "z"
  added <- c(
    statistic = sprintf("%s value", letter), p_value = sprintf("Pr(>|%s|)", letter),
    dof = if (is_t) "dof", null = if (any(rows$null != 0, na.rm = TRUE)) "null"
  )
  for (part in setdiff(names(added), names(columns))) {
    name <- utils::tail(make.unique(c(names(table), added[[part]])), 1)
    table[[name]] <- rows[[part]]
    columns[[part]] <- name
  }
  list(table = list2DF(table), columns = columns)
}

# For results that have no table of their own, or that must share one.
plain_table <- function(rows) {
  are_ratios <- nrow(rows) > 0 && all(rows$is_ratio)
  if (!are_ratios) { # the error of a ratio was that of its logarithm
    rows$std_error[rows$is_ratio] <- (rows$std_error * rows$estimate)[rows$is_ratio]
  }
  labels <- Filter(function(x) !all(is.na(x)), rows[c("factor", "equation")])
  has_null <- any(rows$null != 0, na.rm = TRUE)
  numbers <- rows[c("estimate", if (has_null) "null", "std_error", "dof", "statistic", "p_value")]
  if (are_ratios) names(numbers)[1] <- "ratio"
  table <- c(labels[names(labels) == "factor"], rows["term"], labels[names(labels) == "equation"])
  columns <- as.list(stats::setNames(nm = names(numbers)))
  list(table = list2DF(c(table, numbers)), columns = columns)
}

with_origin <- function(shown, rows, fits, ...) {
  part <- function(...) shown$columns[intersect(c(...), names(shown$columns))]
  is_wald <- all(rows$is_wald) && length(unique(rows$is_ratio)) <= 1
  test <- if (is_wald) part("estimate", "ratio", "std_error", "dof", "null") else part("dof")
  evidence <- if (is_wald && !any(rows$has_own_p) && length(fits) == 1) {
    test # which is exact where a p-value would underflow
  } else if (any(rows$basis == "other_test")) {
    part("estimate", "ratio", "p_value", "null")
  } else {
    part("statistic", "p_value")
  }
  libraries <- unique(vapply(fits, `[[`, "", "library"))
  structure(shown$table, signwise = list(
    library = paste(libraries, collapse = " and "), evidence = evidence, up = up_of(fits, rows),
    is_verified = all(rows$is_verified), verified_test = test, has_terms = TRUE,
    std_error = rows$std_error, ratios = ifelse(rows$role == "effect", rows$ratio, NA), ...
  ))
}

# Where the fits differ in what up means, each meaning is told with the first fit that has it.
up_of <- function(fits, rows) {
  usual_null <- ifelse(rows$is_ratio, 1, 0)
  if (any(rows$null != usual_null, na.rm = TRUE)) {
    return(above_null)
  }
  is_new <- !duplicated(vapply(fits, function(fit) fit$up[1], ""))
  meanings <- vapply(fits[is_new], function(fit) paste(fit$up, collapse = ", "), "")
  if (length(meanings) == 1) {
    return(unname(meanings))
  }
  paste0('for "', names(meanings), '" and any like it, ', meanings, collapse = "; ")
}

without_origin <- function(tests) {
  for (name in intersect(c("signwise", "told_by_signwise"), names(attributes(tests)))) {
    attr(tests, name) <- NULL
  }
  tests
}

# A fit's covariance or scores may be slow to compute. Where no method needs them, they only serve
# a notice on independence, which is not worth a long wait.
origin_to_send <- function(origin, options) {
  if (is.null(origin)) {
    return(NULL)
  }
  most_tests_for_notice <- 2000
  to_arrow <- bridge()$arrow$to_arrow
  methods <- as.character(unlist(options[c("method", "methods")]))
  is_given <- !is.null(options[["covariance"]]) || !is.null(options[["draws"]])
  is_joint <- identical(options[["dependence"]], "known") ||
    bridge()$module$needs_correlation(to_arrow(methods))
  is_needed <- is_joint && !is_given
  is_wanted <- is_needed || length(origin$std_error) <= most_tests_for_notice
  sent <- origin[setdiff(names(origin), c("covariance", "scores", "std_error", "ratios"))]
  if (!all(is.na(origin$ratios))) {
    sent$ratios <- to_arrow(replace(origin$ratios, is.na(origin$ratios), ""))
  }
  if (is_wanted && !is.null(origin$scores)) {
    sent$scores <- origin$scores(is_needed)
  } else if (is_wanted && !is.null(origin$covariance)) {
    covariance <- as.double(or_null(suppressWarnings(origin$covariance())))
    sent$covariance <- list(values = to_arrow(covariance), std_error = to_arrow(origin$std_error))
  }
  sent
}
