# Answers the tests' requests: each line of input is a call, whose value goes back as JSON.
library(signwise)
options(width = 250, digits = 6, show.signif.stars = FALSE, warn = -1)
folder <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
cases <- source(file.path(folder, "catalogue.R"))$value
joinable <- source(file.path(folder, "joinable.R"))$value

# The calls of sw_adjust(), with what it said.
heard <- function(...) {
  said <- list(notices = character(), warnings = character())
  keep <- function(kind, restart) {
    function(condition) {
      said[[kind]] <<- c(said[[kind]], conditionMessage(condition))
      invokeRestart(restart)
    }
  }
  calls <- withCallingHandlers(
    sw_adjust(...),
    signwise_notice = keep("notices", "muffleMessage"),
    signwise_warning = keep("warnings", "muffleWarning")
  )
  c(list(calls = as.list(calls)), said)
}

read_case <- function(name, path, levels) {
  d <- read.csv(path)
  d$arm <- factor(d$arm, levels)
  d$cuts <- cut(d$y, c(-9, -0.6, 0.6, 9), ordered_result = TRUE)
  d$one <- 1
  given <- list2env(list(d = d, a = names(d)[1], b = names(d)[2]), parent = globalenv())
  given$f <- function(outcome, more = NULL, after = NULL) {
    terms <- paste(c(given$a, given$b, "arm", more), collapse = " + ")
    as.formula(paste(outcome, "~", terms, after), given)
  }
  one <- cases[[name]]
  if (grepl("survreg", name)) given$strata <- survival::strata
  fit <- suppressMessages(eval(one$make, given))
  list(
    rows = one$rows, left_out = one$left_out, printed = capture.output(print(one$show(fit))),
    alone = heard(fit, by = character()),
    formatted = as.list(suppressMessages(sw_analyze(fit, by = character()))$formatted()),
    in_list = if (one$in_list) heard(list(fit, fit), by = character()),
    joint = if (one$joint) heard(fit, by = character(), method = "max_t")
  )
}

fit_both <- function(name, d) {
  lapply(c("1", "2"), function(number) {
    given <- list2env(list(d = d), parent = globalenv())
    given$y_in <- function(text) as.formula(gsub("#", number, text), given)
    given$f <- function(outcome, after = NULL) {
      given$y_in(paste(sub("^(\\w+)$", "\\1#", outcome), "~ x", after))
    }
    suppressMessages(eval(joinable[[name]], given))
  })
}

# The slopes in each of the simulated data sets, and what sw_adjust() says of the large one.
join_case <- function(name, simulated, large) {
  slope_of <- function(fit) grep("^(count_|fit_)?x$", names(coef(fit)), value = TRUE)
  simulated <- read.csv(simulated)
  slopes <- sapply(split(simulated, simulated$set), function(d) {
    vapply(fit_both(name, d), function(fit) coef(fit)[[slope_of(fit)]], 0)
  })
  fits <- fit_both(name, read.csv(large))
  c(list(slopes = slopes), heard(fits, terms = slope_of(fits[[1]])))
}

input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  answer <- tryCatch(eval(str2lang(line)), error = function(e) list(error = conditionMessage(e)))
  json <- jsonlite::toJSON(answer, digits = NA, na = "null", null = "null")
  cat("\nANSWER ", json, "\n", sep = "")
}
