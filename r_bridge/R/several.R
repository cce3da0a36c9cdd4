# Several fits as one table. Unless terms are named, each term is a family.

is_collection <- function(object) {
  is_plain_list <- is.list(object) && class(object)[1] %in% c("list", "array", "by")
  is_plain_list || inherits(object, c("mlm", "fixest_multi", "lmList", "lmList4"))
}

from_several <- function(collection, terms) {
  fits <- each_notice_once(read_as(collection, fits_in))
  rows <- tested_rows(fits, terms)
  shown <- plain_table(rows)
  are_tests <- all(vapply(fits, function(fit) fit$library == "htest", TRUE))
  labels <- if (are_tests) list(test = rows$model) else list(model = rows$model)
  shown$table <- list2DF(c(labels, shown$table))
  family <- if (is.null(terms) && !are_tests) "term"

  starts <- cumsum(c(0, vapply(fits, function(fit) nrow(fit$rows), 0L)))
  own_rows <- split(rows$row - starts[match(rows$model, names(fits))], rows$model)
  used <- fits[names(fits) %in% rows$model]
  covariance <- attr(fits, "covariance")
  if (!is.null(covariance)) {
    with_origin(shown, rows, fits,
      family = family, is_separate = !attr(fits, "has_one_variance"),
      correlation_from = if (inherits(collection, "mlm")) "model" else "unstated",
      covariance = function() covariance()[rows$row, rows$row, drop = FALSE]
    )
  } else if (length(used) <= 1) {
    with_origin(shown, rows, fits,
      family = family, is_separate = FALSE, correlation_from = c(used, fits)[[1]]$correlation_from,
      covariance = function() used[[1]]$covariance()[own_rows[[1]], own_rows[[1]], drop = FALSE]
    )
  } else {
    with_origin(shown, rows, fits,
      family = family, is_separate = TRUE,
      scores = function(is_needed) scores_to_send(used, own_rows, is_needed)
    )
  }
}

# A named list of fits. A model of several outcomes or groups also has their joint covariance.
fits_in <- function(collection) {
  if (inherits(collection, "mlm")) {
    return(of_outcomes(collection))
  }
  if (inherits(collection, c("lmList", "lmList4"))) {
    return(of_groups(collection))
  }
  if (!length(collection)) fail("argument", "`data` is an empty list. Give it some fits.")
  labels <- names(collection) %||% character(length(collection))
  is_unnamed <- is.na(labels) | !nzchar(labels)
  labels[is_unnamed] <- which(is_unnamed)
  fits <- lapply(seq_along(collection), function(i) fits_named(collection[[i]], labels[i]))
  fits <- do.call(c, fits)
  stats::setNames(fits, make.unique(names(fits)))
}

# One member of a list is read exactly as it is alone.
fits_named <- function(member, label) {
  is_column <- is.null(member) || (is.atomic(member) && !is.matrix(member))
  is_table <- is_plain_table(member)
  if (is_column || is_table) {
    remedy <- if (is_table) "For tables, use rbind()" else "For columns, use as.data.frame()"
    problem <- 'A list must hold fits, and "%s" is a %s. %s.'
    fail("argument", sprintf(problem, label, class(member)[1], remedy))
  }
  withCallingHandlers(
    if (is_collection(member)) {
      inner <- read_as(member, fits_in)
      stats::setNames(c(inner), paste0(label, ": ", names(inner)))
    } else {
      stats::setNames(list(read_as(member, fit_of)), label)
    },
    signwise_error = function(error) {
      fail("argument", sprintf('In "%s": %s', label, conditionMessage(error)))
    }
  )
}

each_notice_once <- function(code) {
  told <- character()
  once <- function(restart) {
    function(condition) {
      if (conditionMessage(condition) %in% told) invokeRestart(restart)
      told <<- c(told, conditionMessage(condition))
    }
  }
  withCallingHandlers(
    code,
    signwise_notice = once("muffleMessage"), signwise_warning = once("muffleWarning")
  )
}

# A multivariate lm, or a manova.
of_outcomes <- function(model) {
  class(model) <- c("mlm", "lm")
  summaries <- summary(model)
  outcomes <- make.unique(sub("^Response ?", "", names(summaries)))
  outcomes[!nzchar(outcomes)] <- which(!nzchar(outcomes))
  fits <- lapply(summaries, function(one) {
    of_table(stats::coef(one), model, "mlm", dof = model$df.residual)
  })
  is_estimated <- !is.na(as.vector(stats::coef(model)))
  covariance <- function() {
    whole <- stats::vcov(model)
    if (nrow(whole) == length(is_estimated)) whole[is_estimated, is_estimated] else whole
  }
  structure(stats::setNames(fits, outcomes), covariance = covariance, has_one_variance = FALSE)
}

# The lmList of nlme or lme4. Its summary pools the variance, unless it was told not to.
of_groups <- function(models) {
  found <- summary(models)
  tables <- found$coefficients # by group, column and term
  is_pooled <- isTRUE(found$pool)
  fitted <- Filter(Negate(is.null), stats::setNames(lapply(models, identity), names(models)))
  fits <- Map(function(model, group) {
    table <- t(array(tables[group, , ], dim(tables)[-1], dimnames(tables)[-1]))
    dof <- if (is_pooled && !inherits(model, "glm")) sum(found$df.residual)
    fit <- of_table(table, model, class(models)[1], dof = dof)
    fit$ratio <- ratio_of(model, fit$rows)
    fit$covariance <- function() {
      own <- covariance_of(model, fit$rows, by_errors = FALSE)
      rescaled <- fit$rows$std_error / sqrt(diag(own))
      own * outer(rescaled, rescaled)
    }
    fit
  }, fitted, names(fitted))
  covariance <- function() block_diagonal(lapply(fits, function(fit) fit$covariance()))
  structure(fits, covariance = covariance, has_one_variance = is_pooled)
}

block_diagonal <- function(blocks, between = 0) {
  block <- rep(seq_along(blocks), vapply(blocks, nrow, 0L))
  whole <- matrix(between, length(block), length(block))
  for (i in seq_along(blocks)) whole[block == i, block == i] <- blocks[[i]]
  whole
}
