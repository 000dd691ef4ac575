# A short run: these tests are of what passes between R and the command, and not of the sampler.
brief <- function(code, quiet = TRUE) {
  withCallingHandlers(if (quiet) suppressMessages(code) else code, sympatry_warning = function(condition) {
    if (grepl("converge|draws|diverge|factors", conditionMessage(condition))) invokeRestart("muffleWarning")
  })
}

survey <- function(sites = 24) {
  withr::local_seed(1)
  data <- data.frame(
    depth = 50 + 10 * stats::rnorm(sites), wet = factor(rep_len(c("3", "1", "2"), sites), c("3", "1", "2")),
    plot = factor(rep_len(c("k", "b", "z", "d", "a", "m"), sites), c("z", "m", "k", "d", "b", "a")),
    x = stats::runif(sites), y = stats::runif(sites), row.names = paste0("s", seq_len(sites))
  )
  amounts <- outer(data$depth - 50, c(0.1, -0.1, 0.05, 0)) + stats::rnorm(4 * sites)
  dimnames(amounts) <- list(rownames(data), c("wren", "robin", "rook", "jay"))
  list(data = data, amounts = amounts, Y = 1 * (amounts > 0))
}

quick_community <- function(...) brief(community(..., chains = 2, warmup = 100, samples = 20, quiet = TRUE))

quick_hmsc <- function(model, ...) {
  brief(sympatry::sampleMcmc(model, samples = 3, transient = 100, thin = 2, nChains = 2, verbose = 0, ...))
}

# Hmsc's own predict() gives the linear predictor of a species that it takes for normal.
hmsc_linear_predictor <- function(fitted) {
  fitted$distr[, 1] <- 1
  simplify2array(predict(fitted, Loff = fitted$Loff, expected = TRUE))
}

own_linear_predictor <- function(file) {
  rows <- suppressWarnings(predict(loadFit(file), type = "link", draws = TRUE))
  draws <- split(rows[-(1:2)], rows$draw)
  simplify2array(lapply(draws, as.matrix))
}

# Gives the fitted Hmsc object.
expect_same_predictor <- function(model, ...) {
  file <- withr::local_tempfile(fileext = ".fit")
  fitted <- quick_hmsc(model, file = file, ...)
  theirs <- hmsc_linear_predictor(fitted)
  ours <- own_linear_predictor(file)
  testthat::expect_identical(unname(dim(ours)), c(model$ny, model$ns, 6L))
  testthat::expect_lt(max(abs(theirs - ours)), 1e-4 * max(1, abs(ours)))
  invisible(fitted)
}

# The model as the sampler was given it, with its arrays read.
sampled_model <- function(model, ...) {
  file <- withr::local_tempfile(fileext = ".fit")
  quick_hmsc(model, file = file, ...)
  filled <- function(value) {
    if (!is.list(value)) return(value)
    if (is.null(value[["$array"]])) return(lapply(value, filled))
    connection <- unz(file, value[["$array"]], "rb")
    on.exit(close(connection))
    bytes <- readBin(connection, "raw", 1e6)
    start <- 10 + readBin(bytes[9:10], "integer", size = 2)
    readBin(bytes[-seq_len(start)], "double", 1e6)
  }
  filled(sympatry:::read_member_json(file, "model.json")$spec)
}
