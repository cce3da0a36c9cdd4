# Fitted objects as data frames with a row for each test. What else a fit knows goes into the
# attribute "signwise": its evidence columns, its families, and a function for its covariance.

as_tests <- function(data) {
  if (inherits(data, c("slopes", "comparisons", "predictions", "hypotheses"))) {
    return(from_marginal_effects(data))
  }
  if (is.data.frame(data) || methods::is(data, "DataFrame")) {
    return(data)
  }
  tryCatch(from_object(data), error = function(error) {
    if (inherits(error, "signwise_error")) stop(error)
    fail("argument", sprintf(
      "`data` must be a data frame, or a fit with coef() and vcov(). This %s gives neither: %s",
      class(data)[1], conditionMessage(error)
    ))
  })
}

from_object <- function(data) {
  is <- function(...) any(vapply(c(...), function(class) methods::is(data, class), TRUE))
  if (inherits(data, "ArrowTabular")) {
    as.data.frame(data)
  } else if (is("TopTags", "DGEExact", "DGELRT")) {
    from_edger(data)
  } else if (is("MArrayLM")) {
    from_limma(data)
  } else if (is("emmGrid", "emm_list")) {
    from_emmeans(data)
  } else if (inherits(data, "glht")) {
    from_glht(data)
  } else if (inherits(data, "mlm")) {
    from_several_outcomes(data)
  } else if (inherits(data, c("fixest_multi", "lmList")) || identical(class(data), "list")) {
    from_fits(data)
  } else if (is.atomic(data) && !is.matrix(data)) {
    fail("argument", "`data` must be a data frame or a fit. For bare p-values, use sw_p_adjust().")
  } else {
    from_fit(data)
  }
}

with_origin <- function(tests, library, covariance = NULL, family = NULL, is_separate = FALSE,
                        evidence = NULL, up = "a positive estimate") {
  structure(tests, signwise = list(
    library = library, evidence = evidence, up = up, family = family, rows = nrow(tests),
    is_separate = is_separate, covariance = covariance
  ))
}

without_origin <- function(tests) {
  if (!is.null(attr(tests, "signwise"))) attr(tests, "signwise") <- NULL
  tests
}

notice <- function(...) signal("signwise_notice", sprintf(...))

quoted <- function(names) paste0('"', utils::head(names, 10), '"', collapse = ", ")

# A table of coefficients ----------------------------------------------------------------------

from_fit <- function(fit) {
  table <- if (is.matrix(fit)) fit else coefficient_table(fit)
  terms <- rownames(table)
  if (is.null(terms)) terms <- as.character(seq_len(nrow(table)))
  kept <- !is_nuisance(terms)
  tell_left_out(c(terms[!kept], smooth_terms(fit)))
  tests <- list2DF(c(list(term = terms[kept]), test_columns(table, kept, fit)))
  tell_if_z(tests)
  covariance <- if (!is.matrix(fit)) function() covariance_of(fit, tests$term)
  with_origin(tests, class(fit)[1], covariance, evidence = evidence_of(tests))
}

# The tool's own table where it has one, since that has its p-values.
coefficient_table <- function(fit) {
  if (inherits(fit, "aov")) class(fit) <- "lm"
  is_summary <- any(startsWith(class(fit), "summary"))
  found <- if (is_summary) fit else tryCatch(summary(fit), error = function(error) NULL)
  parts <- if (is.list(found)) unclass(found)[c("coeftable", "tTable", "p.table", "table")]
  own <- tryCatch(stats::coef(found), error = function(error) NULL)
  for (table in c(parts, list(if (is.list(own) && !is.data.frame(own)) own$cond else own))) {
    has_errors <- any(grepl(error_names, colnames(table), ignore.case = TRUE))
    if (length(dim(table)) == 2 && has_errors) {
      return(as.matrix(table))
    }
  }
  estimates <- stats::coef(fit)
  if (is.matrix(estimates)) { # a row for each outcome, as in nnet's multinom
    labels <- t(outer(rownames(estimates), colnames(estimates), paste, sep = ":"))
    estimates <- stats::setNames(as.vector(t(estimates)), labels)
  }
  variances <- diag(as.matrix(stats::vcov(fit)))
  if (!is.numeric(estimates) || !any(names(estimates) %in% names(variances))) {
    stop("its coefficients are not named as the rows of its covariance are")
  }
  cbind(Estimate = estimates, "Std. Error" = sqrt(variances[names(estimates)]))
}

error_names <- "^(robust se|std[. ]*err(or)?|se|se[(]coef[)]|s[.]e[.])$"

# R's usual table stays as it is, and any other takes its names.
test_columns <- function(table, kept, fit) {
  column <- function(pattern) {
    at <- grep(pattern, colnames(table), ignore.case = TRUE)
    if (length(at)) as.vector(table[kept, at[length(at)]])
  }
  dof <- column("^df$")
  statistic <- column("^[tz]([ .-]value| ratio)?$")
  is_t <- any(grepl("^t([ .-]value)?$", colnames(table)))
  if (is.null(dof) && is_t) dof <- rep(residual_dof(fit), sum(kept))
  p <- column("^(Pr[(]|p([ .-]?value)?$)")
  if (any(startsWith(c("", colnames(table)), "Pr(")) && identical(colnames(table)[1], "Estimate")) {
    columns <- lapply(seq_len(ncol(table)), function(j) as.vector(table[kept, j]))
    columns <- stats::setNames(columns, colnames(table))
    return(c(columns, if (is.null(column("^df$"))) list(dof = dof)[length(dof) > 0]))
  }
  error <- column(error_names)
  if (is.null(error)) stop("it has no column of standard errors")
  estimate <- as.vector(table[kept, 1])
  if (is.null(statistic)) statistic <- estimate / error
  is_t <- is_t && (length(p) || length(dof))
  letter <- if (is_t) "t" else "z"
  columns <- list(estimate, error, statistic, p, if (is_t) dof)
  names(columns) <- c("Estimate", "Std. Error", sprintf(c("%s value", "Pr(>|%s|)"), letter), "dof")
  Filter(Negate(is.null), columns)
}

residual_dof <- function(fit) {
  if (inherits(fit, c("summary.lm", "summary.glm"))) {
    fit$df[2]
  } else if (inherits(fit, c("lm", "nls")) && !inherits(fit, "rlm")) {
    stats::df.residual(fit)
  } else if (is.matrix(fit)) {
    attr(fit, "df")
  }
}

evidence_of <- function(tests) {
  p <- grep("^Pr[(]", names(tests), value = TRUE)
  statistic <- grep("^([tz] value|statistic)$", names(tests), value = TRUE)
  if (length(p) == 1 && length(statistic) == 1) {
    list(statistic = statistic, p_value = p)
  } else if (!length(p)) {
    c(list(estimate = "Estimate", std_error = "Std. Error"), list(dof = "dof")[!is.null(tests$dof)])
  }
}

# Intercepts, thresholds, scales and variances.
is_nuisance <- function(terms) {
  grepl(
    "[(]Intercept[)]|^(intercept|intrcpt|Log[(](scale|theta)[)]|[(]phi[)])$|^[^(]*[^ ][|][^ ]",
    terms,
    ignore.case = TRUE
  )
}

smooth_terms <- function(fit) if (inherits(fit, "gam")) vapply(fit$smooth, `[[`, "", "label")

tell_left_out <- function(terms) {
  if (length(terms)) {
    notice(
      "Left out %s: an intercept, a threshold, a scale or a smooth term is no effect to call.",
      quoted(unique(terms))
    )
  }
}

tell_if_z <- function(tests) {
  if (!any(startsWith(names(tests), "Pr(")) && is.null(tests$dof)) {
    notice(paste(
      "This fit has no p-values or degrees of freedom, so its statistics are taken as z.",
      "That needs a large sample. For lme4, load lmerTest before you fit."
    ))
  }
}

covariance_of <- function(fit, terms) {
  covariance <- tryCatch(stats::vcov(fit), error = function(error) NULL)
  if (is.list(covariance) && !isS4(covariance)) covariance <- covariance$cond
  if (is.null(covariance) || !all(terms %in% rownames(covariance))) {
    problem <- "This %s has no vcov(). Give a matrix as `covariance`."
    fail("argument", sprintf(problem, class(fit)[1]))
  }
  as.matrix(covariance)[terms, terms, drop = FALSE]
}

# Particular packages --------------------------------------------------------------------------

from_emmeans <- function(grid) {
  if (inherits(grid, "emm_list")) {
    notice('Of the list of grids, the last was taken: "%s".', names(grid)[length(grid)])
    grid <- grid[[length(grid)]]
  }
  null <- if (is.null(grid@misc$null)) 0 else grid@misc$null # test() would reset it
  tests <- list2DF(lapply(emmeans::test(grid, null = null, adjust = "none"), identity))
  by <- grid@misc$by.vars
  hint <- if (length(by)) sprintf(" For its own families, add `by = %s`.", deparse(by)) else ""
  notice('The grid was tested with adjust = "none", for its raw p-values.%s', hint)
  with_origin(tests, "emmeans", function() as.matrix(stats::vcov(grid)))
}

from_glht <- function(test) {
  estimates <- stats::coef(test)
  kept <- !is_nuisance(names(estimates))
  tell_left_out(names(estimates)[!kept])
  if (test$alternative != "two.sided") notice("The hypotheses were tested on both sides.")
  covariance <- stats::vcov(test)[kept, kept, drop = FALSE]
  tests <- list2DF(list(
    term = names(estimates)[kept], Estimate = unname(estimates[kept]),
    null = rep_len(test$rhs, length(kept))[kept], "Std. Error" = unname(sqrt(diag(covariance)))
  ))
  if (isTRUE(test$df > 0)) tests$dof <- rep(test$df, nrow(tests))
  evidence <- c(evidence_of(tests), null = "null")
  up <- "the estimate is above its null value"
  with_origin(tests, "multcomp", function() covariance, evidence = evidence, up = up)
}

# Its print method would hide the new columns.
from_marginal_effects <- function(result) {
  tests <- list2DF(lapply(result, identity))
  with_origin(tests, "marginaleffects", function() as.matrix(stats::vcov(result)))
}

from_edger <- function(test) {
  if (any(test$df.test > 1)) {
    fail("argument", "This tests several coefficients at once, which gives no sign. Test each one.")
  }
  test$table
}

from_limma <- function(fit) {
  if (is.null(fit$p.value)) fit <- limma::eBayes(fit)
  estimates <- as.matrix(fit$coefficients)
  contrasts <- colnames(estimates, do.NULL = FALSE, prefix = "")
  kept <- !is_nuisance(contrasts) | length(contrasts) == 1
  tell_left_out(contrasts[!kept])
  long <- function(x) as.vector(matrix(x, nrow(estimates), ncol(estimates))[, kept])
  tests <- list2DF(list(
    gene = long(rownames(estimates, do.NULL = FALSE, prefix = "")),
    contrast = rep(contrasts[kept], each = nrow(estimates)),
    logFC = long(estimates), AveExpr = long(if (is.null(fit$Amean)) NA_real_ else fit$Amean),
    SE = long(fit$stdev.unscaled * sqrt(fit$s2.post)), dof = long(fit$df.total),
    t = long(fit$t), P.Value = long(fit$p.value)
  ))
  with_origin(tests, "limma", family = "contrast")
}
