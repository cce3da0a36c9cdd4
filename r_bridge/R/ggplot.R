# The same figures as ggplots.

utils::globalVariables(".data")

sw_plot <- function(data, kind = "volcano", ...) {
  if (!requireNamespace("ggplot2", quietly = TRUE)) {
    fail("dependency", 'sw_plot needs ggplot2. Run install.packages("ggplot2").')
  }
  if (missing(kind) && is_analysis(data)) kind <- "auto"
  data <- as_tests(data, terms_in(...))
  scene <- scene_of(data, c(options_for(data, ...), list(kind = kind)))
  limits <- scene$part("limits")
  ggplot2::ggplot() +
    layers_of(scene$part) +
    legend_of(scene$part("legend")) +
    axis_of(ggplot2::scale_y_continuous, scene$part("y_tick"), "y", scene$log, limits$y) +
    ggplot2::labs(
      title = scene$title, caption = caption_of(scene),
      x = if (nzchar(scene$x_label)) scene$x_label, y = if (nzchar(scene$y_label)) scene$y_label
    ) +
    ggplot2::theme_classic() +
    ggplot2::theme(
      legend.position = "bottom", strip.background = ggplot2::element_blank(),
      plot.caption = ggplot2::element_text(hjust = 0)
    ) +
    (if (nrow(scene$part("panel")) > 1) several_panels(scene) else one_panel(scene)) +
    table_of(scene)
}

one_panel <- function(scene) {
  limits <- scene$part("limits")
  clip <- if (nrow(scene$part("heading"))) "off" else "on" # a forest's text is outside its axes
  list(
    axis_of(ggplot2::scale_x_continuous, scene$part("x_tick"), "x", scene$log, limits$x),
    ggplot2::coord_cartesian(limits$x, limits$y, expand = FALSE, clip = clip)
  )
}

# Each panel may have its own limits from left to right. Its ticks are found by those limits.
several_panels <- function(scene) {
  panels <- scene$part("panel")
  ticks <- scene$part("x_tick")
  breaks <- function(limits) ticks$x[ticks$panel == which.min(abs(panels$x2 - limits[2]))]
  labels <- function(breaks) ticks$text[match(breaks, ticks$x)]
  ends <- data.frame(panel = panels$panel, x = c(panels$x, panels$x2))
  labeller <- ggplot2::as_labeller(stats::setNames(panels$text, panels$panel))
  columns <- as.integer(scene$columns)
  list(
    ggplot2::geom_blank(ggplot2::aes(.data$x), ends),
    ggplot2::scale_x_continuous(breaks = breaks, labels = labels),
    ggplot2::coord_cartesian(ylim = scene$part("limits")$y, expand = FALSE),
    ggplot2::facet_wrap("panel", ncol = columns, scales = "free_x", labeller = labeller)
  )
}

layers_of <- function(part) {
  layer <- function(geom, rows, mapping, ...) if (nrow(rows)) geom(mapping, rows, ...)
  stroke <- function(kind, width, dashes = "solid") {
    rows <- part(kind)
    mapping <- ggplot2::aes(.data$x, .data$y, xend = .data$x2, yend = .data$y2)
    layer(ggplot2::geom_segment, rows, mapping, colour = rows$colour, lwd = width, lty = dashes)
  }
  band <- ggplot2::aes(.data$x, ymin = .data$y, ymax = .data$y2)
  bars <- ggplot2::aes(
    xmin = .data$x, xmax = .data$x2, ymin = .data$y, ymax = .data$y2, fill = .data$tone
  )
  points <- ggplot2::aes(
    .data$x, .data$y,
    colour = .data$tone, fill = .data$tone, shape = .data$tone
  )
  names <- ggplot2::aes(.data$x, .data$y, label = .data$text, hjust = .data$align)
  curves <- ggplot2::aes(.data$x, .data$y, group = .data$group)
  list(
    layer(ggplot2::geom_ribbon, part("band"), band, fill = "#E1E1E1"),
    layer(ggplot2::geom_rect, part("bars"), bars),
    stroke("thick", 1), stroke("lines", 0.3), stroke("axis", 0.3),
    stroke("dashed", 0.3, "dashed"), stroke("dotted", 0.3, "dotted"),
    layer(ggplot2::geom_point, part("points"), points, size = 1 + (nrow(part("points")) <= 200)),
    layer(ggplot2::geom_line, part("curve"), curves),
    layer(ggplot2::geom_text, part("name"), names, size = 2.4, colour = part("name")$colour)
  )
}

# A forest's columns of text stand in the right margin.
table_of <- function(scene) {
  headings <- scene$part("heading")
  if (!nrow(headings)) {
    return(NULL)
  }
  size <- 8 # points
  points_to <- function(letters) 0.58 * size * (letters + 2)
  text <- function(rows, ...) {
    ggplot2::layer(
      geom = shifted_text(points_to(ifelse(rows$align == 1, rows$x2, rows$x))),
      stat = "identity", position = "identity", data = rows,
      mapping = ggplot2::aes(Inf, .data$y, label = .data$text, hjust = .data$align),
      params = list(size = size / ggplot2::.pt, lineheight = 0.9, ...)
    )
  }
  headings$y <- scene$part("limits")$y[2]
  width <- points_to(max(headings$x2) + 2)
  list(
    text(scene$part("cell")), text(headings, vjust = 0, fontface = "bold"),
    ggplot2::theme(
      legend.position = "none", plot.margin = ggplot2::margin(6, width, 6, 6),
      plot.title = ggplot2::element_text(margin = ggplot2::margin(b = 3 * size)),
      plot.title.position = "plot", plot.caption.position = "plot",
      axis.line.y = ggplot2::element_blank(), axis.ticks.y = ggplot2::element_blank(),
      axis.text.y = ggplot2::element_text(size = size, colour = "black")
    ),
    if (!nrow(scene$part("x_tick"))) { # each group of rows has an axis of its own
      blank <- ggplot2::element_blank()
      ggplot2::theme(axis.line.x = blank, axis.ticks.x = blank, axis.text.x = blank)
    }
  )
}

# Text that is moved to the right by so many points, whatever the size of the figure.
shifted_text <- function(points) {
  ggplot2::ggproto(NULL, ggplot2::GeomText, draw_panel = function(data, panel_params, coord, ...) {
    grob <- ggplot2::GeomText$draw_panel(data, panel_params, coord)
    grob$x <- grob$x + grid::unit(points, "pt")
    grob
  })
}

# The legend has only the points and the bars, so the caption explains any broken line.
caption_of <- function(scene) {
  keys <- scene$part("legend")
  keys <- keys[keys$kind %in% c("dashed", "dotted") & !duplicated(keys$text), ]
  text <- paste(c(sprintf("The %s line: %s.", keys$kind, keys$text), scene$note), collapse = " ")
  if (nzchar(text)) paste(strwrap(text, 85), collapse = "\n")
}

legend_of <- function(keys) {
  keys <- keys[keys$kind %in% c("points", "bars") & !duplicated(keys$text), ]
  colours <- c(stats::setNames(keys$colour, keys$tone), pale = "#C4C4C4")
  scale <- function(kind, values) {
    ggplot2::scale_discrete_manual(
      kind,
      values = values, breaks = keys$tone, labels = keys$text, name = NULL
    )
  }
  list(scale("colour", colours), scale("fill", colours), scale("shape", point_shapes))
}

# The rows of a forest run downwards, so their limits are in falling order.
axis_of <- function(scale, ticks, axis, log, limits) {
  way <- if (grepl(axis, log)) "log10" else if (limits[1] > limits[2]) "reverse" else "identity"
  options <- if (nrow(ticks)) list(breaks = ticks[[axis]], labels = ticks$text) else list()
  options[[if (utils::packageVersion("ggplot2") < "3.5") "trans" else "transform"]] <- way
  do.call(scale, options)
}
