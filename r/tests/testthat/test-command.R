birds <- survey()

test_that("a missing Node or command is named, with the way to get it", {
  empty <- withr::local_tempdir()
  node <- sympatry:::find_command()[1]
  withr::local_envvar(PATH = empty, SYMPATRY_COMMAND = "", SYMPATRY_NODE = "")
  expect_error(community(birds$Y, ~1, family = "probit"), "nodejs.org")
  withr::local_options(sympatry.node = node)
  expect_error(community(birds$Y, ~1, family = "probit"), "npm install --global")
})

test_that("the script is found behind each kind of launcher that npm makes", {
  skip_on_os("windows")
  words <- sympatry:::find_command()
  withr::local_envvar(SYMPATRY_COMMAND = "", SYMPATRY_NODE = words[1])
  linked <- withr::local_tempdir()
  file.symlink(words[2], file.path(linked, "sympatry"))
  expect_equal(withr::with_envvar(c(PATH = linked), sympatry:::find_command()), words)
  beside <- withr::local_tempdir()
  dir.create(file.path(beside, "node_modules"))
  file.create(file.path(beside, "sympatry"))
  file.symlink(dirname(dirname(dirname(words[2]))), file.path(beside, "node_modules", "sympatry"))
  expect_equal(withr::with_envvar(c(PATH = beside), sympatry:::find_command()), words)
})

test_that("an interrupt stops the fit, and the file keeps what was sampled", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  saveRDS(birds$Y, file.path(folder, "Y.rds"))
  code <- "sympatry::community(readRDS('Y.rds'), ~1, family = 'probit', warmup = 50, samples = 1e6, file = 'a.fit')"
  session <- processx::process$new(
    file.path(R.home("bin"), "R"), c("--vanilla", "--no-echo", "--interactive"),
    stdin = "|", stdout = "|", stderr = "2>&1", wd = folder, env = c("current", R_TESTS = ""), cleanup_tree = TRUE
  )
  withr::defer(session$kill_tree())
  said <- ""
  await <- function(pattern) {
    deadline <- Sys.time() + 60
    while (!grepl(pattern, said) && Sys.time() < deadline) {
      session$poll_io(1000)
      said <<- paste0(said, session$read_output())
    }
    expect_match(said, pattern)
  }
  session$write_input(paste0(code, "\n"))
  await("Sampling .* sweeps")
  session$interrupt()
  await("sympatry::resume")
  session$write_input("cat('back', 'again\\n')\n")
  await("back again")
  expect_equal(suppressWarnings(loadFit(file.path(folder, "a.fit")))$run$ending, "interrupted")
})

test_that("accents pass in the C locale, whether or not R knows their encoding", {
  skip_on_os("windows")
  withr::local_locale(c(LC_CTYPE = "C"))
  marked <- c("p\u00e9pin", "tr\u00e8s", "\u00e9t\u00e9")
  unmarked <- `Encoding<-`(marked, "unknown")
  Y <- `colnames<-`(birds$Y[, 1:2], c(marked[1], unmarked[2]))
  data <- data.frame(season = rep(c(unmarked[3], "winter"), 12))
  fit <- quick_community(Y, ~season, data, "probit")
  expect_equal(fit$species, marked[1:2])
  expect_equal(nrow(brief(summary(fit, "Beta", species = c(unmarked[1], marked[2])))), 4)
})

test_that("numbers and trees are written exactly", {
  values <- c(0.1, 1 / 3, 1e-300, 123456789.123456789, 1e5)
  expect_identical(as.double(sympatry:::number_text(values)), values)
  tree <- ape::read.tree(text = "((a:1,b:0.5):2,c:3,(d:1,(e:1,f:0):1):0.25);")
  written <- ape::read.tree(text = gsub("'", "", sympatry:::newick(ape::reorder.phylo(tree, "postorder"))))
  expect_equal(ape::vcv(written)[letters[1:6], letters[1:6]], ape::vcv(tree))
})
