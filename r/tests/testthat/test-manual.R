# The manual is kept outside the package. SYMPATRY_MANUAL names its folder.
manual <- Sys.getenv("SYMPATRY_MANUAL")
skip_if(manual == "", "SYMPATRY_MANUAL is not set")

code_of <- function(page) {
  text <- paste(readLines(file.path(manual, page), encoding = "UTF-8"), collapse = "\n")
  blocks <- regmatches(text, gregexpr("(?s)(?<=```r\n).*?(?=```)", text, perl = TRUE))[[1]]
  blocks[!startsWith(blocks, "# Not run by the tests: ")]
}

# Runs a page in a folder that holds only examples/mite, and gives the variables that it made.
run_page <- function(page) {
  withr::local_dir(withr::local_tempdir())
  dir.create("examples")
  file.copy(file.path(manual, "..", "examples", "mite"), "examples", recursive = TRUE)
  withr::local_seed(1)
  variables <- new.env(parent = globalenv())
  # A short run may end unconverged. Any other warning is false, or shows a fault in the example.
  withCallingHandlers(
    suppressMessages(eval(parse(text = code_of(page)), variables)),
    warning = function(w) {
      testthat::expect_match(conditionMessage(w), "has not converged")
      invokeRestart("muffleWarning")
    }
  )
  variables
}

test_that("the first fit shows what its page says", {
  fit <- run_page("first-fit.md")$fit
  expect_true(fit$convergence$converged)
  rows <- summary(fit, "Beta", species = "LRUG")
  expect_gt(rows$support[rows$parameter == "Beta[WatrCont,LRUG]"], 0.99)
  expect_lt(rows$support[rows$parameter == "Beta[TopoHummock,LRUG]"], 0.01)
})

test_that("the repeated measures show what their page says", {
  fit <- run_page("repeated-measures.md")$fit
  expect_true(fit$convergence$converged)
  expect_setequal(names(sort(coef(fit)["exposure", ]))[1:2], c("caenhora", "cloedipt"))
  scales <- with(summary(fit, "scale"), stats::setNames(mean, parameter))
  expect_gt(scales[["scale[week]"]], scales[["scale[ditch]"]])
})

for (page in setdiff(dir(manual, "[.]md$"), c("first-fit.md", "repeated-measures.md"))) {
  if (length(code_of(page)) > 0) test_that(paste(page, "runs"), expect_no_error(run_page(page)))
}
