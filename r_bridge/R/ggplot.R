# The same figures as ggplots.

utils::globalVariables(".data")

sw_plot <- function(data, kind = "volcano", ...) {
  if (!requireNamespace("ggplot2", quietly = TRUE)) {
    fail("dependency", 'sw_plot needs ggplot2. Run install.packages("ggplot2").')
  }
  data <- as_tests(data, terms_in(...))
  scene <- scene_of(data, c(options_for(data, ...), list(kind = kind)))
  limits <- scene$part("limits")
  titles <- scene$part("panel")$text
  caption <- if (nzchar(scene$note)) paste(strwrap(scene$note, 85), collapse = "\n")
  ggplot2::ggplot() +
    layers_of(scene$part) +
    legend_of(scene$part("legend")) +
    axis_of(ggplot2::scale_x_continuous, scene$part("x_tick"), "x", scene$log, limits$x) +
    axis_of(ggplot2::scale_y_continuous, scene$part("y_tick"), "y", scene$log, limits$y) +
    ggplot2::coord_cartesian(limits$x, limits$y, expand = FALSE) +
    ggplot2::labs(title = scene$title, x = scene$x_label, y = scene$y_label, caption = caption) +
    ggplot2::theme_classic() +
    ggplot2::theme(
      legend.position = "bottom", strip.background = ggplot2::element_blank(),
      plot.caption = ggplot2::element_text(hjust = 0)
    ) +
    if (length(titles) > 1) {
      labeller <- ggplot2::as_labeller(stats::setNames(titles, seq_along(titles)))
      ggplot2::facet_wrap("panel", ncol = as.integer(scene$columns), labeller = labeller)
    }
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
  names <- ggplot2::aes(.data$x, .data$y, label = .data$text, hjust = 1 - .data$starts)
  curves <- ggplot2::aes(.data$x, .data$y, group = .data$group)
  list(
    layer(ggplot2::geom_ribbon, part("band"), band, fill = "#E1E1E1"),
    layer(ggplot2::geom_rect, part("bars"), bars),
    stroke("thick", 1), stroke("lines", 0.3),
    stroke("dashed", 0.3, "dashed"), stroke("dotted", 0.3, "dotted"),
    layer(ggplot2::geom_point, part("points"), points, size = 1 + (nrow(part("points")) <= 200)),
    layer(ggplot2::geom_line, part("curve"), curves),
    layer(ggplot2::geom_text, part("name"), names, size = 2.4)
  )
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
