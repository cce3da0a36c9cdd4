# Finding and starting a Python. This package carries its own copy of the Python code, so any Python
# with the dependencies will do, and the two halves are always of one version.

state <- new.env(parent = emptyenv())

entry_point <- "signwise.r.reticulate"

carried <- function(...) system.file("python", ..., package = "signwise", mustWork = TRUE)

# The Python module, and the Arrow layer that comes with it.
bridge <- function() {
  if (is.null(state$module)) {
    if (!reticulate::py_available(initialize = FALSE)) {
      python <- find_python()
      if (is.null(python)) start_managed_python() else start_python(python)
    }
    module <- tryCatch(reticulate::import_from_path(entry_point, carried()), error = function(e) {
      no_python(sprintf(
        "This session already runs %s, which cannot import signwise (%s). Restart R.",
        reticulate::py_config()$python, trimws(conditionMessage(e))
      ))
    })
    state$arrow <- new.env(parent = baseenv())
    sys.source(module$arrow_script(), state$arrow)
    state$module <- module
  }
  state
}

find_python <- function() {
  own_choice <- function() {
    with_own_libraries(reticulate::py_discover_config()$python, RETICULATE_USE_MANAGED_VENV = "no")
  }
  of_command <- function() run_quietly(Sys.which("signwise"), "interpreter")
  for (candidate in list(own_choice, installed_python, of_command)) {
    python <- tryCatch(suppressWarnings(candidate()), error = function(error) NULL)
    if (length(python) == 1 && can_run(python)) {
      return(python)
    }
  }
  NULL
}

# For the examples and tests, which must pass on a machine without Python, and download nothing.
has_python <- function() !is.null(state$module) || !is.null(find_python())

can_run <- function(python) {
  modules <- "'click', 'numpy', 'polars', 'pyarrow', 'scipy'" # the others load when they are used
  probe <- paste0(
    "import importlib.util as u, sys; ",
    "print(sys.version_info >= (3, 11) and all(map(u.find_spec, [", modules, "])))"
  )
  identical(run_quietly(python, c("-c", shQuote(probe))), "True")
}

# reticulate 1.41 and later can make a Python of their own, with what a package asks for.
manages_python <- function() {
  exists("py_require", asNamespace("reticulate")) &&
    Sys.getenv("RETICULATE_PYTHON") %in% c("", "managed") &&
    !tolower(Sys.getenv("RETICULATE_USE_MANAGED_VENV")) %in% c("false", "0", "no")
}

start_managed_python <- function() {
  if (!manages_python()) no_python("No Python with signwise was found.")
  require_packages()
  tryCatch(with_own_libraries(reticulate::py_config()), error = function(error) {
    no_python(paste("reticulate could not set up its own Python:", conditionMessage(error)))
  })
}

require_packages <- function() {
  getExportedValue("reticulate", "py_require")(requirements(), python_version = ">=3.11")
}

# The user may start reticulate's own Python before our first call.
.onLoad <- function(...) {
  if (manages_python() && !reticulate::py_available(initialize = FALSE)) require_packages()
}

# R puts the system's libraries on LD_LIBRARY_PATH. A Python started under it can load the
# system's libpython instead of its own, and then misreport itself to reticulate.
with_own_libraries <- function(code, ...) {
  changes <- c(LD_LIBRARY_PATH = without_system_libraries(), ...)
  before <- Sys.getenv(names(changes), unset = NA, names = TRUE)
  on.exit({
    Sys.unsetenv(names(before))
    if (!all(is.na(before))) do.call(Sys.setenv, as.list(before[!is.na(before)]))
  })
  do.call(Sys.setenv, as.list(changes))
  code
}

without_system_libraries <- function() {
  folders <- strsplit(Sys.getenv("LD_LIBRARY_PATH"), ":", fixed = TRUE)[[1]]
  is_system <- grepl("^(/usr)?/lib(64)?(/[^/]*-linux-[^/]*)?/?$", folders)
  paste(folders[!is_system], collapse = ":")
}

run_quietly <- function(command, arguments) {
  if (nzchar(command)) {
    with_own_libraries(tryCatch(
      system2(command, arguments, stdout = TRUE, stderr = FALSE),
      condition = function(condition) NULL
    ))
  }
}

start_python <- function(python) {
  started <- try(
    suppressWarnings(with_own_libraries(reticulate::py_config(), RETICULATE_PYTHON = python)),
    silent = TRUE
  )
  if (inherits(started, "try-error")) {
    fail("dependency", sprintf(
      paste(
        "reticulate %s could not start %s: %s\nA recent Python needs a recent reticulate.",
        "Upgrade it, or give Python 3.11 to sw_install()."
      ),
      getNamespaceVersion("reticulate"), python, trimws(attr(started, "condition")$message)
    ))
  }
}

no_python <- function(problem) {
  named <- Sys.getenv("RETICULATE_PYTHON")
  if (!named %in% c("", "managed")) {
    fault <- if (file.exists(named)) "lacks what signwise needs" else "does not exist"
    problem <- sprintf('%s RETICULATE_PYTHON is "%s", which %s.', problem, named, fault)
  }
  fail("dependency", paste(
    problem,
    "Run signwise::sw_install() once. Or, before the first call, name a Python that has signwise:",
    'Sys.setenv(RETICULATE_PYTHON = "/path/to/venv/bin/python").'
  ))
}
