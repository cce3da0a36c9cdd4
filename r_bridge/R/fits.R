# Fitted objects as data frames with a row for each test. An adapter puts what a library says into
# one form, a "fit". Python chooses its rows and verifies its tests, as it does for its own fits.

as_tests <- function(data, terms = NULL) {
  if (is_analysis(data)) {
    return(data)
  }
  if (is_plain_table(data)) {
    if (inherits(data, "summary_emm")) check_no_equivalence(attr(data, "delta"))
    return(data)
  }
  if (inherits(data, "ArrowTabular")) {
    as.data.frame(data)
  } else if (is_any(data, "TopTags", "DGEExact", "DGELRT")) {
    from_edger(data)
  } else if (is_any(data, "MArrayLM")) {
    from_limma(data, terms)
  } else if (inherits(data, marginal_effects) && !has_wald_columns(data)) {
    from_transformed_effects(data)
  } else if (is.atomic(data) && !is.matrix(data)) {
    fail("argument", "`data` must be a data frame or a fit. For bare p-values, use sw_p_adjust().")
  } else if (is_collection(data)) {
    from_several(data, terms)
  } else {
    from_one(read_as(data, fit_of, is_alone = TRUE), terms)
  }
}

is_plain_table <- function(data) {
  is_table <- is.data.frame(data) || methods::is(data, "DataFrame")
  is_table && !inherits(data, c("mipo", marginal_effects))
}

terms_in <- function(...) if ("terms" %in% ...names()) ...elt(match("terms", ...names()))

is_any <- function(object, ...) any(vapply(c(...), function(one) methods::is(object, one), TRUE))

# Any fault in a library's object becomes a refusal that names the object.
read_as <- function(object, adapter, ...) {
  tryCatch(adapter(object, ...), error = function(error) {
    if (inherits(error, "signwise_error")) stop(error)
    fail("argument", sprintf(
      paste(
        "`data` must be a data frame or a fit. This %s cannot be read as a fit: %s. Put its",
        "estimates in a data frame, with their raw p-values or their standard errors."
      ),
      class(object)[1], sub("[.[:space:]]+$", "", conditionMessage(error))
    ))
  })
}

fit_of <- function(object, is_alone = FALSE) {
  if (is_any(object, "emmGrid", "emm_list")) {
    return(of_emmeans(object, is_alone))
  }
  adapter <- if (inherits(object, marginal_effects)) {
    of_marginal_effects
  } else if (inherits(object, "glht")) {
    of_glht
  } else if (inherits(object, "TukeyHSD")) {
    of_tukey
  } else if (inherits(object, c("htest", "pairwise.htest"))) {
    of_htest
  } else if (inherits(object, c("mipo", "mira"))) {
    of_mice
  } else {
    of_model
  }
  adapter(object)
}

# The form that every adapter gives.
#
# `rows` is from fit_rows(). `table` is the library's own table of those rows, if it is to be shown,
# and `columns` names its columns of estimate, std_error and so on. `covariance` and `scores` are
# functions, since they may be slow, and each covers all of the rows. `is_ratio` says that the
# estimates are ratios, and `ratio` names the one whose logarithms they are.
new_fit <- function(library, rows, table = NULL, columns = list(), up = "a positive estimate",
                    basis = "statistic", is_ratio = FALSE, family = NULL,
                    ratio = NA_character_, covariance = NULL, correlation_from = "unstated",
                    scores = NULL) {
  as.list(environment())
}

# A column that the library does not give is NA. For `null`, only the statistic then shows it.
fit_rows <- function(term, estimate, std_error = NULL, statistic = NULL, p_value = NULL, dof = NULL,
                     null = 0, role = "effect", source = term, equation = NULL, factor = NULL) {
  size <- length(term)
  if (length(estimate) != size) stop("it does not have one name for each estimate")
  numbers <- list(
    estimate = estimate, null = null, std_error = std_error, statistic = statistic,
    p_value = p_value, dof = dof
  )
  words <- list(factor = factor, term = term, equation = equation, role = role, source = source)
  list2DF(c(
    lapply(words, function(x) rep_len(as.character(x %||% NA), size)),
    lapply(numbers, function(x) rep_len(as.double(x %||% NA), size))
  ))
}

or_null <- function(code) tryCatch(suppressMessages(code), error = function(error) NULL)

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value

above_null <- "the estimate is above its null value"

# What up means for pairs that are named as in "b - a": the rule, and then an example of it.
first_is <- function(higher, pair, separator = " - ", first = NULL) {
  parts <- strsplit(pair, separator, fixed = TRUE)[[1]]
  first <- first %||% if (length(parts) == 2) parts[1]
  example <- if (is.null(first)) sprintf('in "%s"', pair) else sprintf('"%s" in "%s"', first, pair)
  c(paste("the first group of a pair", higher), paste("as", example))
}

notice <- function(...) signal("signwise_notice", sprintf(...))
