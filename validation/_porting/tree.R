# Prints a script's syntax tree and comments as JSON. The script is parsed, and never run.
for (locale in c("C.UTF-8", "en_US.UTF-8")) {
  if (!l10n_info()[["UTF-8"]]) suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
}
array <- function(items) paste0("[", paste(items, collapse = ","), "]")
# As bytes, which no locale or quoting can spoil.
hex <- function(text) sprintf('"%s"', vapply(text, function(s) paste(charToRaw(s), collapse = ""), ""))
span <- function(ref) {
  array(c(ref[7], ref[8], hex(paste(as.character(ref), collapse = "\n"))))
}
node <- function(kind, value = "", items = list(), refs = NULL) {
  labels <- if (is.null(names(items))) rep("", length(items)) else names(items)
  parts <- vapply(seq_along(items), function(at) tree(items[[at]]), "")
  array(c(hex(kind), hex(value), array(parts), array(hex(labels)), array(vapply(refs, span, ""))))
}

tree <- function(x) {
  if (is.null(x)) return(node("constant", "NULL"))
  if (is.name(x)) return(node(if (nzchar(x)) "name" else "empty", as.character(x)))
  if (is.logical(x)) return(node("constant", paste(x)))
  if (is.numeric(x)) return(if (is.na(x)) node("constant", "NA") else node("number", sprintf("%.17g", x)))
  if (is.character(x) && !is.na(x) && validUTF8(x)) return(node("text", x))
  if (!is.call(x)) return(node("other", "this constant"))
  head <- x[[1]]
  if (identical(head, quote(`function`))) return(node("function", "", c(as.list(x[[2]]), list(x[[3]]))))
  if (is.call(head) && identical(head[[1]], quote(`::`))) head <- as.name(deparse(head))
  if (!is.name(head)) return(node("other", "a call of a computed function", as.list(x)))
  node("call", as.character(head), as.list(x)[-1], attr(x, "srcref")[-1])
}

lines <- readLines(commandArgs(TRUE)[1], encoding = "UTF-8", warn = FALSE)
script <- tryCatch(parse(text = lines, keep.source = TRUE, encoding = "UTF-8"), error = function(e) {
  message(conditionMessage(e))
  quit(status = 1)
})
tokens <- utils::getParseData(script)
comments <- vapply(which(tokens$token == "COMMENT"), function(at) {
  array(c(tokens$line1[at], hex(tokens$text[at])))
}, "")
cat(array(c(node("call", "{", as.list(script), attr(script, "srcref")), array(comments))))
