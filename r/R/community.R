# community(): R's objects as the options of a model file.

# R's family objects, by their name and link.
FAMILY_OBJECTS <- c(
  "gaussian identity" = "normal", "binomial probit" = "probit", "binomial logit" = "binomial",
  "poisson log" = "poisson"
)

# What users of Hmsc, gllvm and brms write by habit.
FOREIGN_ARGUMENTS <- c(
  nChains = "chains", transient = "warmup", nParallel = "threads", cores = "threads", iter = "warmup and samples",
  verbose = "quiet", num.lv = "nf", TR = "traits", TrData = "traits", TrFormula = "traitFormula", phyloTree = "tree"
)

family_names <- function(family, has_trials) {
  if (is.function(family)) family <- family()
  if (!inherits(family, "family")) {
    return(if (is.list(family)) lapply(family, family_names, has_trials) else family)
  }
  name <- unname(FAMILY_OBJECTS[paste(family$family, family$link)])
  if (is.na(name)) {
    refuse("family: there is no ", family$family, " with the ", family$link, " link. See ?community for the names.")
  }
  if (name == "binomial" && !has_trials) "bernoulli" else name
}

# Goes by a value's class and never by its name, so that it serves for options that are yet to come.
as_option <- function(value, name, folder, has_tables = TRUE) {
  if (inherits(value, "formula")) return(deparse1(value, width.cutoff = 500))
  if (inherits(value, "phylo")) return(write_tree(value, name, folder))
  if (inherits(value, "multiPhylo")) refuse(name, " holds several trees. Pick one, as in ", name, "[[1]].")
  if (is.data.frame(value) || (is.matrix(value) && has_tables)) return(write_table(value, name, folder))
  if (is.list(value)) {
    value <- without_nulls(value)
    places <- paste0(name, "$", if (is.null(names(value))) seq_along(value) else names(value))
    return(Map(as_option, value, places, list(folder), has_tables))
  }
  if (!is.atomic(value)) refuse(name, " cannot be a ", class(value)[1], ". Give a table, a number or text.")
  if (anyNA(value)) refuse(name, " holds NA. Give a value, or leave it out.")
  if (is.factor(value)) value <- stats::setNames(as.character(value), names(value))
  if (is.character(value)) value[] <- as_utf8(value)
  if (is.null(names(value))) unclass(value) else as.list(value)
}

require_table <- function(value, name) {
  if (is.data.frame(value) || is.matrix(value)) return()
  refuse(name, " must be a data frame or a matrix, but it is of class ", quoted(class(value)[1]), ".")
}

community <- function(Y, formula, data = NULL, family, ..., file = NULL, quiet = FALSE) {
  if (missing(family)) refuse("family is missing. Give one such as \"probit\", \"neg_binomial\" or \"normal\".")
  require_table(Y, "Y")
  if (missing(formula) || !(inherits(formula, "formula") || is_text(formula))) {
    refuse("Give a formula after Y, and then the covariates, as in community(Y, ~ depth, data, family = \"probit\").")
  }
  further <- without_nulls(list(...))
  if (!all_named(further)) refuse("Give each argument after family by its name.")
  foreign <- intersect(names(further), names(FOREIGN_ARGUMENTS))
  if (length(foreign) > 0) refuse("community() has no ", foreign[1], ". Use ", FOREIGN_ARGUMENTS[foreign[1]], ".")
  if (!identical(unname(getOption("contrasts")), c("contr.treatment", "contr.poly"))) {
    caution("options(contrasts) is not used: factors get R's default contrasts.")
  }
  is_several <- is.list(data) && !is.data.frame(data)
  for (table in if (is_several) data else without_nulls(list(data))) require_table(table, "data")

  is_run <- names(further) %in% RUN_OPTIONS
  options <- without_nulls(c(
    list(Y = Y, formula = formula, family = family_names(family, "Ntrials" %in% names(further))),
    list(data = if (is_several) unname(data) else data),
    further[!is_run]
  ))
  folder <- scratch_folder()
  # Among the priors, a matrix is a covariance or a grid.
  model <- Map(as_option, options, names(options), list(folder), names(options) != "priors")
  read_fit(fit_model(c(model = "community", model), further[is_run], folder, file, quiet))
}
