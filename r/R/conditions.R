# The package's errors and warnings, with classes of their own so that a script can catch them.

refuse <- function(...) {
  stop(errorCondition(paste0(...), class = c("sympatry_input_error", "sympatry_error")))
}

fail <- function(...) {
  stop(errorCondition(paste0(...), class = "sympatry_error"))
}

# R would hold a warning back until the fit is over, which is too late to stop it and change the model.
caution <- function(...) {
  before <- options(warn = if (getOption("warn") == 0) 1 else getOption("warn"), warning.length = 8170)
  on.exit(options(before))
  warning(warningCondition(paste0(...), class = "sympatry_warning"))
}

quoted <- function(names) paste(encodeString(names, quote = "\""), collapse = ", ")

is_text <- function(value) is.character(value) && length(value) == 1 && !is.na(value) && nzchar(value)

all_named <- function(values) length(values) == 0 || (!is.null(names(values)) && all(nzchar(names(values))))

without_nulls <- function(values) Filter(Negate(is.null), values)
