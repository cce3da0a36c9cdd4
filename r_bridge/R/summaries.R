# Finding the table of coefficients in the summary of any model.

# The names that libraries give to the columns of a table of coefficients.
column_names <- c(
  std_error = "^(robust s[.]?e[.]?|std[. _]*err(or)?|s[.]?e[.]?|se[(]coef[)])$",
  statistic = "^(robust |wald )?[tz]([ ._-]?(value|val|ratio|stat|statistic))?$",
  p_value = "^(Pr?[(]|p[ ._-]?(value|val)?$)",
  dof = "^df$"
)

# The last match counts, since a robust error follows the plain one.
column_of <- function(table, part) {
  utils::tail(grep(column_names[[part]], colnames(table), ignore.case = TRUE, value = TRUE), 1)
}

is_coefficient_table <- function(x) {
  length(dim(x)) == 2 && length(column_of(x, "std_error")) > 0 && is.numeric(as.matrix(x))
}

# The table in a model's summary, or a list with one for each equation. NULL if there is none.
own_tables <- function(model) {
  is_summary <- any(startsWith(class(model), "summary"))
  found <- if (is_summary) model else summary_of(model)
  parts <- if (isS4(found)) attributes(found) else if (is.list(found)) unclass(found)
  usual <- parts[c("coeftable", "tTable", "Ttable", "p.table", "table")]
  usual <- c(usual, list(or_null(stats4::coef(found))))
  for (candidate in c(usual, list(found))) {
    if (is_coefficient_table(candidate)) {
      return(as.matrix(candidate))
    }
    equations <- if (identical(class(candidate), "list")) Filter(length, candidate)
    if (length(equations) && all(vapply(equations, is_coefficient_table, NA))) {
      return(lapply(equations, as.matrix))
    }
  }
  # A table under any other name counts if it holds the model's coefficients.
  estimates <- or_null(as.vector(stats4::coef(model)))
  for (candidate in lapply(Filter(is_coefficient_table, parts), as.matrix)) {
    if (isTRUE(all.equal(as.vector(candidate[, 1]), estimates))) {
      return(candidate)
    }
  }
  NULL
}

# The generics of stats4 serve S3 and S4 classes alike. Some summaries print as they go. That of
# the package gam has only an analysis of variance, whose tests are those of its glm.
summary_of <- function(model) {
  summarise <- if (inherits(model, "Gam")) stats::summary.glm else stats4::summary
  found <- NULL
  utils::capture.output(found <- or_null(summarise(model)))
  found
}

# Whether the heading over a model's standard errors has a p-value, and no z.
prints_other_tests <- function(model) {
  printed <- function(object) or_null(utils::capture.output(print(object)))
  lines <- c(printed(model), printed(stats4::summary(model))) # with what it prints as it goes
  words <- strsplit(trimws(lines), "[[:space:]]+")
  has <- function(pattern) vapply(words, function(line) any(grepl(pattern, line, TRUE)), NA)
  is_heading <- has("^(std|s[.]?e[.]?$|se[(])") & has(column_names[["p_value"]])
  any(is_heading & !has("^z|[|]z[|]"))
}
