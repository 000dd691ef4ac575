# The reference cases are model files on real data, kept outside the package. SYMPATRY_CASES names their folder.
folder <- Sys.getenv("SYMPATRY_CASES")
skip_if(folder == "", "SYMPATRY_CASES is not set")

read_case_table <- function(path) {
  if (is.null(path)) return(NULL)
  utils::read.csv(file.path(folder, path), row.names = 1, check.names = FALSE, stringsAsFactors = TRUE)
}

case_level <- function(given, units) {
  level <- if (is.null(given$sData)) {
    Hmsc::HmscRandomLevel(units = units)
  } else {
    space <- given[intersect(names(given), c("sMethod", "nNeighbours", "sData", "sKnot"))]
    tables <- intersect(names(space), c("sData", "sKnot"))
    space[tables] <- lapply(space[tables], read_case_table)
    do.call(Hmsc::HmscRandomLevel, space)
  }
  Hmsc::setPriors(level, nfMin = given$nfMin, nfMax = given$nfMax)
}

case_model <- function(given) {
  arguments <- given[setdiff(names(given), c("model", "priors"))]
  tables <- intersect(names(given), c("Y", "XData", "TrData", "studyDesign"))
  arguments[tables] <- lapply(given[tables], read_case_table)
  formulas <- intersect(names(given), c("XFormula", "TrFormula"))
  arguments[formulas] <- lapply(given[formulas], stats::as.formula)
  arguments$studyDesign[] <- lapply(arguments$studyDesign, factor)
  arguments$ranLevels <- Map(case_level, given$ranLevels, lapply(arguments$studyDesign[names(given$ranLevels)], levels))
  if (!is.null(given$TrData)) arguments$TrData <- arguments$TrData[names(arguments$Y), ]
  if (!is.null(given$phyloTree)) arguments$phyloTree <- ape::read.tree(file.path(folder, given$phyloTree))
  columns <- colnames(stats::model.matrix(arguments$XFormula, arguments$XData))
  arguments$XSelect <- lapply(given$XSelect, function(entry) {
    replace(entry, "covGroup", list(match(entry$covGroup, columns)))
  })
  model <- do.call(Hmsc::Hmsc, arguments)
  do.call(Hmsc::setPriors, c(list(model), lapply(given$priors, rep, model$ns)))
}

cases <- setdiff(dir(folder, "^hmsc-.*[.]json$"), "hmsc-fungi.json")

test_that("the folder holds the cases", expect_gte(length(cases), 12))

for (case in cases) {
  test_that(paste("Hmsc works out our linear predictor for", case), {
    given <- jsonlite::read_json(file.path(folder, case), simplifyVector = TRUE, simplifyDataFrame = FALSE)
    suppressWarnings(expect_same_predictor(case_model(given)), "sympatry_warning")
  })
}
