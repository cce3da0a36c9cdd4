# Python says where everything lies, and base graphics draws it.

sw_volcano <- function(data, ...) draw_base("volcano", as_tests(data, terms_in(...)), ...)

sw_manhattan <- function(data, ...) draw_base("manhattan", as_tests(data, terms_in(...)), ...)

# A figure's parts, as data frames, and its words.
scene_of <- function(data, options) {
  rows <- list2DF(call_with_names("scene", options, data))
  rows$text <- gsub("\u00d7", "x", gsub("\u2212", "-", rows$text)) # any device has these
  rows$text <- gsub("\u2026", "...", sub("^(inflation factor) \u03bb", "\\1", rows$text))
  words <- as.list(rows$text[rows$part == "words"])
  names(words) <- c("title", "x_label", "y_label", "note", "log", "columns")
  c(words, part = function(...) rows[rows$part %in% c(...), ])
}

point_shapes <- c(none = 20, pale = 20, down = 25, up = 24)

frame_options <- c(
  "main", "sub", "xlab", "ylab", "xlim", "ylim", "cex", "cex.main", "cex.lab", "cex.axis",
  "font.main", "las", "bty"
)

draw_base <- function(.kind, data, ...) {
  options <- options_for(data, ...)
  is_graphical <- seq_along(options) %in% which(names(options) %in% frame_options)
  scene <- scene_of(data, c(options[!is_graphical], kind = .kind, panels = 1))
  part <- scene$part
  frame <- utils::modifyList(list(
    x = NA, type = "n", bty = "l", las = 1, xaxs = "i", yaxs = "i", cex = 1,
    xlim = part("limits")$x, ylim = part("limits")$y, xaxt = if (.kind == "volcano") "s" else "n",
    main = scene$title, xlab = scene$x_label, ylab = scene$y_label, font.main = 1
  ), options[is_graphical])
  is_title <- grepl("main", names(frame))
  do.call(graphics::plot, frame[!is_title], quote = TRUE)
  do.call(graphics::title, c(frame[is_title], adj = 0, line = 2.4), quote = TRUE)
  if (nrow(part("x_tick"))) graphics::axis(1, part("x_tick")$x, part("x_tick")$text)

  lines <- part("lines", "dashed")
  graphics::segments(
    lines$x, lines$y, lines$x2, lines$y2,
    col = lines$colour, lty = 1 + (lines$part == "dashed")
  )
  points <- part("points")
  graphics::points(
    points$x, points$y,
    pch = point_shapes[points$tone], col = points$colour, bg = points$colour, cex = 0.6 * frame$cex
  )
  named <- part("name")
  if (nrow(named)) {
    graphics::text(named$x, named$y, named$text, pos = 4 - 2 * named$align, offset = 0, cex = 0.6)
  }
  keys <- part("legend")
  graphics::legend(
    graphics::par("usr")[1], graphics::par("usr")[4], keys$text,
    yjust = 0, horiz = TRUE, xpd = NA, bty = "n", cex = 0.8, text.width = NA, seg.len = 1.2,
    pch = point_shapes[keys$tone], lty = 2 * (keys$kind == "dashed"), col = keys$colour,
    pt.bg = keys$colour
  )
  points$direction <- (points$tone == "up") - (points$tone == "down")
  invisible(points[c("x", "y", "direction")])
}
