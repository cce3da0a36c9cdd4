# A model's coefficients, with the tests that its own summary gives them.

of_model <- function(model) {
  if (inherits(model, "lavaan")) {
    stop("it mixes variances with effects, which parameterEstimates() tells apart")
  }
  if (inherits(model, "aov")) class(model) <- "lm"
  fit <- if (is.matrix(model)) {
    of_matrix(model)
  } else if (inherits(model, "rms")) {
    of_rms(model)
  } else if (is.null(tables <- own_tables(model))) {
    of_estimates(model)
  } else if (is.list(tables)) {
    of_equations(tables, model)
  } else {
    of_table(tables, model, dof = residual_dof(model))
  }
  fit <- with_rows_beyond_table(fit, model)
  fit$ratio <- ratio_of(if (is.matrix(model)) attr(model, "object") else model, fit$rows)
  fit$covariance <- function() covariance_of(model, fit$rows)
  fit$correlation_from <- correlation_source(model)
  fit$scores <- function() scores_of(model, fit$rows$term)
  fit
}

# Only where they are certain. Otherwise the p-values show them.
residual_dof <- function(model) {
  switch(class(model)[1],
    lm = ,
    glm = ,
    nls = stats::df.residual(model),
    summary.lm = ,
    summary.glm = model$df[2]
  )
}

# `dof` only counts if the table has t tests, and no column of its own for them.
of_table <- function(table, model, library = class(model)[1], dof = NULL, terms = rownames(table),
                     equation = NULL) {
  rownames(table) <- rownames(table) %||% seq_len(nrow(table))
  terms <- terms %||% rownames(table)
  columns <- sapply(names(column_names), column_of, table = table, simplify = FALSE)
  columns <- Filter(length, columns)
  is_t <- any(grepl("^t", columns$statistic, ignore.case = TRUE))
  if (!is_t) columns$dof <- dof <- NULL # a chi-square has degrees of freedom too
  numbers <- lapply(columns, function(name) table[, max(which(colnames(table) == name))])
  numbers$dof <- numbers$dof %||% dof
  parts <- structure_of(model, rownames(table))
  labels <- list(term = terms, equation = equation)
  numbers$estimate <- estimates_in(table, numbers)
  rows <- do.call(fit_rows, c(labels, numbers, parts))
  rows$role[is.na(rows$estimate) & !is.na(rows$p_value)] <- "smooth" # as for a spline in coxph

  is_usual <- identical(colnames(table)[1], "Estimate") && any(startsWith(colnames(table), "Pr("))
  is_usual <- is_usual && identical(as.double(table[, 1]), rows$estimate)
  if (is_usual) {
    shown <- lapply(seq_len(ncol(table)), function(j) as.vector(table[, j]))
    names(shown) <- colnames(table)
    columns$estimate <- "Estimate"
  } else { # any other table takes the usual names
    shown <- list(Estimate = rows$estimate, "Std. Error" = rows$std_error)
    columns <- list(estimate = "Estimate", std_error = "Std. Error")
  }
  new_fit(library, rows, c(Filter(Negate(is.null), labels), shown), columns)
}

# The first column that gives the statistic over the standard error, or else the first of all.
estimates_in <- function(table, numbers) {
  gives_statistic <- apply(table, 2, function(column) {
    isTRUE(all.equal(as.vector(column / numbers$std_error), as.vector(numbers$statistic)))
  })
  table[, which.max(gives_statistic)]
}

# Anyone may have made or changed a bare matrix, so it is checked as a table is.
of_matrix <- function(table) {
  if (all(c("diff", "p adj") %in% colnames(table))) {
    fail("argument", "This is one table of a TukeyHSD. Give the whole result, which has its level.")
  }
  if (!is_coefficient_table(table)) stop("it has no column of standard errors")
  dof <- attr(table, "df")
  model <- attr(table, "object") # coeftest() may keep it
  fit <- of_table(unclass(table), model, class(table)[1], dof = if (isTRUE(dof > 0)) dof)
  if (!inherits(table, "coeftest")) fit$basis <- "table"
  fit
}

# The terms take their names from coef(), where that tells the equations apart.
of_equations <- function(tables, model) {
  equation <- rep(names(tables), vapply(tables, nrow, 0L))
  table <- do.call(rbind, tables)
  terms <- rownames(table)
  estimates <- or_null(stats4::coef(model))
  if (is.numeric(estimates) && !is.null(names(estimates))) {
    places <- match_in_order(table[, 1], estimates)
    terms[!is.na(places)] <- names(estimates)[places[!is.na(places)]]
  }
  if (length(tables) == 1) equation <- NULL
  of_table(table, model, terms = terms, equation = equation)
}

# As match(), for numbers. Each place is used once, so that equal numbers keep their order.
match_in_order <- function(numbers, among) {
  tolerance <- 1e-6
  places <- rep(NA_integer_, length(numbers))
  for (i in seq_along(numbers)) {
    places[i] <- which(abs(among - numbers[i]) <= tolerance * abs(numbers[i]))[1]
    among[places[i]] <- NA
  }
  places
}

# For a model whose summary has no table to take.
of_estimates <- function(model) {
  estimates <- stats4::coef(model)
  if (!is.numeric(estimates) || !length(estimates)) stop("coef() gives no numbers")
  inner <- terms <- names(estimates)
  equation <- NULL
  if (is.matrix(estimates)) { # a row for each outcome, as in nnet's multinom
    equation <- rep(rownames(estimates), each = ncol(estimates))
    inner <- rep(colnames(estimates), nrow(estimates))
    terms <- paste(equation, inner, sep = ":")
  }
  variances <- diag(as.matrix(stats4::vcov(model)))
  if (!any(terms %in% names(variances)) || anyDuplicated(terms)) {
    stop("its coefficients are not named as the rows of its covariance are")
  }
  if (prints_other_tests(model)) {
    stop("its summary prints tests other than z tests, and gives no table of them")
  }
  table <- cbind(Estimate = as.vector(t(estimates)), "Std. Error" = sqrt(variances[terms]))
  of_table(`rownames<-`(table, inner), model, terms = terms, equation = equation)
}

# The summary of rms is a table of contrasts. Its tests are those that print() shows.
of_rms <- function(model) {
  estimates <- stats::coef(model)
  if (inherits(model, "psm")) { # its covariance has no names, and ends with any estimated scales
    errors <- sqrt(diag(model$var))
    scales <- log(model$scale)[seq_len(length(errors) - length(estimates))]
    estimates <- c(estimates, stats::setNames(scales, rep("Log(scale)", length(scales))))
  } else {
    errors <- sqrt(diag(as.matrix(stats::vcov(model))))[names(estimates)]
  }
  dof <- switch(class(model)[1],
    ols = model$df.residual,
    Gls = model$dims$N - model$dims$p,
    Rq = model$stats[["n"]] - model$stats[["p"]],
    Inf
  )
  table <- cbind(Estimate = estimates, "Std. Error" = errors, t = estimates / errors)
  of_table(table, model, dof = dof)
}

# A summary omits these, and the notice names them: mgcv's smooth terms, and aliased coefficients.
with_rows_beyond_table <- function(fit, model) {
  smooth <- if (inherits(model, "gam")) vapply(model$smooth, `[[`, "", "label")
  aliased <- if (inherits(model, "lm")) names(which(is.na(stats::coef(model, complete = TRUE))))
  aliased <- setdiff(aliased, fit$rows$term)
  if (length(terms <- c(smooth, aliased))) {
    role <- rep(c("smooth", "aliased"), c(length(smooth), length(aliased)))
    source <- c(smooth, if (length(aliased)) structure_of(model, aliased)$source)
    untested <- fit_rows(terms, rep(NA, length(terms)), role = role, source = source)
    fit$rows <- rbind(fit$rows, untested)
  }
  fit
}

of_mice <- function(result) {
  loadNamespace("mice")
  model <- if (inherits(result, "mira")) result$analyses[[1]]
  if (!is.null(model)) {
    notice("The fits to the imputed data were pooled by mice::pool().")
    result <- mice::pool(result)
  }
  table <- summary(result)
  terms <- as.character(table$term)
  equation <- table[intersect(c("y.level", "component", "response"), names(table))]
  rows <- do.call(fit_rows, c(structure_of(model, terms), list(
    term = terms, estimate = table$estimate, std_error = table$std.error, dof = table$df,
    statistic = table$statistic, p_value = table$p.value,
    equation = if (length(equation)) equation[[1]]
  )))
  new_fit("mice", rows)
}
