# What R has drawn, read back from the graphics device, so that plots can be compared as data.

forget_plots <- function() grDevices::graphics.off()

drawn <- function(routine) {
  steps <- lapply(grDevices::recordPlot()[[1]], function(step) as.list(step[[2]]))
  Filter(function(step) identical(step[[1]]$name, routine), steps)
}

drawn_lines <- function() {
  visible <- Filter(function(step) step[[3]] != "n", drawn("C_plotXY"))
  lapply(visible, function(step) list(x = as.numeric(step[[2]]$x), y = as.numeric(step[[2]]$y)))
}

drawn_boxes <- function() {
  box <- drawn("C_rect")[[1]]
  list(left = sort(box[[2]]), right = sort(box[[4]]))
}

drawn_recurrences <- function() {
  cells <- lattice::trellis.last.object()$panel.args.common
  list(vectors = max(cells$x), recurrences = length(cells$x))
}
