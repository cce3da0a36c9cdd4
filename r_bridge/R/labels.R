# A figure, a report or an analysis names its rows, so their labels go to Python too.

# An analysis may be asked for any column later, so it `sends_all`.
call_with_names <- function(verb, options, data, sends_all = FALSE) {
  if (is_analysis(data)) {
    return(call_python(verb, options, data))
  }
  columns <- as.list(data)
  as_numbers <- unlist(options[setdiff(column_options, c("by", "block", "along"))])
  are_times <- vapply(columns, is_time, TRUE) & !names(columns) %in% as_numbers
  columns[are_times] <- lapply(columns[are_times], times_as_labels)

  origin <- attr(data, "signwise")
  notes <- notes_of(data)
  if (!is.null(heading <- heading_of_row_names(data))) {
    name <- utils::tail(make.unique(c(names(data), heading)), 1)
    is_id <- has_labelled_matrix(options) && is.null(options[["id"]]) && is.null(origin)
    if (is_id && heading == "name") options[["id"]] <- name
    columns <- c(stats::setNames(list(rownames(data)), name), columns)
    notes <- if (length(notes)) c("", notes)
  }
  labelled <- structure(
    columns,
    class = "data.frame", row.names = .set_row_names(nrow(data)),
    signwise = origin, told_by_signwise = attr(data, "told_by_signwise"), notes_for_signwise = notes
  )
  telling <- "symbol|name|chr|pos|^bp$|^cm$|call$|p_adjusted$|conf_(low|high)$"
  is_sent <- grepl(telling, names(columns), ignore.case = TRUE) | seq_along(columns) <= 12
  is_sent <- is_sent | sends_all | !is.null(options[["highlight"]])
  call_python(verb, options, labelled, also = names(columns)[is_sent])
}

# After a sort or a filter, R prints each row's old number. That names it if nothing else does.
heading_of_row_names <- function(data) {
  if (is.character(attr(data, "row.names")) || (isS4(data) && !is.null(rownames(data)))) {
    return("name")
  }
  has_labels <- any(vapply(as.list(data), function(x) is.character(x) || is.factor(x), TRUE))
  is_renumbered <- is.data.frame(data) && any(attr(data, "row.names") != seq_len(nrow(data)))
  if (is_renumbered && !has_labels) "row"
}

is_time <- function(x) inherits(x, c("Date", "POSIXt"))

# As R prints them. Times that print alike stay apart.
times_as_labels <- function(times) {
  if (inherits(times, "POSIXlt")) times <- as.POSIXct(times)
  distinct <- sort(unique(times))
  factor(match(times, distinct), seq_along(distinct), make.unique(format(distinct)))
}
