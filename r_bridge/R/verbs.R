sw_adjust <- function(data, ...) {
  if (is_analysis(data)) {
    return(settled(data, ...)$table)
  }
  tests <- as_tests(data, terms_in(...))
  with_new_columns(data, tests, call_python("adjust", options_for(tests, ...), tests))
}

with_new_columns <- function(data, tests, new) {
  force(new)
  if (!inherits(data, "ArrowTabular")) data <- without_origin(tests)
  if (inherits(data, "data.table")) {
    return(data.table::set(data.table::copy(data), j = names(new), value = unname(new))[])
  }
  kept <- names(data)
  for (name in names(new)) data[[name]] <- new[[name]]
  if (anyDuplicated(kept)) names(data)[seq_along(kept)] <- kept # `[[<-` makes names unique
  data
}

sw_summary <- function(data, ...) per_family("summary", as_tests(data, terms_in(...)), ...)

sw_compare <- function(data, ...) per_family("compare", as_tests(data, terms_in(...)), ...)

sw_inspect <- function(data, ...) {
  data <- as_tests(data, terms_in(...))
  list2DF(call_python("inspect", options_for(data, ...), data))
}

sw_stack <- function(data) {
  if (is_analysis(data)) fail("argument", "Stack the table first, and then analyse it.")
  data <- as_tests(data)
  if (is.character(attr(data, "row.names")) || (isS4(data) && !is.null(rownames(data)))) {
    data <- list2DF(c(list(name = rownames(data)), as.list(data)))
  }
  plan <- list2DF(call_python("stacking", list(), list2DF(lapply(data, `[`, 0))))
  is_shared <- is.na(plan$contrast)
  labels <- unique(plan$contrast[!is_shared])
  rows <- rep(seq_len(nrow(data)), length(labels))
  shared <- lapply(plan$old[is_shared], function(name) data[[match(name, names(data))]][rows])
  own <- plan[!is_shared, ]
  stacked <- sapply(unique(own$new), simplify = FALSE, function(new) {
    old <- own$old[own$new == new][match(labels, own$contrast[own$new == new])]
    empty <- data[[old[!is.na(old)][1]]][rep(NA_integer_, nrow(data))]
    do.call(c, lapply(old, function(name) if (is.na(name)) empty else data[[name]]))
  })
  names(shared) <- plan$old[is_shared]
  same_kind(list2DF(c(shared, list(contrast = rep(labels, each = nrow(data))), stacked)), data)
}

sw_simulate <- function(effects = NULL, ...) {
  list2DF(call_python("simulate", list(effects = effects, ...)))
}

sw_methods <- function() list2DF(call_python("methods", list()))

sw_report <- function(data, path, ...) {
  data <- as_tests_telling(data, terms_in(...))
  options <- c(options_for(data, ...), path = path.expand(path))
  call_with_names("report", options, data)
  invisible(path)
}

sw_p_adjust <- function(p, method = "holm", n = NULL, sign = NULL, block = NULL, weights = NULL,
                        covariate = NULL, ...) {
  columns <- list(p = p, sign = sign, block = block, weights = weights, covariate = covariate)
  columns <- lapply(Filter(Negate(is.null), columns), function(x) if (is.array(x)) c(x) else x)
  if (is.null(p) || !all(lengths(columns) == length(p)) || !all(vapply(columns, can_cross, TRUE))) {
    fail("argument", "`p` must be a vector, and each other vector must have a value for each p.")
  }
  options <- list(method = method, n_tests = n, ...)
  if (is.matrix(p) && nrow(p) == ncol(p)) options$is_square <- TRUE
  for (name in intersect(names(options), c("covariance", "draws"))) {
    if (is.null(names(p))) options[[name]] <- unname(as.matrix(options[[name]]))
    if (!is.null(colnames(options[[name]]))) columns$id <- names(p)
  }
  adjusted <- call_python("p_adjust", options, list2DF(columns), also = names(columns))[[1]]
  if (is.double(p)) adjusted[is.nan(p)] <- NaN
  stats::setNames(adjusted, names(p))
}

per_family <- function(.verb, data, ...) {
  columns <- call_python(.verb, options_for(data, ...), data)
  with_own_keys(columns, if (is_analysis(data)) data$table else data)
}

with_own_keys <- function(columns, data) {
  keys <- names(columns)[seq_len(match("n_tests", names(columns)) - 1)]
  for (name in keys) { # a key crosses without its class, so take it from the data again
    key <- data[[name]] %||% columns[[name]]
    if (inherits(key, "POSIXlt")) key <- as.POSIXct(key)
    is_text <- is.factor(key) || is.character(key) || inherits(key, "integer64")
    as_sent <- if (is_text) function(x) bridge()$arrow$as_utf8(as.character(x)) else as.vector
    found <- columns[[name]]
    if (inherits(key, "integer64")) found <- bit64::as.integer64(found)
    sent <- if (is_time(key) && !is.numeric(found)) times_as_labels(key) else key # by an analysis
    columns[[name]] <- key[match(as_sent(found), as_sent(sent))]
  }
  same_kind(list2DF(columns), data)
}

same_kind <- function(result, data) {
  if (inherits(data, "data.table")) {
    return(data.table::as.data.table(result))
  }
  if (inherits(data, "tbl_df")) tibble::as_tibble(result) else result
}
