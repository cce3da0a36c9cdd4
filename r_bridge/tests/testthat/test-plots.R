tests <- data.frame(
  b = c(2, -1.5, 0.1, 0.3), se = 0.3, site = c("a", "a", "b", "b"),
  row.names = c("TP53", "MYC", "EGFR", "KRAS")
)

texts_in <- function(plot) unlist(lapply(ggplot2::ggplot_build(plot)$data, `[[`, "label"))

test_that("every kind is a ggplot that can be drawn", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (kind in c("volcano", "forest", "manhattan", "qq", "families", "steps")) {
    plot <- sw_plot(tests, kind, estimate = "b", std_error = "se", by = "site")
    expect_s3_class(plot, "ggplot")
    expect_silent(print(plot))
  }
  expect_error(sw_plot(tests, "pie"), "forest", class = "signwise_argument_error")
})

test_that("a forest has the rows' names, their deciding intervals and their numbers", {
  plot <- sw_plot(tests, "forest", estimate = "b", std_error = "se", method = "bonferroni")
  thick <- plot$layers[[1]]$data
  expect_equal(thick$x[order(thick$y)], tests$b - qnorm(1 - 0.025 / 4) * 0.3)
  expect_equal(plot$scales$get_scales("y")$labels, rownames(tests))
  expect_true(all(c("2.00 (1.25 to 2.75)", "<0.001") %in% texts_in(plot)))
})

test_that("a table that holds calls is drawn with them, and rows can be highlighted", {
  calls <- sw_adjust(data.frame(id = c("a", "b", "c"), z = c(4, 2.1, -2.1)), method = "bonferroni",
    statistic = "z"
  )
  plot <- expect_silent(sw_plot(calls, statistic = "z", highlight = "c"))
  expect_equal(plot$scales$get_scales("colour")$labels, c("2 not called", "0 down", "1 up"))
  expect_equal(texts_in(plot), "c")
})

test_that("the base figures take graphical arguments", {
  grDevices::pdf(file <- tempfile(), compress = FALSE, useKerning = FALSE)
  sw_volcano(tests, estimate = "b", std_error = "se", main = "Mine", xlim = c(-9, 9))
  expect_equal(graphics::par("usr")[1:2], c(-9, 9))
  grDevices::dev.off()
  for (text in c("(Mine)", "(TP53)")) {
    expect_true(any(grepl(text, readLines(file, warn = FALSE), fixed = TRUE, useBytes = TRUE)))
  }
})
