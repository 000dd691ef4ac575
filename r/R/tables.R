# Writes R's tables and trees as files, and says how the command is to read them.

# In the C locale, as on many clusters, R does not know that the text it has read is UTF-8.
as_utf8 <- function(text) {
  if (l10n_info()[["Latin-1"]]) return(enc2utf8(text))
  unmarked <- Encoding(text) == "unknown" & validUTF8(text)
  if (any(unmarked)) Encoding(text[unmarked]) <- "UTF-8"
  enc2utf8(text)
}

write_utf8 <- function(lines, path) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(as_utf8(lines), connection, useBytes = TRUE)
}

# As few digits as give the number back exactly.
number_text <- function(values) {
  values <- as.double(values)
  text <- sprintf("%.15g", values)
  known <- which(is.finite(values))
  inexact <- known[as.double(text[known]) != values[known]]
  text[inexact] <- sprintf("%.17g", values[inexact])
  text
}

in_marks <- function(text, mark) paste0(mark, gsub(mark, strrep(mark, 2), as_utf8(text), fixed = TRUE), mark)

cell_text <- function(values) {
  text <- if (inherits(values, "POSIXt")) {
    format(as.POSIXct(values), "%Y-%m-%dT%H:%M:%SZ", tz = "UTC")
  } else if (is.numeric(values) || inherits(values, "difftime")) {
    number_text(values)
  } else if (is_labels(values)) {
    in_marks(as.character(values), "\"")
  } else {
    as.character(values)
  }
  # A row of empty cells would count as no row.
  ifelse(is.na(values), "NA", text)
}

is_labels <- function(values) is.factor(values) || is.character(values)

# A table's columns as a named list, and its row names unless they are only R's automatic ones.
table_parts <- function(table, name) {
  if (is.matrix(table)) {
    columns <- lapply(seq_len(ncol(table)), function(k) table[, k])
    names(columns) <- colnames(table, do.NULL = FALSE, prefix = "V")
    return(list(columns = columns, rows = rownames(table)))
  }
  columns <- as.list(table)
  is_plain <- vapply(columns, function(values) {
    inherits(values, "POSIXlt") || (is.atomic(values) && length(values) == nrow(table))
  }, NA)
  if (!all(is_plain)) {
    message(name, ": left out ", quoted(names(columns)[!is_plain]), ", which is not one value in each row.")
  }
  list(columns = columns[is_plain], rows = if (.row_names_info(table) > 0) rownames(table))
}

stated_levels <- function(columns, name) {
  Map(function(values, column) {
    if (!is.null(attr(values, "contrasts"))) {
      caution(name, ": the contrasts of ", quoted(column), " are not used. Its first level is the baseline.")
    }
    I(as_utf8(setdiff(levels(as.factor(values)), NA)))
  }, columns, names(columns))
}

# Gives the entry of the model file. `key` heads the row names.
write_table <- function(table, name, folder, key = "") {
  parts <- table_parts(table, name)
  columns <- parts$columns
  if (length(columns) == 0 && is.null(parts$rows)) parts$rows <- seq_len(nrow(table))
  if (!all_named(columns) || anyNA(names(columns))) refuse(name, " has a column without a name. Give it one.")
  labelled <- Filter(is_labels, columns)
  cells <- lapply(columns, cell_text)
  # A label may be spelt NA, so among labels a gap is an empty cell.
  has_na_label <- vapply(columns, function(values) is_labels(values) && "NA" %in% values, NA)
  cells[has_na_label] <- lapply(cells[has_na_label], sub, pattern = "^NA$", replacement = "")
  if (!is.null(parts$rows)) cells <- c(stats::setNames(list(cell_text(parts$rows)), key), cells)
  path <- unique_file(name, folder)
  write_utf8(
    c(paste(in_marks(names(cells), "\""), collapse = ","), do.call(paste, c(unname(cells), sep = ","))),
    file.path(folder, path)
  )
  # Without row names, a column such as `site` or `species` may name the rows, as it may in a file.
  may_name <- length(columns) > 0 && (!anyDuplicated(columns[[1]]) || !all(vapply(labelled, anyDuplicated, 0L) > 0))
  without_nulls(list(
    path = path, delimiter = ",", decimal = ".", encoding = "utf-8", header = TRUE, skip = 0,
    rowNames = if (!is.null(parts$rows)) TRUE else if (!may_name) FALSE,
    levels = if (length(labelled) > 0) stated_levels(labelled, name),
    ordered = if (any(vapply(labelled, is.ordered, NA))) I(names(Filter(is.ordered, labelled)))
  ))
}

# The command's messages name a table by its file, so the file is named after the argument.
unique_file <- function(name, folder) {
  plain <- gsub("[^A-Za-z0-9.$]", "_", name, perl = TRUE)
  plain <- paste0(substr(plain, 1, 100), c("", paste0("_", seq_along(dir(folder)))))
  Find(function(each) !file.exists(file.path(folder, each)), plain)
}

# ape::write.tree() would round the lengths and respell the labels.
newick <- function(tree) {
  parent <- tree$edge[, 1]
  child <- tree$edge[, 2]
  nodes <- max(tree$edge)
  text <- c(in_marks(tree$tip.label, "'"), character(nodes - length(tree$tip.label)))
  branch <- character(nodes)
  lengths <- as.double(tree$edge.length)
  branch[child[which(!is.na(lengths))]] <- paste0(":", number_text(lengths[!is.na(lengths)]))
  children <- split(child, factor(parent, seq_len(nodes)))
  root <- setdiff(parent, child)
  forks <- generation <- root
  while (length(generation <- intersect(unlist(children[generation]), parent)) > 0) forks <- c(generation, forks)
  for (node in forks) {
    own <- children[[node]]
    text[node] <- paste0("(", paste0(text[own], branch[own], collapse = ","), ")")
    text[own] <- ""
  }
  paste0(text[root], ";")
}

write_tree <- function(tree, name, folder) {
  path <- unique_file(name, folder)
  write_utf8(newick(tree), file.path(folder, path))
  list(path = path, encoding = "utf-8")
}
