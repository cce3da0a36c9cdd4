# What a model's coefficients are: logarithms of which ratio, and with an exact correlation or not.

ratio_of_family <- c(
  "binomial logit" = "odds ratio", "quasibinomial logit" = "odds ratio",
  "binomial log" = "risk ratio", "quasibinomial log" = "risk ratio",
  "poisson log" = "rate ratio", "quasipoisson log" = "rate ratio",
  "negative binomial log" = "rate ratio", "nbinom1 log" = "rate ratio", "nbinom2 log" = "rate ratio"
)
ratio_of_class <- c(
  clogit = "odds ratio", lrm = "odds ratio", multinom = "odds ratio",
  coxph = "hazard ratio", cph = "hazard ratio", svycoxph = "hazard ratio"
)

# NA where that is not certain. Without an intercept, a factor's levels are odds or rates and no
# ratios. A model of several equations has a link for each.
ratio_of <- function(model, rows) {
  has_baseline <- any(rows$role == "intercept") || inherits(model, c("coxph", "lrm")) ||
    (inherits(model, "fixest") && length(model$fixef_vars) > 0)
  by_class <- unname(ratio_of_class[class(model)[1]])
  if (!has_baseline) {
    NA_character_
  } else if (!is.na(by_class) || !all(is.na(rows$equation))) {
    by_class
  } else {
    ratio_by_family(model)
  }
}

ratio_by_family <- function(model) {
  family <- if (inherits(model, c("glm", "glmerMod", "glmmTMB"))) or_null(stats::family(model))
  if (inherits(model, "fixest")) family <- model$family
  if (!inherits(family, "family")) {
    return(NA_character_)
  }
  name <- tolower(sub("[(].*", "", family$family)) # as in "Negative Binomial(1.3)"
  ratio <- unname(ratio_of_family[paste(name, family$link)])
  if (identical(ratio, "rate ratio") && has_binary_outcome(model)) "risk ratio" else ratio
}

# A Poisson model of a binary outcome, with no time at risk, estimates risks.
has_binary_outcome <- function(model) {
  inherits(model, "glm") && length(model$y) && all(model$y %in% 0:1) && !any(model$offset != 0)
}

# Only an ordinary linear model's correlation follows from its design. A matrix of coefficients does
# not show how its errors were made.
correlation_source <- function(model) {
  if (class(model)[1] %in% c("lm", "aov", "summary.lm")) {
    "design"
  } else if (is.matrix(model)) {
    "unstated"
  } else {
    "model"
  }
}
