# Writes a model file and fits it.

OWN_FIT <- "sympatry.fit"

# The arguments that say how to sample, and not what.
RUN_OPTIONS <- c(
  "chains", "warmup", "samples", "thin", "siteThin", "seed", "rhat", "ess", "maxSweeps", "maxSeconds", "threads",
  "restart"
)

absolute_path <- function(path, argument) {
  if (!is_text(path)) refuse(argument, " must be the path of one file.")
  if (!dir.exists(dirname(path))) refuse(argument, ": the folder ", quoted(dirname(path)), " does not exist.")
  file.path(normalizePath(dirname(path), winslash = "/"), basename(path))
}

# Runs a command that samples, and gives the path of its fit.
sample_to_file <- function(words, run, folder, file, quiet) {
  out <- if (is.null(file)) OWN_FIT else absolute_path(file, "file")
  control <- list(out = out, quiet = quiet, progressSeconds = if (interactive()) 0.5)
  withCallingHandlers(
    run_sympatry(c(words, as_flags(c(lapply(run, unname), control))), folder, directory = folder),
    interrupt = function(condition) {
      if (!is.null(file)) message("\nTo go on from what was sampled: sympatry::resume(", quoted(out), ")")
    }
  )
  if (is.null(file)) file.path(folder, out) else out
}

# The tables of `model` are already in the folder.
fit_model <- function(model, run, folder, file, quiet) {
  if (is.null(run[["seed"]])) run$seed <- sample.int(.Machine$integer.max, 1)
  json <- jsonlite::toJSON(model, auto_unbox = TRUE, digits = I(17), na = "string")
  write_utf8(json, file.path(folder, "model.json"))
  sample_to_file(c("fit", "model.json"), run, folder, file, quiet)
}

resume <- function(fit, ..., file = if (is.character(fit)) fit, quiet = FALSE) {
  folder <- scratch_folder()
  run <- list(...)
  if (is.character(fit)) {
    source <- absolute_path(fit, "fit")
  } else {
    source <- basename(write_fit(fit, folder))
    # Given no new length, a run that had all its samples goes on until it has converged.
    if (is.null(run[["samples"]]) && fit$run$ending == "samples") run$converge <- TRUE
  }
  read_fit(sample_to_file(c("resume", source), run, folder, file, quiet))
}
