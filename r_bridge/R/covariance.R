# A model's own covariance, in the order of our rows.

# For every row of a fit. Python refuses it unless it gives the standard errors.
covariance_of <- function(model, rows, by_errors = TRUE) {
  whole <- if (inherits(model, "glmmTMB")) stats::vcov(model, full = TRUE) else stats4::vcov(model)
  whole <- as.matrix(whole)
  if (inherits(model, "fixest") && isTRUE(model$is_agg)) {
    whole <- over_cohorts(whole, model, rows$term)
  }
  places <- match(rows$term, rownames(whole))
  # The names may repeat from one equation to the next, or differ from those of the summary.
  are_names_unclear <- anyDuplicated(rows$term) || anyNA(places[rows$role == "effect"])
  if (by_errors && (are_names_unclear || inherits(model, "glmmTMB"))) {
    places <- match_in_order(rows$std_error, sqrt(diag(whole)))
  }
  whole[places, places, drop = FALSE]
}

# fixest's sunab() averages each period's coefficients over the cohorts, by their sizes.
over_cohorts <- function(covariance, model, terms) {
  design <- stats::model.matrix(model)[, rownames(covariance), drop = FALSE]
  sizes <- colSums((design != 0) * (model$weights %||% 1))
  periods <- sub(":cohort::.*", "", rownames(covariance))
  shares <- outer(terms, periods, "==") * rep(sizes, each = length(terms))
  shares <- `rownames<-`(shares / rowSums(shares), terms)
  shares %*% covariance %*% t(shares)
}
