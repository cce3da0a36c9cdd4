# One call to Python: the options and the columns in use go out, columns and conditions come back.

call_python <- function(verb, options, data = NULL, also = character()) {
  options <- checked_options(options)
  python <- bridge()
  sent <- Map(function(name, value) {
    labels <- if (is.matrix(value)) list(rownames(value), colnames(value))
    list(
      name = name, values = python$arrow$to_arrow(value), width = NCOL(value) * is.matrix(value),
      dimnames = lapply(labels, function(names) python$arrow$to_arrow(as.character(names)))
    )
  }, names(options), options)
  is_labelled <- has_labelled_matrix(options) && !is_analysis(data)
  if (is_labelled && is.null(options[["id"]]) && is.null(attr(data, "signwise")) &&
    is.character(attr(data, "row.names"))) {
    data <- list2DF(c(as.list(data), list("row names" = rownames(data))))
    return(call_python(verb, c(options, id = "row names"), data, also))
  }
  if (is_labelled) also <- c(also, utils::head(names(Filter(Negate(is.double), data)), 5))
  table <- if (is_analysis(data)) {
    list(analysis = attr(data, "content"))
  } else if (!is.null(data)) {
    table_to_send(data, options, also)
  }
  answer <- python$module$call(verb, unname(sent), table, as.character(getRversion()))
  for (condition in answer$conditions) {
    signal(condition$class, condition$message, condition$remedy)
  }
  if (is.null(answer$parts)) {
    return(columns_in(answer))
  }
  list(parts = lapply(answer$parts, columns_in), content = answer$content)
}

columns_in <- function(answer) {
  from_arrow <- bridge()$arrow$from_arrow
  stats::setNames(lapply(answer$columns, from_arrow), from_arrow(answer$names))
}

# The options in `...`. A bare column name would fail, or be taken for something else of that name.
options_for <- function(data, ...) {
  typed <- as.list(substitute(list(...)))[-1]
  for (i in which(vapply(typed, is.name, TRUE))) {
    name <- as.character(typed[[i]])
    value <- if (name %in% names(data)) tryCatch(...elt(i), error = identity)
    is_vector <- is.numeric(value) && length(value) > 1 && !is.matrix(value)
    if (is.function(value) || inherits(value, "error") || is_vector) {
      fail("argument", sprintf('Name the column in quotes: `%s = "%s"`.', names(typed)[i], name))
    }
  }
  options <- list(...)
  if (inherits(data, "grouped_df") && is.null(options[["by"]])) {
    options[["by"]] <- dplyr::group_vars(data)
  }
  options
}

checked_options <- function(options) {
  if (length(options) && (is.null(names(options)) || !all(nzchar(names(options))))) {
    fail("argument", 'Name every argument after the data, as in `statistic = "z"`.')
  }
  if (anyDuplicated(names(options))) {
    fail("argument", sprintf("`%s` is given twice.", names(options)[anyDuplicated(names(options))]))
  }
  options <- Filter(Negate(is.null), options)
  options <- lapply(options, function(value) if (is.factor(value)) as.character(value) else value)
  for (name in intersect(names(options), c("covariance", "draws"))) {
    if (!is.null(dim(options[[name]]))) options[[name]] <- as.matrix(options[[name]])
    if (!is.matrix(options[[name]]) || !is.numeric(options[[name]])) {
      problem <- "`%s` must be a matrix of numbers, with a column for each test."
      fail("argument", sprintf(problem, name))
    }
  }
  for (name in names(options)) {
    if (!can_cross(options[[name]])) {
      fail("argument", sprintf("`%s` takes a value, or the name of a column in quotes.", name))
    }
  }
  options
}

has_labelled_matrix <- function(options) {
  !is.null(c(colnames(options[["covariance"]]), colnames(options[["draws"]])))
}

can_cross <- function(x) typeof(x) %in% c("double", "integer", "logical", "character")

# Whether a column with an unknown name could bear on the reading: as numbers, which may be printed
# as in a paper, or as a few labels that repeat. Names of rows cannot, and are slow to send.
may_count <- function(x, needs_numbers) {
  if (!is.atomic(x)) {
    return(FALSE)
  }
  if (is.double(x)) {
    return(needs_numbers && !inherits(x, c("Date", "POSIXct")))
  }
  cells_to_look_at <- 200
  first <- utils::head(x, cells_to_look_at)
  labels_repeat <- length(unique(first)) <= cells_to_look_at / 2
  has_numbers <- is.numeric(x) || any(grepl("^\\W*[0-9]", first, useBytes = TRUE))
  labels_repeat || (needs_numbers && has_numbers)
}

table_to_send <- function(data, options, also) {
  python <- bridge()
  names <- python$arrow$to_arrow(names(data))
  used <- names(data) %in% unlist(Filter(is.character, options[column_options]))
  is_named <- used
  keys <- c(options[["by"]], options[["block"]])
  also <- c(also, unlist(attr(data, "signwise")[c("evidence", "verified_test", "family")]))
  known <- python$arrow$from_arrow(python$module$layout_columns(names)) | names(data) %in% also
  needs_numbers <- python$module$needs_every_number(names)
  known <- known | vapply(seq_along(known), function(i) may_count(data[[i]], needs_numbers), TRUE)
  is_plain <- function(index) can_cross(data[[index]]) && length(data[[index]]) == nrow(data)
  used[known & !used] <- vapply(which(known & !used), is_plain, TRUE)
  columns <- lapply(which(used), function(index) {
    values <- data[[index]]
    if (inherits(values, "POSIXlt")) values <- as.POSIXct(values)
    if (!can_cross(values) || length(values) != nrow(data)) {
      fail("data", sprintf(
        'Column "%s" is a %s. Convert it to numbers, text or a factor.',
        names(data)[index], class(values)[1]
      ))
    }
    if (is_time(values) && names(data)[index] %in% unlist(options[evidence_options])) {
      fail("data", sprintf('Column "%s" holds dates. Name one of numbers.', names(data)[index]))
    }
    if (is.character(values) && (names(data)[index] %in% keys || !is_named[index])) {
      values <- as_quick_factor(values)
    }
    list(index = index - 1L, values = python$arrow$to_arrow(values))
  })
  table <- list(names = names, height = nrow(data), columns = columns)
  notes <- notes_of(data)
  if (is.character(notes)) table$notes <- python$arrow$to_arrow(replace(notes, is.na(notes), ""))
  table$origin <- origin_to_send(attr(data, "signwise"), options)
  if (!is.null(told <- attr(data, "told_by_signwise"))) {
    table$told <- unname(lapply(told, python$arrow$to_arrow))
  }
  table
}

# What DESeq2 says of each column.
notes_of <- function(data) {
  if (methods::is(data, "DataFrame")) {
    return(S4Vectors::mcols(data)$description)
  }
  attr(data, "notes_for_signwise")
}

evidence_options <- c(
  "statistic", "estimate", "ratio", "std_error", "dof", "p_value", "neg_log10_p", "p_upper",
  "null"
)
column_options <- c(
  evidence_options, "by", "block", "id", "n_tests", "weights", "covariate", "along", "position"
)

# Keys repeat, so codes and levels cross much faster than text. factor() would sort the levels.
as_quick_factor <- function(x) {
  levels <- unique(x)
  as_sent <- bridge()$arrow$as_utf8(levels)
  codes <- match(as_sent, unique(as_sent))[match(x, levels)]
  structure(codes, levels = unique(as_sent), class = "factor")
}

signal <- function(class, message, remedy = NULL) {
  for (name in names(remedy)[lengths(remedy) == 0]) remedy[[name]] <- character() # as for `by`
  condition <- function(...) {
    structure(list(message = message, call = NULL, remedy = remedy), class = c(class, ...))
  }
  if (class == "signwise_notice") {
    message <- paste0(message, "\n")
    base::message(condition("message", "condition"))
  } else if (class == "signwise_warning") {
    warning(condition("warning", "condition"))
  } else {
    stop(condition("signwise_error", "error", "condition"))
  }
}

fail <- function(kind, message) signal(sprintf("signwise_%s_error", kind), message)
