# Runs the command `sympatry`, and turns what it says into R's messages, warnings and errors.

SAVING_MS <- 30000

# A folder that lasts as long as the calling function.
scratch_folder <- function(frame = parent.frame()) {
  folder <- tempfile("sympatry")
  dir.create(folder, recursive = TRUE)
  do.call(on.exit, list(bquote(unlink(.(folder), recursive = TRUE)), add = TRUE), envir = frame)
  normalizePath(folder, winslash = "/")
}

# maxSeconds = 60 becomes --max-seconds=60. A vector repeats its flag, with its names as NAME=VALUE.
as_flags <- function(arguments) {
  if (!all_named(arguments)) refuse("Give each further argument by its name.")
  flags <- Map(function(name, value) {
    flag <- paste0("--", tolower(gsub("(?<=[a-z])(?=[A-Z])|[._]", "-", name, perl = TRUE)))
    if (is.null(value) || isFALSE(value)) return(NULL)
    if (isTRUE(value)) return(flag)
    if (!is.atomic(value) || length(value) == 0 || anyNA(value)) refuse(name, " must be a number or text, and not NA.")
    keys <- if (all_named(value)) paste0(names(value), "=")
    paste0(flag, "=", keys, if (is.numeric(value)) number_text(value) else as_utf8(as.character(value)))
  }, names(arguments), arguments)
  unlist(flags, use.names = FALSE)
}

# The user gave R objects, and has never seen the files that they were written to.
in_r_terms <- function(text, folder) {
  text <- gsub(paste0(folder, "/"), "", text, fixed = TRUE)
  text <- sub("model.json: ", "", text, fixed = TRUE)
  text <- gsub("(\\w+): \\1([ ,:])", "\\1\\2", text, perl = TRUE)
  text <- gsub("line \\d+ \\((row \"(?:[^\"\\\\]|\\\\.)*\")\\)", "\\1", text, perl = TRUE)
  text <- gsub("(\\w): (true|false)\\b(?: \\(--[a-z-]+\\))?", "\\1 = \\U\\2", text, perl = TRUE)
  lines <- gregexpr("(?<=, )line \\d+", text, perl = TRUE)
  regmatches(text, lines) <- lapply(regmatches(text, lines), function(found) {
    sprintf("row %d", as.integer(substring(found, 6)) - 1L)
  })
  sub(" See: sympatry (\\w+) --help$", " The options are those of \"sympatry \\1 --help\".", text)
}

# Gives a function that hears each line of stderr, and at the end returns those of the error.
listener <- function(folder) {
  fault <- character()
  progress_width <- 0
  clear <- function() {
    if (progress_width > 0) message("\r", strrep(" ", progress_width), "\r", appendLF = FALSE)
    progress_width <<- 0
  }
  function(lines = NULL) {
    if (is.null(lines)) clear()
    for (line in in_r_terms(as.character(lines), folder)) {
      clear()
      if (length(fault) > 0 || grepl("^\\w*Error\\b", line)) {
        fault <<- c(fault, sub("^Error: ", "", line))
      } else if (startsWith(line, "Warning: ")) {
        caution(sub("^Warning: ", "", line))
      } else if (interactive() && grepl("^(Warm-up|Sampling) .* sweeps", line)) {
        message(line, appendLF = FALSE)
        progress_width <<- nchar(line)
      } else if (line != paste0("Saved to ", OWN_FIT, ".")) {
        message(line)
      }
    }
    fault
  }
}

# An interrupted fit saves what it has sampled, so it is asked before it is made to end.
end_process <- function(process) {
  if (!process$is_alive()) return()
  on.exit(process$kill())
  process$interrupt()
  process$wait(SAVING_MS)
}

# Gives the path of the file that holds the command's stdout.
run_sympatry <- function(words, folder, directory = getwd()) {
  command <- find_command()
  output <- file.path(folder, "stdout")
  words <- as_utf8(c(command[-1], words))
  # Node reads UTF-8 in any locale, so processx must not translate it.
  if (.Platform$OS.type == "unix") Encoding(words) <- "unknown"
  process <- processx::process$new(
    command[1], words,
    stdout = output, stderr = "|", wd = directory, encoding = "UTF-8", windows_hide_window = TRUE
  )
  hear <- listener(folder)
  on.exit({
    end_process(process)
    hear()
  })
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    hear(process$read_error_lines())
  }
  process$wait()
  status <- process$get_exit_status()
  if (status == 0) return(output)
  fault <- paste(hear(), collapse = "\n")
  if (status == 2) refuse(fault)
  if (nzchar(fault)) fail(fault)
  fail("sympatry ended with status ", status, ". If the system stopped it, the model may need more memory.")
}
