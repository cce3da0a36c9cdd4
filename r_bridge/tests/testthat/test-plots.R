tests <- data.frame(
  b = c(2, -1.5, 0.1, 0.3), se = 0.3, site = c("a", "a", "b", "b"),
  row.names = c("TP53", "MYC", "EGFR", "KRAS")
)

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

test_that("a forest has the rows' names and intervals", {
  plot <- sw_plot(tests, "forest", estimate = "b", std_error = "se")
  thick <- plot$layers[[1]]$data
  expect_equal(thick$x[order(thick$y)], tests$b - qnorm(0.975) * 0.3)
  expect_equal(plot$scales$get_scales("y")$labels, rownames(tests))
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
