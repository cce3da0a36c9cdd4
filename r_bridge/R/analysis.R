# An analysis is a list of plain R objects, so that it can be saved. Its attribute "content" holds
# the bytes from which Python makes the other views, so a change to `$table` cannot mislead them.

sw_analyze <- function(data, ...) {
  if (is_analysis(data)) {
    return(settled(data, ...))
  }
  tests <- as_tests_telling(data, terms_in(...))
  answer <- call_with_names("analyze", options_for(tests, ...), tests, sends_all = TRUE)
  parts <- answer$parts
  structure(
    list(
      table = with_new_columns(data, tests, parts$new),
      summary = with_own_keys(parts$summary, tests),
      checks = list2DF(parts$checks),
      methods_text = parts$texts$methods
    ),
    content = answer$content, views = parts$texts[c("print", "html")], class = "signwise_analysis"
  )
}

is_analysis <- function(x) inherits(x, "signwise_analysis")

# Python refuses any option beside an analysis.
settled <- function(analysis, ...) {
  if (...length()) call_python("inspect", list(...), analysis)
  analysis
}

# The tests, with what was said while a fit was being read, for an analysis or a report to keep.
as_tests_telling <- function(data, terms) {
  told <- list(text = character(), is_warning = logical())
  keep <- function(condition) {
    told$text <<- c(told$text, trimws(conditionMessage(condition)))
    told$is_warning <<- c(told$is_warning, inherits(condition, "warning"))
  }
  tests <- withCallingHandlers(
    as_tests(data, terms),
    signwise_notice = keep, signwise_warning = keep
  )
  if (length(told$text)) attr(tests, "told_by_signwise") <- told
  tests
}

# Functions are not stored, so that a saved analysis runs the code of the release that opens it.
`$.signwise_analysis` <- function(x, name) {
  switch(name,
    formatted = function(decimals = NULL) {
      list2DF(call_python("formatted", list(decimals = decimals), x))
    },
    plot = function(...) plot.signwise_analysis(x, ...),
    report = function(path, ...) sw_report(x, path, ...),
    .subset2(x, name)
  )
}

.DollarNames.signwise_analysis <- function(x, pattern = "") { # nolint: object_name_linter.
  grep(pattern, c(names(x), "formatted", "plot", "report"), value = TRUE)
}

print.signwise_analysis <- function(x, ...) {
  writeLines(attr(x, "views")$print)
  invisible(x)
}

summary.signwise_analysis <- function(object, ...) {
  counts <- as.data.frame(sw_summary(object, ...))
  structure(counts, class = c("signwise_summary", "data.frame"))
}

# The guarantee is a sentence, and the same in every row, so it stands once under the counts.
print.signwise_summary <- function(x, ...) {
  counts <- as.data.frame(x)
  print(counts[names(counts) != "guarantee"], ...)
  writeLines(strwrap(unique(counts[["guarantee"]]), 80))
  invisible(x)
}

plot.signwise_analysis <- function(x, kind = "auto", ...) sw_plot(x, kind, ...)

as.data.frame.signwise_analysis <- function(x, ...) as.data.frame(x$table, ...)

confint.signwise_analysis <- function(object, parm, level = NULL, exponentiate = FALSE, ...) {
  check_level(object, level)
  rows <- call_python("confint", list(exponentiate = exponentiate), object)
  limits <- cbind(conf.low = rows$conf.low, conf.high = rows$conf.high)
  rownames(limits) <- rows$name
  if (missing(parm)) {
    return(limits)
  }
  if (is.character(parm) && length(unknown <- setdiff(parm, rows$name))) {
    problem <- 'No row is named "%s". The names are such as "%s".'
    fail("argument", sprintf(problem, unknown[1], rows$name[1]))
  }
  if (is.character(parm)) parm <- unlist(lapply(parm, function(name) which(rows$name == name)))
  limits[parm, , drop = FALSE]
}

# nolint start: object_name_linter. These names are those of Jupyter's R kernel, and of broom.
repr_html.signwise_analysis <- function(obj, ...) attr(obj, "views")$html

tidy.signwise_analysis <- function(x, conf.int = NULL, conf.level = NULL, exponentiate = FALSE,
                                   ...) {
  check_level(x, conf.level)
  options <- list(exponentiate = exponentiate, needs_limits = isTRUE(conf.int))
  rows <- call_python("tidy", options, x)
  if (isFALSE(conf.int)) rows[c("conf.low", "conf.high")] <- NULL
  as_tidy(rows)
}

glance.signwise_analysis <- function(x, ...) {
  counts <- x$summary
  as_tidy(list(
    n.tests = sum(counts$n_tests), n.families = nrow(counts), n.missing = sum(counts$n_missing),
    n.up = sum(counts$n_up), n.down = sum(counts$n_down),
    method = counts$method[1], alpha = counts$alpha[1], guarantee = counts$guarantee[1]
  ))
}
# nolint end

as_tidy <- function(columns) {
  rows <- list2DF(columns)
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(rows) else rows
}

check_level <- function(analysis, level) {
  own <- 1 - analysis$summary$alpha[1]
  if (!is.null(level) && !isTRUE(all.equal(level, own))) {
    fail("argument", sprintf(
      "The intervals have the level of the calls, %s. For another, give `alpha` to `sw_analyze`.",
      format(own)
    ))
  }
}
