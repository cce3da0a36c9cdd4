# Answers the tests' requests: each line of input is a call, whose value goes back as JSON.
library(signwise)
options(width = 250, digits = 6, show.signif.stars = FALSE, warn = -1)
folder <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
source(file.path(folder, "catalogue.R"))
source(file.path(folder, "joinable.R"))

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
  if (startsWith(name, "survreg")) given$strata <- survival::strata
  fit <- suppressMessages(eval(one$make, given))
  list(
    rows = one$rows, left_out = one$left_out, printed = capture.output(print(one$show(fit))),
    alone = heard(fit, by = character()), in_list = heard(list(fit, fit), by = "model"[!inherits(fit, "htest")]),
    joint = if (one$joint) heard(fit, by = character(), method = "max_t")
  )
}

input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  answer <- tryCatch(eval(str2lang(line)), error = function(e) list(error = conditionMessage(e)))
  cat("\nANSWER ", jsonlite::toJSON(answer, digits = NA, na = "null", null = "null"), "\n", sep = "")
}
