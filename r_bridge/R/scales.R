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

# NA where that is not certain. A model of several equations has a link for each.
ratio_of <- function(model, equation = NULL) {
  by_class <- unname(ratio_of_class[class(model)[1]])
  if (!is.na(by_class) || !all(is.na(equation))) {
    return(by_class)
  }
  is_glm <- inherits(model, c("glm", "glmerMod", "glmmTMB"))
  family <- if (is_glm) or_null(stats::family(model))
  if (inherits(model, "fixest")) family <- model$family
  if (!inherits(family, "family")) {
    return(NA_character_)
  }
  name <- tolower(sub("[(].*", "", family$family)) # as in "Negative Binomial(1.3)"
  unname(ratio_of_family[paste(name, family$link)])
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
