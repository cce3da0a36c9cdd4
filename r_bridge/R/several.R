# Several fits as one table, with a family for each term.

from_fits <- function(fits) {
  if (!length(fits)) fail("argument", "`data` is an empty list. Give it some fits.")
  labels <- if (is.null(names(fits))) character(length(fits)) else names(fits)
  labels[!nzchar(labels)] <- which(!nzchar(labels))
  fits <- stats::setNames(lapply(seq_along(fits), function(i) fits[[i]]), make.unique(labels))
  if (any(vapply(fits, function(fit) is.atomic(fit) && !is.matrix(fit), TRUE))) {
    fail("argument", "A list must hold fits. For a list of columns, use as.data.frame().")
  }
  parts <- each_notice_once(lapply(fits, from_fit))
  covariance <- function() joint_covariance(fits, lapply(parts, `[[`, "term"))
  in_one_table(parts, class(fits[[1]])[1], covariance)
}

from_several_outcomes <- function(fit) {
  summaries <- summary(fit)
  names(summaries) <- outcomes <- sub("^Response ", "", names(summaries))
  parts <- each_notice_once(lapply(summaries, from_fit))
  terms <- rownames(stats::coef(fit))
  kept <- rep(terms %in% parts[[1]]$term, length(outcomes))
  in_one_table(parts, "mlm", function() stats::vcov(fit)[kept, kept, drop = FALSE])
}

each_notice_once <- function(code) {
  told <- character()
  withCallingHandlers(code, signwise_notice = function(condition) {
    if (conditionMessage(condition) %in% told) invokeRestart("muffleMessage")
    told <<- c(told, conditionMessage(condition))
  })
}

in_one_table <- function(parts, library, covariance) {
  column <- function(pattern, otherwise) {
    unlist(lapply(parts, function(part) {
      at <- grep(pattern, names(part))
      if (length(at)) part[[at[1]]] else otherwise(part)
    }), use.names = FALSE)
  }
  statistic <- function(part) part$Estimate / part$`Std. Error`
  tests <- list2DF(list(
    model = rep(names(parts), vapply(parts, nrow, 0L)), term = column("^term$"),
    estimate = column("^Estimate$"), std_error = column("^Std. Error$"),
    dof = column("^(dof|df)$", function(part) {
      rep(if ("t value" %in% names(part)) NA_real_ else Inf, nrow(part))
    }),
    statistic = column("^[tz] value$", statistic),
    p_value = column("^Pr[(]", function(part) {
      2 * stats::pt(-abs(statistic(part)), if (is.null(part$dof)) Inf else part$dof)
    })
  ))
  evidence <- list(statistic = "statistic", p_value = "p_value")
  with_origin(tests, library, covariance, "term", is_separate = TRUE, evidence = evidence)
}

# Each subject's contributions are stacked, as in Pipper, Ritz and Bisgaard's marginal models. A
# subject that one fit lacks contributes nothing to it.
joint_covariance <- function(fits, terms) {
  frames <- lapply(fits, function(fit) tryCatch(stats::model.frame(fit), error = function(e) NULL))
  scores <- Map(contributions, fits, frames, terms, names(fits))
  for (name in names(fits)[-1]) {
    fault <- difference(frames[[1]], frames[[name]])
    if (nzchar(fault)) {
      fail("argument", sprintf(
        paste(
          '"%s" and "%s" were not fitted to the same subjects: %s. Fit all to one table. For',
          "separate samples, leave out `dependence`."
        ),
        names(fits)[1], name, fault
      ))
    }
  }
  everyone <- unique(unlist(lapply(scores, rownames)))
  crossprod(do.call(cbind, lapply(scores, function(own) {
    all <- own[match(everyone, rownames(own)), , drop = FALSE]
    replace(all, is.na(all), 0)
  })))
}

contributions <- function(fit, frame, terms, name) {
  found <- if (class(fit)[1] %in% c("lm", "glm", "aov", "negbin")) {
    design <- stats::model.matrix(fit)[, !is.na(stats::coef(fit, complete = TRUE)), drop = FALSE]
    weights <- if (is.null(fit$weights)) 1 else fit$weights
    (design * fit$residuals * weights) %*% stats::vcov(fit, complete = FALSE)
  } else if (inherits(fit, c("coxph", "survreg")) && is.null(fit$naive.var)) {
    fit$na.action <- NULL # so that the residuals are not padded
    changes <- as.matrix(stats::residuals(fit, type = "dfbeta"))
    structure(changes, dimnames = list(NULL, colnames(stats::vcov(fit))))
  }
  if (is.null(found) || !identical(nrow(found), nrow(frame))) {
    fail("argument", sprintf(
      paste(
        '"%s" is a %s, which has no scores of independent subjects here. Fits of lm, glm, coxph',
        'and survreg can be joined. For others, give `dependence = "arbitrary"`.'
      ),
      name, class(fit)[1]
    ))
  }
  structure(found[, terms, drop = FALSE], dimnames = list(rownames(frame), terms))
}

# What shows that two fits are of different data. The first column of a frame is its outcome.
difference <- function(one, other) {
  shared <- intersect(rownames(one), rownames(other))
  if (length(shared) < min(nrow(one), nrow(other)) / 2) {
    return("most of their rows have different names")
  }
  plain <- function(frame) lapply(frame[shared, , drop = FALSE], function(x) as.vector(x))
  one <- plain(one)
  other <- plain(other)
  for (name in intersect(names(one)[-1], names(other)[-1])) {
    if (!startsWith(name, "(") && !isTRUE(all.equal(one[[name]], other[[name]]))) {
      return(sprintf('rows with the same name differ in "%s"', name))
    }
  }
  is_linked <- vapply(one, function(x) any(vapply(other, identical, TRUE, x)), TRUE)
  if (any(is_linked)) "" else "they have no variable in common"
}
