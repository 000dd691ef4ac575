# Finds the command `sympatry`, and the Node.js that runs it.

SCRIPT <- file.path("dist", "cli", "main.js")

stated_path <- function(option, variable) {
  path <- getOption(option, Sys.getenv(variable))
  if (identical(path, "")) return(NULL)
  if (!is_text(path) || !file.exists(path)) {
    fail("The option ", option, " or the variable ", variable, " is ", quoted(format(path)), ", which does not exist.")
  }
  path.expand(path)
}

on_path <- function(program) {
  folders <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  Find(is_file, file.path(folders, program))
}

is_file <- function(path) file.exists(path) && !dir.exists(path)

find_node <- function(command) {
  name <- if (.Platform$OS.type == "windows") "node.exe" else "node"
  # An R that is started from the desktop often lacks the PATH of a terminal, but npm puts commands beside Node.
  node <- c(stated_path("sympatry.node", "SYMPATRY_NODE"), Find(is_file, file.path(dirname(command), name)))
  node <- c(node, on_path(name))
  if (length(node) == 0) {
    fail(
      "Sympatry needs Node.js 20 or later, which was not found. Install it from https://nodejs.org and restart R. ",
      "If it is installed, say where: options(sympatry.node = \"/path/to/node\")."
    )
  }
  normalizePath(node[1])
}

# The words that start the command. Its script is run by Node itself, since npm's launchers on Windows need a shell.
find_command <- function() {
  command <- c(stated_path("sympatry.command", "SYMPATRY_COMMAND"), on_path("sympatry"))[1]
  if (is.null(command)) {
    find_node(character())
    fail(
      "The command sympatry was not found. In a terminal, run \"npm install --global /path/to/sympatry\" with the ",
      "folder or the .tgz file of Sympatry, and restart R. If it is installed, say where: ",
      "options(sympatry.command = \"/path/to/sympatry\")."
    )
  }
  homes <- c(command, file.path(dirname(command), c("node_modules", ".."), "sympatry"))
  scripts <- c(grep("[.]js$", normalizePath(command), value = TRUE), file.path(homes, SCRIPT))
  script <- Find(is_file, scripts)
  if (!is.null(script)) return(c(find_node(command), normalizePath(script)))
  if (is_file(command)) return(normalizePath(command))
  fail("The folder ", quoted(command), " holds no built Sympatry. Run \"npm run build\" in Sympatry's own folder.")
}
