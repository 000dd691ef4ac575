# A fit in R. It holds the bytes of its file, so saveRDS() keeps all of it.

read_fit <- function(path) {
  head <- read_fit_head(path)
  model <- read_member_json(path, "model.json")
  fit <- list(
    formula = model[["formula"]], species = model$species, sites = model$sites, families = model$families,
    levels = vapply(model$levels, `[[`, "", "name"), run = head$run, convergence = head$convergence,
    warnings = as.character(c(unlist(model$warnings), unlist(head$warnings))),
    bytes = readBin(path, "raw", file.size(path))
  )
  structure(fit, class = "sympatry_fit")
}

loadFit <- function(file) {
  path <- absolute_path(file, "file")
  # The command checks the file, and says what is wrong with it.
  run_sympatry(c("summary", path), scratch_folder())
  read_fit(path)
}

write_fit <- function(fit, folder) {
  if (!inherits(fit, "sympatry_fit")) refuse("fit must be the result of community() or loadFit().")
  path <- file.path(folder, unique_file("fit", folder))
  writeBin(fit$bytes, path)
  path
}

# Tables and fits among the arguments are written to the folder, and given by their paths.
as_paths <- function(value, name, folder) {
  if (inherits(value, "sympatry_fit")) return(write_fit(value, folder))
  if (is.data.frame(value) || is.matrix(value)) return(file.path(folder, write_table(value, name, folder)$path))
  if (is.list(value)) unlist(lapply(value, as_paths, name, folder)) else value
}

# Arguments without a name follow the fit on the command line, and the others become flags.
run_on_fit <- function(fit, command, arguments, folder) {
  arguments <- without_nulls(arguments)
  keys <- if (is.null(names(arguments))) character(length(arguments)) else names(arguments)
  arguments <- stats::setNames(Map(as_paths, arguments, keys, list(folder)), keys)
  words <- c(as_flags(arguments[nzchar(keys)]), "--", write_fit(fit, folder), unlist(arguments[!nzchar(keys)]))
  run_sympatry(c(command, words), folder)
}

print.sympatry_fit <- function(x, ...) {
  lines <- c(
    sprintf("A Sympatry fit of %d species at %d sites", length(x$species), length(x$sites)),
    paste("Formula:", x$formula)[length(x$formula) > 0],
    paste("Family:", toString(unique(x$families))),
    paste("Levels:", paste(x$levels, collapse = "; "))[length(x$levels) > 0],
    sprintf("Run: %d chains of %.0f sweeps, seed %.0f", x$run$chains, x$run$sweeps, x$run$seed),
    x$convergence$message,
    sprintf("Warning: %s", x$warnings)
  )
  writeLines(strwrap(lines, exdent = 2))
  invisible(x)
}

analyse <- function(fit, command, ...) {
  if (!is_text(command)) refuse("command must be one name, such as \"variance\".")
  output <- run_on_fit(fit, command, list(..., format = "json"), scratch_folder())
  table <- jsonlite::read_json(output, simplifyVector = TRUE)
  if (is.data.frame(table)) table else data.frame()
}

summary.sympatry_fit <- function(object, parameters = NULL, ...) {
  analyse(object, "summary", parameters, ...)
}

coef.sympatry_fit <- function(object, ...) {
  if (...length() > 0) refuse("coef() takes only the fit. For other parameters or some species, use summary().")
  rows <- summary(object, "Beta")
  # The rows go through the species for each covariate. Names may hold commas, so they are cut by their lengths.
  labels <- rows$parameter[seq(1, nrow(rows), length(object$species))]
  covariates <- substr(labels, nchar("Beta[") + 1, nchar(labels) - nchar(paste0(",", object$species[1], "]")))
  matrix(rows$mean, length(covariates), byrow = TRUE, dimnames = list(covariates, object$species))
}

fitted.sympatry_fit <- function(object, ...) predict(object, NULL, ...)

residuals.sympatry_fit <- function(object, ...) {
  output <- run_on_fit(object, "residuals", list(..., values = TRUE, format = "csv"), scratch_folder())
  as_site_matrix(read_output(output, function(header) seq_along(header) == 1))
}

plot.sympatry_fit <- function(x, y = "effects", file, ...) {
  if (missing(file)) refuse("plot() saves a picture, so give its file, as in plot(fit, file = \"effects.png\").")
  output <- run_on_fit(x, "plot", list(y, ..., out = absolute_path(file, "file")), scratch_folder())
  invisible(paste(readLines(output, encoding = "UTF-8"), collapse = " "))
}

report <- function(fit, file, ...) {
  path <- absolute_path(file, "file")
  run_on_fit(fit, "report", list(..., out = path), scratch_folder())
  invisible(path)
}

read_header <- function(path) {
  scan(path, "", sep = ",", quote = "\"", nlines = 1, na.strings = character(), encoding = "UTF-8", quiet = TRUE)
}

# The command's CSV puts an apostrophe before text that a spreadsheet would run.
unguarded <- function(text) sub("^'(?=[-=+@])", "", text, perl = TRUE)

# The columns that `is_label` picks by their names hold text, and the rest numbers.
read_output <- function(path, is_label = function(header) logical(length(header))) {
  header <- unguarded(read_header(path))
  labels <- is_label(header)
  columns <- scan(
    path, lapply(labels, function(label) if (label) "" else 0),
    sep = ",", quote = "\"", skip = 1, encoding = "UTF-8", quiet = TRUE
  )
  columns[labels] <- lapply(columns[labels], function(text) unguarded(replace(text, is.na(text), "NA")))
  list2DF(stats::setNames(columns, header))
}

as_site_matrix <- function(table) {
  matrix(unlist(table[-1], use.names = FALSE), nrow(table), dimnames = list(table[[1]], names(table)[-1]))
}

predict.sympatry_fit <- function(object, newdata = NULL, type = "expected", ...) {
  if (!is.null(newdata)) require_table(newdata, "newdata")
  further <- without_nulls(list(...))
  folder <- scratch_folder()
  if (!is.null(newdata)) further$data <- as_paths(newdata, "newdata", folder)
  writes <- !is.null(further[["out"]])
  # R's own predict() methods mean the linear predictor by "link", and the expected value by "response".
  own_type <- switch(type, link = "linear", response = "expected", simulated = "response", type)
  arguments <- c(further, list(type = own_type, format = if (!writes) "csv"))
  if (is.null(further[["seed"]])) arguments$seed <- sample.int(.Machine$integer.max, 1)
  output <- run_on_fit(object, "predict", arguments, folder)
  if (writes) return(invisible(further[["out"]]))
  is_long <- !is.null(further[["interval"]]) && !isTRUE(further[["draws"]])
  table <- read_output(output, function(header) seq_along(header) <= 1 + is_long)
  if (is_long || isTRUE(further[["draws"]])) table else as_site_matrix(table)
}

as_draws.sympatry_fit <- function(x, parameters = NULL, ...) { # nolint: object_name_linter.
  posterior::as_draws_df(read_output(run_on_fit(x, "draws", list(parameters, ...), scratch_folder())))
}
