# Running a user's script as Rscript would, while each of its RHRV calls is reported to Python.
# Stand-ins go on the search path: in RHRV's namespace they would also catch its inner calls.

# The file and lines of the innermost statement of the user's that is running.
place <- function(calls) {
  for (call in rev(calls)) {
    if (!is.null(at <- attr(call, "srcref"))) {
      return(list(file = attr(at, "srcfile")$filename, first = at[[1]], last = at[[3]]))
    }
  }
  list(file = "", first = 0L, last = 0L)
}

random_state <- function() {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) set.seed(NULL)
  get(".Random.seed", globalenv())
}

stand_in <- function(name, state, report) {
  real <- getExportedValue("RHRV", name)
  function(...) {
    caller <- parent.frame()
    # RHRV looks a function's name up from where it is called.
    forward <- function(...) .rhrv(...)
    environment(forward) <- list2env(list(.rhrv = real), parent = caller)
    if (state$busy) return(forward(...))
    at <- place(sys.calls())
    arguments <- list(...)
    before <- random_state()
    state$busy <- TRUE
    on.exit(state$busy <- FALSE)
    outcome <- tryCatch(withVisible(forward(...)), error = identity)
    failed <- inherits(outcome, "error")
    after <- random_state()
    facts <- c(at, list(
      name = name, error = if (failed) conditionMessage(outcome), seeded = state$seeded,
      random = if (!identical(before, after)) before
    ))
    functions <- lapply(arguments, function(each) {
      if (is.character(each) && length(each) == 1 && nzchar(each) && nchar(each) < 200) {
        each <- get0(each, caller, mode = "function")
      }
      if (is.function(each)) each
    })
    arguments[vapply(arguments, is.function, NA)] <- list(NULL)
    going_on <- report(facts, arguments, functions, list(if (!failed) outcome$value))
    assign(".Random.seed", after, globalenv())  # a callback may have drawn from it again
    if (!isTRUE(going_on)) invokeRestart("end_of_script")
    if (failed) stop(outcome)
    if (outcome$visible) outcome$value else invisible(outcome$value)
  }
}

stand_ins <- function(report) {
  state <- list2env(list(busy = FALSE, seeded = FALSE))
  found <- sapply(getNamespaceExports("RHRV"), stand_in, state, report, simplify = FALSE)
  qualified <- function(operator) function(pkg, name) {
    pkg <- as.character(substitute(pkg))
    name <- as.character(substitute(name))
    if (pkg == "RHRV" && name %in% names(found)) return(found[[name]])
    eval(call(operator, as.name(pkg), as.name(name)), baseenv())
  }
  end <- function(...) invokeRestart("end_of_script")
  seed <- function(seed, ...) {
    state$seeded <- !is.null(seed)
    base::set.seed(seed, ...)
  }
  c(found, list(`::` = qualified("::"), `:::` = qualified(":::"), q = end, quit = end, set.seed = seed))
}

# The names that the script's loops count with. A port may well count from 0.
counters <- function(code) {
  if (!is.call(code) && !is.expression(code)) return(character())
  own <- if (is.call(code) && identical(code[[1]], quote(`for`))) as.character(code[[2]])
  c(own, unlist(lapply(as.list(code), function(part) if (!missing(part)) counters(part))))
}

is_result <- function(x) {
  if (is.character(x) && any(startsWith(x, tempdir()), na.rm = TRUE)) return(FALSE)
  !is.null(x) && (is.atomic(x) || is.list(x)) && !inherits(x, c("gg", "trellis"))
}

globals <- function() mget(ls(globalenv(), all.names = TRUE), globalenv())

# Gives the session an empty workspace, and returns the function that puts all back.
set_aside <- function() {
  kept <- globals()
  attached <- search()
  settings <- options()
  kind <- RNGkind()
  sinks <- sink.number()
  rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())
  sink(nullfile())
  function() {
    while (sink.number() > sinks) sink()
    grDevices::graphics.off()
    for (name in setdiff(search(), attached)) detach(name, character.only = TRUE, force = TRUE)
    options(settings)
    suppressWarnings(RNGkind(kind[1], kind[2], kind[3]))
    rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())
    list2env(kept, globalenv())
  }
}

watch_script <- function(lines, file, folder, report) {
  put_back <- set_aside()
  on.exit(put_back())
  options(keep.source = TRUE)
  code <- parse(text = lines, srcfile = srcfilecopy(file, lines))
  setwd(folder)
  library("RHRV")
  attach(stand_ins(report), name = "rhrvpy", warn.conflicts = FALSE)
  stopped <- NULL
  withRestarts(
    tryCatch(
      for (at in seq_along(code)) {
        outcome <- withVisible(eval(code[at], globalenv()))
        if (outcome$visible) print(outcome$value)
      },
      error = function(e) {
        stopped <<- list(line = attr(code, "srcref")[[at]][[1]], message = conditionMessage(e))
      }
    ),
    end_of_script = function() NULL
  )
  names <- setdiff(ls(globalenv()), counters(code))
  list(stopped = stopped, variables = Filter(is_result, mget(names, globalenv())))
}
