# The results of edgeR and limma. They are tables of genes, and get the checks that tables get.

from_edger <- function(test) {
  if (any(test$df.test > 1)) {
    fail("argument", "This tests several coefficients at once, which gives no sign. Test each one.")
  }
  test$table
}

from_limma <- function(fit, terms) {
  if (is.null(fit$p.value)) fit <- limma::eBayes(fit)
  estimates <- as.matrix(fit$coefficients)
  contrasts <- colnames(estimates, do.NULL = FALSE, prefix = "")
  role <- ifelse(is_intercept_of_limma(fit, contrasts), "intercept", "effect")
  choices <- fit_rows(contrasts, numeric(length(role)), role = role) # names alone, with no tests
  kept <- tested_rows(list(new_fit("limma", choices, basis = "table")), terms)$row
  long <- function(x) as.vector(matrix(x, nrow(estimates), ncol(estimates))[, kept])
  tests <- list2DF(list(
    gene = long(rownames(estimates, do.NULL = FALSE, prefix = "")),
    contrast = rep(contrasts[kept], each = nrow(estimates)),
    logFC = long(estimates), AveExpr = long(fit$Amean %||% NA_real_),
    SE = long(fit$stdev.unscaled * sqrt(fit$s2.post)), dof = long(fit$df.total),
    t = long(fit$t), P.Value = long(fit$p.value)
  ))
  structure(tests, signwise = list(
    library = "limma", up = "a positive estimate", family = if (is.null(terms)) "contrast",
    is_separate = FALSE, has_terms = TRUE
  ))
}

# A constant column of the design, unless it is all that was fitted, as for paired differences.
is_intercept_of_limma <- function(fit, contrasts) {
  if (length(contrasts) == 1 || is.null(fit$design)) {
    return(logical(length(contrasts)))
  }
  is_intercept <- is_constant(as.matrix(fit$design))
  if (!is.null(fit$contrasts)) {
    is_used <- as.matrix(fit$contrasts) != 0
    return(colSums(is_used) == 1 & colSums(is_used & is_intercept) == 1)
  }
  is_whole <- length(contrasts) == length(is_intercept)
  if (is_whole) is_intercept else contrasts %in% colnames(fit$design)[is_intercept]
}
