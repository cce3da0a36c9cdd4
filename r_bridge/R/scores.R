# Each subject's contribution to each estimate, by which Python joins several fits. A model is known
# by its first class, since a subclass may solve other equations.

# The tests compare each of these with the correlation across simulated data sets.
classes_for_sandwich <- c("clm", "fixest", "hurdle", "ivreg", "polr", "rlm", "zeroinfl")

# `reason` completes a sentence that begins with the fit's name.
no_scores <- function(reason, ...) {
  stop(errorCondition(sprintf(reason, ...), class = "signwise_no_scores"))
}

scores_of <- function(model, terms) {
  kind <- class(model)[1]
  values <- if (kind %in% c("lm", "glm", "negbin")) {
    scores_of_least_squares(model)
  } else if (kind %in% c("coxph", "survreg")) {
    scores_of_survival(model)
  } else if (kind == "geeglm") {
    scores_of_gee(model)
  } else if (kind %in% classes_for_sandwich) {
    scores_by_sandwich(model)
  } else {
    no_scores("is a %s, whose scores are not known to be right", kind)
  }
  data <- if (kind == "fixest") data_of_fixest(model) else data_of(model)
  if (nrow(values) != length(data$labels)) no_scores("no longer has the rows that it was fitted to")
  places <- match(make.unique(terms), make.unique(colnames(values)))
  c(data, list(values = values[, places, drop = FALSE]))
}

# The same as sandwich gives, so that the commonest fits can be joined without that package.
scores_of_least_squares <- function(model) {
  design <- stats::model.matrix(model)[, !is.na(stats::coef(model, complete = TRUE)), drop = FALSE]
  (design * model$residuals * (model$weights %||% 1)) %*% stats::vcov(model, complete = FALSE)
}

# sandwich leaves the weights out of the score of a scale, so survival's own are used.
scores_of_survival <- function(model) {
  model$na.action <- NULL # so that the residuals are not padded
  values <- or_null(as.matrix(stats::residuals(model, type = "dfbeta", weighted = TRUE)))
  if (is.null(values)) no_scores("cannot find its data unless it is fitted with `model = TRUE`")
  colnames(values) <- colnames(stats::vcov(model))
  values
}

# geepack keeps each cluster's contribution, which goes to the cluster's first row.
scores_of_gee <- function(model) {
  sizes <- model$geese$clusz
  terms <- names(stats::coef(model))
  values <- matrix(0, sum(sizes), length(terms), dimnames = list(NULL, terms))
  values[cumsum(sizes) - sizes + 1, ] <- t(model$geese$infls[seq_along(terms), , drop = FALSE])
  values
}

scores_by_sandwich <- function(model) {
  if (!requireNamespace("sandwich", quietly = TRUE)) {
    no_scores('has scores only once you have run install.packages("sandwich")')
  }
  if (!is.null(model$na.action)) class(model$na.action) <- "omit" # so that they are not padded
  bread <- sandwich::bread(model)
  `colnames<-`(sandwich::estfun(model) %*% bread, colnames(bread) %||% names(model$coefficients))
}

# The labels, variables and clusters of the rows. The first column of a frame is its outcome.
data_of <- function(model) {
  frame <- model$model %||% frame_of(model)
  clusters <- if (inherits(model, "geeglm")) {
    rep(seq_along(model$geese$clusz), model$geese$clusz)
  } else {
    frame[["(cluster)"]] %||% frame[["(id)"]]
  }
  predictors <- frame[-1][!startsWith(names(frame)[-1], "(")]
  list(
    labels = attr(frame, "row.names"), outcomes = frame[1], predictors = predictors,
    clusters = clusters
  )
}

# The model.frame() of survreg leaves out the clusters.
frame_of <- function(model) {
  if (!inherits(model, "survreg")) {
    return(stats::model.frame(model))
  }
  call <- as.list(model$call)
  given <- call[intersect(c("data", "weights", "subset", "na.action", "cluster"), names(call))]
  eval(as.call(c(quote(stats::model.frame), model$terms, given)), environment(model$terms))
}

# fixest keeps no copy of its data, and looks them up again by name.
data_of_fixest <- function(model) {
  rows <- fixest::obs(model)
  data <- as.data.frame(fixest::fixest_data(model))
  if (nrow(data) != model$nobs_origin || !has_same_outcome(model)) {
    no_scores("has had its data changed since it was fitted without `data.save = TRUE`")
  }
  used <- function(formula) data[rows, intersect(all.vars(formula), names(data)), drop = FALSE]
  list(
    labels = attr(data, "row.names")[rows], outcomes = used(model$fml[[2]]),
    predictors = used(model$fml[[3]]), clusters = clusters_of_fixest(model, data)[rows]
  )
}

# Whether the data still hold the outcome that was fitted.
has_same_outcome <- function(model) {
  now <- or_null(as.double(unlist(stats::model.matrix(model, type = "lhs"))))
  residuals <- model$iv_residuals %||% stats::residuals(model, type = "response")
  then <- as.double(stats::fitted(model) + residuals)
  is_same <- function(offset) isTRUE(all.equal(now, then + offset, tolerance = 1e-6))
  is_same(0) || is_same(model$offset) # some fitted values leave out the offset
}

# For every row of the data. fixest names them in the kind of its covariance: "Clustered (firm)".
clusters_of_fixest <- function(model, data) {
  covariance <- stats::vcov(model, attr = TRUE)
  kind <- attr(covariance, "vcov_type") %||% attr(covariance, "type") %||% "its own"
  if (kind %in% c("IID", "Heteroskedasticity-robust", "HC1", "HC2", "HC3")) {
    return(NULL)
  }
  if (!startsWith(kind, "Clustered")) {
    no_scores("has %s errors, which are not those of subjects or clusters", kind)
  }
  if (grepl(" & ", kind, fixed = TRUE)) no_scores("is clustered in two ways at once")
  name <- sub("^Clustered [(](.*)[)]$", "\\1", kind)
  given <- or_null(model$summary_flags$vcov$vcov_vars[[1]])
  variables <- if (name %in% names(data)) name else intersect(all.vars(str2lang(name)), names(data))
  clusters <- given %||% do.call(paste, c(unname(data[variables]), sep = "\r"))
  if (length(clusters) == model$nobs) { # as given for the rows that were used
    clusters <- clusters[match(seq_len(nrow(data)), fixest::obs(model))]
  }
  if (!isTRUE(length(unique(clusters[fixest::obs(model)])) == attr(covariance, "G"))) {
    no_scores("has clusters that are no column of its data")
  }
  clusters
}

# For each fit, its scores for the chosen rows, or else the reason why it has none.
scores_to_send <- function(fits, rows, is_needed) {
  most_cells_for_notice <- 1e6
  cells <- 0
  sent <- list()
  for (name in names(fits)) {
    scores <- tryCatch(
      chosen_scores(fits[[name]], rows[[name]]),
      signwise_no_scores = conditionMessage,
      error = function(error) sprintf("does not give its scores (%s)", conditionMessage(error))
    )
    if (is.character(scores)) {
      return(list(list(name = name, reason = scores)))
    }
    cells <- cells + length(scores$values)
    if (!is_needed && cells > most_cells_for_notice) {
      return(NULL)
    }
    sent[[length(sent) + 1]] <- c(list(name = name), scores_as_arrow(scores))
  }
  sent
}

chosen_scores <- function(fit, rows) {
  if (is.null(fit$scores)) no_scores("is a result of %s that keeps no scores", fit$library)
  scores <- suppressWarnings(fit$scores())
  scores$values <- scores$values[, rows, drop = FALSE]
  if (anyNA(scores$values)) no_scores("has no scores for some of these terms")
  scores
}

scores_as_arrow <- function(scores) {
  to_arrow <- bridge()$arrow$to_arrow
  as_vector <- function(x) {
    to_arrow(if (is.factor(x) || is.character(x)) x else as.double(as.matrix(unclass(x))[, 1]))
  }
  list(
    labels = to_arrow(scores$labels), values = to_arrow(as.vector(scores$values)),
    outcomes = unname(lapply(scores$outcomes, as_vector)),
    predictors = lapply(scores$predictors, as_vector),
    clusters = if (!is.null(scores$clusters)) as_vector(scores$clusters)
  )
}
