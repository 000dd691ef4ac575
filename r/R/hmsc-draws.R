# A fit file's draws in the shapes of Hmsc's postList.

# Gives a function of the draw's number, counted through all the chains. `axes` picks and orders the quantity's own.
draw_reader <- function(path, quantity, axes = NULL) {
  values <- read_draws(path, quantity)
  shape <- utils::head(dim(values), -2)
  dim(values) <- c(prod(shape), length(values) / prod(shape))
  if (is.null(axes)) return(function(draw) values[, draw])
  axes <- length(shape) + 1 - axes
  places <- aperm(array(seq_len(prod(shape)), shape), c(axes, setdiff(seq_along(shape), axes)))
  function(draw) array(values[c(places), draw], shape[axes])
}

# The file holds single precision, so a value is near its place on the grid and not on it.
grid_places <- function(values, grid) vapply(values, function(value) which.min(abs(grid[, 1] - value)), 0L)

level_reader <- function(hM, r, path, units) {
  level <- hM$rL[[r]]
  reader <- function(name, axes = NULL) draw_reader(path, paste0(name, ".", r - 1), axes)
  loading_axes <- if (level$xDim > 0) c(1, 3, 2) else c(1, 3)
  rows <- match(unit_labels(hM, r), units)
  if (anyNA(rows)) refuse("Two units of ", quoted(hM$rLNames[r]), " print alike. Merge them, or rename one.")
  eta <- reader("Eta", 2:1)
  delta <- reader("Delta", 1:2)
  alpha <- if (level$sDim > 0) reader("alpha")
  list(
    Eta = function(draw) eta(draw)[rows, , drop = FALSE],
    Lambda = reader("Lambda", loading_axes), Psi = reader("Psi", loading_axes), Delta = delta,
    Alpha = function(draw) if (is.null(alpha)) rep(1, nrow(delta(draw))) else grid_places(alpha(draw), level$alphapw)
  )
}

# From version 3.4, Hmsc keeps the values of alpha and their places on the grid apart.
with_grid_values <- function(draw, hM) {
  alpha <- Map(function(places, level) level$alphapw[places, 1], draw$Alpha, hM$rL)
  draw[c("alphaInd", "AlphaInd", "alpha", "Alpha")] <- list(draw$Alpha, draw$Alpha, alpha, alpha)
  draw$rhoInd <- grid_places(draw$rho, hM$rhopw)
  draw
}

hmsc_draws <- function(hM, path) {
  head <- read_fit_head(path)
  model <- read_member_json(path, "model.json")
  stored <- vapply(head$quantities, `[[`, "", "name")
  if (!"Beta" %in% stored) fail("The run ended before it had kept a draw. Give it more time.")
  reader <- function(name, axes = NULL, otherwise = NULL) {
    if (name %in% stored) draw_reader(path, name, axes) else function(draw) otherwise
  }
  rho <- reader("rho", otherwise = 0)
  delta <- reader("DeltaRRR")
  readers <- list(
    Beta = reader("Beta", 1:2), wRRR = reader("wRRR", 1:2), Gamma = reader("Gamma", 1:2), V = reader("V", 1:2),
    rho = function(draw) hM$rhopw[grid_places(rho(draw), hM$rhopw), 1], sigma = reader("dispersion")
  )
  levels <- lapply(seq_len(hM$nr), function(r) level_reader(hM, r, path, model$levels[[r]]$units))
  by_level <- sapply(c("Eta", "Lambda", "Alpha", "Psi", "Delta"), simplify = FALSE, function(name) {
    function(draw) lapply(levels, function(level) level[[name]](draw))
  })
  readers <- c(readers, by_level, PsiRRR = reader("PsiRRR", 1:2), DeltaRRR = function(draw) cbind(delta(draw)))
  is_recent <- utils::packageVersion("Hmsc") >= "3.4"
  one_draw <- function(draw) {
    values <- lapply(readers, function(read) read(draw))
    if (is_recent) with_grid_values(values, hM) else values
  }

  run <- head$run
  skipped <- run$dropped %/% run$thin
  hM$samples <- (run$sweeps - run$warmup) %/% run$thin - skipped
  hM$transient <- run$warmup + skipped * run$thin
  hM$thin <- run$thin
  hM$adaptNf <- rep(run$warmup, hM$nr)
  hM$postList <- lapply(seq_len(run$chains) - 1, function(chain) {
    lapply(chain * hM$samples + seq_len(hM$samples), one_draw)
  })
  hM$convergence <- head$convergence
  hM
}
