# Reads a fit file, which is a zip of JSON and NumPy arrays.

FORMAT_VERSION <- 2

read_member_json <- function(path, member) {
  members <- utils::unzip(path, list = TRUE)
  connection <- unz(path, member, "rb")
  on.exit(close(connection))
  text <- rawToChar(readBin(connection, "raw", members$Length[members$Name == member]))
  Encoding(text) <- "UTF-8"
  jsonlite::parse_json(text, simplifyVector = TRUE, simplifyDataFrame = FALSE)
}

read_fit_head <- function(path) {
  head <- read_member_json(path, "fit.json")
  if (head$formatVersion > FORMAT_VERSION) {
    fail("The command sympatry is newer than this R package. Install the package that came with it.")
  }
  head
}

# The array is [the quantity's axes reversed, draw, chain], since NumPy's last axis runs fastest and R's first.
read_draws <- function(path, quantity) {
  connection <- unz(path, paste0("draws/", quantity, ".npy"), "rb")
  on.exit(close(connection))
  readBin(connection, "raw", 8)
  size <- readBin(connection, "integer", size = 2, signed = FALSE, endian = "little")
  header <- rawToChar(readBin(connection, "raw", size))
  shape <- as.numeric(strsplit(sub(".*\\((.*)\\).*", "\\1", header), ",")[[1]])
  values <- readBin(connection, "numeric", prod(shape), size = 4, endian = "little")
  if (length(values) != prod(shape)) fail(path, " is cut short in the draws of ", quantity, ".")
  array(values, rev(shape))
}
