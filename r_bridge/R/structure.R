# The part that each coefficient plays in its model, and the term of the formula that it comes from.
# A name that the user chose never decides the part.

# `model` is NULL where only the names are left, as in a matrix.
structure_of <- function(model, names) {
  if (inherits(model, "rms")) {
    return(structure_of_rms(model, names))
  }
  design <- if (has_plain_design(model)) or_null(stats::model.matrix(model))
  formulas <- formulas_of(model)
  patterns <- unlist(lapply(unname(formulas), column_patterns)) # named by the formulas' terms
  sources <- if (inherits(model, "fixest")) sources_of_fixest else sources_by_name
  source <- sources(names, patterns)
  role <- rep("effect", length(names))
  is_unmatched <- is.na(source)
  has_formula <- length(formulas) > 0
  role[is_unmatched] <- roles_by_name(names[is_unmatched], model, has_formula)
  if (!all(is_unmatched)) { # so the coefficients are known to be named after the formula
    role[is_unmatched & role == "effect" & !mentions_variable(names, formulas)] <- "other"
  }
  if (!is.null(design)) {
    places <- match(make.unique(names), make.unique(colnames(design)))
    is_column <- !is.na(places)
    labels <- c(NA, attr(stats::terms(model), "term.labels"))[attr(design, "assign") + 1]
    source[is_column] <- labels[places[is_column]]
    role[is_column] <- ifelse(is_constant(design)[places[is_column]], "intercept", "effect")
  }
  list(role = with_own_parameters(role, model), source = ifelse(is.na(source), names, source))
}

# For other classes, model.matrix() may be slow, or may have other columns than the fit.
has_plain_design <- function(model) {
  inherits(model, c("lm", "merMod")) && !inherits(model, c("gam", "Gam", "nlmerMod"))
}

is_nonlinear <- function(model) inherits(model, c("nls", "nlme", "gnls", "nlmerMod"))

is_constant <- function(design) apply(design, 2, function(x) x[1] != 0 && all(x == x[1]))

# The classes that say where their thresholds and scales stand.
with_own_parameters <- function(role, model) {
  place <- seq_along(role)
  if (inherits(model, c("polr", "svyolr"))) {
    role <- ifelse(place > length(role) - length(model$zeta), "threshold", "effect")
  } else if (inherits(model, c("clm", "clmm"))) {
    role <- ifelse(place <= length(model$alpha), "threshold", "effect")
  } else if (inherits(model, c("survreg", "summary.survreg"))) {
    role[role != "intercept"] <- "effect"
    role[place > length(stats::coef(model))] <- "scale"
  } else if (inherits(model, "Arima")) { # its mean follows the estimated ARMA coefficients
    n_arma <- sum(model$arma[1:4])
    is_mean <- place == n_arma + 1 & names(model$coef) %in% "intercept"
    role <- ifelse(is_mean, "intercept", "effect")
  } else if (inherits(model, "Gam")) {
    role[names(stats::coef(model)) %in% colnames(model$smooth)] <- "smooth"
  } else if (inherits(model, "fixest")) {
    role[role == "other"] <- "effect" # such as the "ATT" of sunab()
  } else if (inherits(model, "rma") && isTRUE(model$int.only)) {
    role[1] <- "effect" # the pooled effect of a meta-analysis
  }
  role
}

structure_of_rms <- function(model, names) {
  source <- names
  for (label in names(model$assign)) {
    source[model$assign[[label]]] <- gsub(" * ", ":", label, fixed = TRUE)
  }
  n_intercepts <- model$non.slopes %||% 0
  is_effect <- seq_along(names) %in% setdiff(unlist(model$assign), seq_len(n_intercepts))
  other <- if (n_intercepts > 1) "threshold" else "intercept"
  role <- ifelse(is_effect, "effect", other)
  role[seq_along(role) > length(stats::coef(model))] <- "scale"
  list(role = role, source = source)
}

# A model's formulas, each of class "terms". A nonlinear one says nothing of its parameters.
formulas_of <- function(model) {
  if (is.null(model) || is_nonlinear(model)) {
    return(list())
  }
  formulas <- if (inherits(model, "glmmTMB")) {
    lapply(c("cond", "zi", "disp"), function(part) or_null(stats::terms(model, component = part)))
  } else if (inherits(model, "rma")) {
    list(stats::terms(model$formula.mods %||% ~1))
  } else {
    own <- or_null(stats::terms(model)) %||% or_null(stats::terms(written_formula(model)))
    stored <- or_null(model$terms)
    c(list(own, or_null(model$S.terms)), if (is.list(stored)) stored)
  }
  Filter(function(one) inherits(one, "terms"), formulas)
}

# formula() would look a variable up, which a loop may have changed since.
written_formula <- function(model) {
  formula <- or_null(model[["formula"]]) %||% stats::getCall(model)$formula
  if (is.call(formula) && identical(formula[[1]], as.name("~"))) stats::as.formula(formula)
}

# Libraries build names around a variable, as in "fit_dose" or "dose:2".
mentions_variable <- function(names, formulas) {
  variables <- unlist(lapply(formulas, function(one) all.vars(one[[length(one)]])))
  grepl(paste0("(^|[^[:alnum:]])\\Q", variables, "\\E", collapse = "|"), names, perl = TRUE)
}

# A column is named by its variables, each followed by a level unless it is a plain number.
column_patterns <- function(terms) {
  factors <- attr(terms, "factors")
  numbers <- names(which(attr(terms, "dataClasses") == "numeric")) # none, where it has no classes
  vapply(attr(terms, "term.labels"), function(label) {
    variables <- rownames(factors)[factors[, label] > 0]
    levels <- ifelse(gsub("^`|`$", "", variables) %in% numbers, "", ".*")
    paste0("^", paste0("\\Q", variables, "\\E", levels, collapse = ":"), "$")
  }, "")
}

# The longest term that fits a name wins. NA where none does, so that the name is the library's.
sources_by_name <- function(names, patterns) {
  source <- rep(NA_character_, length(names))
  labels <- as.character(names(patterns))
  for (i in order(lengths(strsplit(labels, ":", fixed = TRUE)), nchar(labels))) {
    source[grepl(patterns[[i]], names, perl = TRUE)] <- labels[i]
  }
  source
}

# i(arm) names its columns as in "arm::low".
sources_of_fixest <- function(names, patterns) {
  has_level <- grepl("::", names, fixed = TRUE)
  ifelse(has_level, gsub("::[^:]*", "", names), sources_by_name(names, patterns))
}

# For names that no term of a formula accounts for. No variable can be called "(Intercept)" or
# "Log(scale)". A plain word is only the library's beside a formula. Without one, the user may have
# chosen it.
roles_by_name <- function(names, model, has_formula) {
  is_intercept <- grepl("(Intercept)", names, fixed = TRUE)
  is_like_intercept <- tolower(names) %in% c("intercept", "intrcpt")
  if (has_formula || (is.null(model) && !any(is_intercept))) {
    is_intercept <- is_intercept | is_like_intercept
  }
  words_for_scales <- "^[.]?(log)?[ ._(]?(sigma2?|scale|shape|theta|phi|sd|sdlog)[)]?$"
  is_like_scale <- grepl(words_for_scales, names, ignore.case = TRUE)
  # The coefficients of a nonlinear regression are all parts of its mean.
  may_have_scale <- !is.null(model) && !is_nonlinear(model)

  role <- rep("effect", length(names))
  role[is_like_intercept & may_have_scale] <- "doubtful"
  role[is_intercept] <- "intercept"
  role[is_like_scale & may_have_scale] <- if (has_formula) "scale" else "doubtful"
  role[names %in% c("Log(scale)", "Log(theta)", "(phi)", "Log(phi)", "Log(nu)")] <- "scale"
  role[is_threshold(names)] <- "threshold"
  role
}

# Thresholds form a chain, such as "low|mid" and "mid|top". The levels of a factor never do, since
# each begins with the factor's name.
is_threshold <- function(names) {
  has_bar <- grepl("|", names, fixed = TRUE)
  lower <- sub("[|].*", "", names)
  upper <- sub(".*[|]", "", names)
  continues <- has_bar[-1] & has_bar[-length(names)] & lower[-1] == upper[-length(names)]
  (c(continues, FALSE) | c(FALSE, continues))[seq_along(names)]
}
