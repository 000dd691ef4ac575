# An Hmsc object as a model file. Its matrices, scaling and priors go as Hmsc has worked them out, so factor levels,
# contrasts and the user's own functions in a formula need no second reading.

# Hmsc matches by position and allows any names. Where the command could confuse two, it gets numbered ones.
safe_labels <- function(names, count, prefix, taken = character()) {
  keys <- tolower(gsub("[ ._]+", " ", c(names, taken)))
  is_odd <- is.na(names) | grepl("^$|^\\s|\\s$|^#|[[:cntrl:]]|^(na|nan|null|n[/.]a[.]?|total|sum)$", tolower(names))
  if (length(names) == count && !any(is_odd) && !anyDuplicated(keys)) as_utf8(names) else paste0(prefix, seq_len(count))
}

unit_labels <- function(hM, r) safe_labels(levels(hM$dfPi[[r]]), nlevels(hM$dfPi[[r]]), "unit")

labelled <- function(values, rows, columns) {
  matrix(as.double(as.matrix(values)), NROW(values), dimnames = list(rows, columns))
}

scaling_of <- function(parameters) {
  if (all(parameters[1, ] == 0 & parameters[2, ] == 1)) return(FALSE)
  list(centres = I(parameters[1, ]), scales = I(parameters[2, ]))
}

design_scaling <- function(parameters, columns, name) {
  constant <- !is.finite(parameters[2, ]) | parameters[2, ] == 0
  if (any(constant)) refuse(name, ": ", quoted(columns[constant]), " does not vary, so it cannot be scaled. Drop it.")
  scaling_of(parameters)
}

compact_covariance <- function(values) {
  values <- unname(as.matrix(values))
  if (all(values[row(values) != col(values)] == 0)) I(diag(values)) else values
}

rows_of_units <- function(table, units, place) {
  absent <- setdiff(units, rownames(table))
  if (length(absent) > 0) {
    refuse(place, " has no row for ", quoted(utils::head(absent, 5)), " of studyDesign. Name its rows by the units.")
  }
  table[units, , drop = FALSE]
}

coordinates_of <- function(places) {
  if (isS4(places)) sp::coordinates(places) else as.matrix(places, rownames.force = TRUE)
}

space_options <- function(level, write) {
  if (level$sDim == 0) return(list())
  method <- level$spatialMethod
  space <- list(
    sMethod = method, alphapw = unname(as.matrix(level$alphapw)),
    nNeighbours = if (method == "NNGP") level$nNeighbours
  )
  if (!is.null(level$distMat)) {
    return(c(space, list(distMat = write(level$distMat, "distMat", is_square = TRUE))))
  }
  # Hmsc keeps a Spatial object only for longitude and latitude.
  is_longlat <- isS4(level[["s"]])
  places <- coordinates_of(level[["s"]])
  if (is_longlat) dimnames(places) <- list(row.names(level[["s"]]), c("lon", "lat"))
  c(space, list(
    sData = write(places, "sData"), longlat = if (is_longlat) TRUE,
    sKnot = if (method == "GPP") write(coordinates_of(level$sKnot), "sKnot", like = places)
  ))
}

level_options <- function(hM, r, name, folder) {
  level <- hM$rL[[r]]
  units <- levels(hM$dfPi[[r]])
  unused <- setdiff(units, hM$dfPi[[r]])
  if (length(unused) > 0 || anyNA(hM$dfPi[[r]])) {
    refuse(
      "studyDesign$", hM$rLNames[r], " has ", if (length(unused) > 0) "levels that no site is in" else "gaps",
      ". Give every site a unit, and build the model with droplevels(studyDesign)."
    )
  }
  labels <- unit_labels(hM, r)
  write <- function(values, argument, is_square = FALSE, like = NULL) {
    place <- paste0(name, "$", argument)
    columns <- safe_labels(colnames(if (is.null(like)) values else like), ncol(values), "axis", taken = name)
    if (!is.null(like)) return(write_table(labelled(values, seq_len(nrow(values)), columns), place, folder))
    values <- rows_of_units(values, units, place)
    if (!is_square) return(write_table(labelled(values, labels, columns), place, folder, key = name))
    write_table(labelled(t(rows_of_units(t(values), units, place)), labels, labels), place, folder)
  }
  without_nulls(c(
    level[c("nfMin", "nu", "a1", "b1", "a2", "b2")],
    list(nfMax = if (is.finite(level$nfMax)) level$nfMax, xData = if (level$xDim > 0) write(level[["x"]], "xData")),
    space_options(level, write)
  ))
}

levels_options <- function(hM, sites, folder) {
  if (hM$nr == 0) return(list())
  names <- safe_labels(hM$rLNames, hM$nr, "level")
  ranLevels <- lapply(seq_len(hM$nr), function(r) level_options(hM, r, names[r], folder))
  design <- lapply(seq_len(hM$nr), function(r) unit_labels(hM, r)[as.integer(hM$dfPi[[r]])])
  design <- matrix(unlist(design), hM$ny, dimnames = list(sites, names))
  list(
    studyDesign = write_table(design, "studyDesign", folder), ranLevels = stats::setNames(ranLevels, names),
    ranLevelsUsed = I(names), truncateNumberOfFactors = FALSE
  )
}

fixed_options <- function(hM, sites, folder) {
  if (is.null(hM[["X"]])) refuse("The model has no X. For an intercept alone, give XData with XFormula = ~1.")
  columns <- safe_labels(hM$covNames[seq_len(hM$ncNRRR)], hM$ncNRRR, "cov")
  write <- function(X) write_table(labelled(X, sites, columns), "X", folder)
  list(
    X = if (is.list(hM[["X"]])) lapply(unname(hM[["X"]]), write) else write(hM[["X"]]),
    XScale = design_scaling(hM$XScalePar, columns, "X"),
    XSelect = if (hM$ncsel > 0) lapply(unname(hM$XSelect), function(entry) lapply(entry, function(x) I(unname(x))))
  )
}

reduced_rank_options <- function(hM, sites, folder) {
  if (hM$ncRRR == 0) return(list())
  columns <- safe_labels(colnames(hM[["XRRR"]]), hM$ncORRR, "covRRR")
  parameters <- hM$XRRRScalePar
  if (is.null(hM$XInterceptInd)) {
    # Here Hmsc records other scales than those it has used.
    parameters[2, ] <- colSums(abs(hM[["XRRR"]])) / colSums(abs(hM$XRRRScaled))
  }
  list(
    XRRR = write_table(labelled(hM[["XRRR"]], sites, columns), "XRRR", folder), ncRRR = hM$ncRRR,
    XRRRScale = design_scaling(parameters, columns, "XRRR")
  )
}

has_phylogeny <- function(hM) !is.null(hM[["C"]]) || !is.null(hM[["phyloTree"]])

phylogeny_options <- function(hM, species, folder) {
  if (length(unique(hM$covRhoGroup)) > 1) {
    refuse("covRhoGroup gives the covariates different phylogenetic signals, but Sympatry has one for all.")
  }
  tree <- hM[["phyloTree"]]
  if (!is.null(tree)) {
    at <- match(tree$tip.label, hM$spNames)
    tree$tip.label <- ifelse(is.na(at), paste("tip without data", seq_along(at)), species[at])
    return(list(phyloTree = c(write_tree(tree, "phyloTree", folder), root = "as written")))
  }
  if (is.null(hM[["C"]])) return(list())
  if (setequal(rownames(hM[["C"]]), hM$spNames) && any(rownames(hM[["C"]]) != hM$spNames)) {
    refuse("C has the species in another order than Y, which Hmsc does not notice. Give C[colnames(Y), colnames(Y)].")
  }
  list(C = write_table(labelled(hM[["C"]], species, species), "C", folder))
}

prior_options <- function(hM) {
  without_nulls(c(
    list(V0 = compact_covariance(hM$V0), f0 = hM$f0, mGamma = I(c(hM$mGamma)), UGamma = compact_covariance(hM$UGamma)),
    if (any(hM$distr[, 2] == 1)) hM[c("aSigma", "bSigma")],
    if (has_phylogeny(hM)) list(rhopw = unname(as.matrix(hM$rhopw))),
    if (hM$ncRRR > 0) hM[c("nuRRR", "a1RRR", "b1RRR", "a2RRR", "b2RRR")]
  ))
}

hmsc_model <- function(hM, folder) {
  sites <- safe_labels(rownames(hM[["Y"]]), hM$ny, "site")
  species <- safe_labels(hM$spNames, hM$ns, "sp")
  traits <- safe_labels(hM$trNames, hM$nt, "tr")
  has_traits <- hM$nt > 1 || any(hM[["Tr"]] != 1)
  without_nulls(c(
    list(
      model = "hmsc", Y = write_table(labelled(hM[["Y"]], sites, species), "Y", folder), species = I(species),
      distr = unname(hM$distr), YScale = design_scaling(hM$YScalePar, species, "Y"),
      Loff = if (!is.null(hM[["Loff"]])) write_table(labelled(hM[["Loff"]], sites, species), "Loff", folder),
      Tr = if (has_traits) write_table(labelled(hM[["Tr"]], species, traits), "Tr", folder),
      TrScale = if (has_traits) design_scaling(hM$TrScalePar, traits, "Tr"),
      priors = prior_options(hM)
    ),
    fixed_options(hM, sites, folder), reduced_rank_options(hM, sites, folder),
    phylogeny_options(hM, species, folder), levels_options(hM, sites, folder)
  ))
}
