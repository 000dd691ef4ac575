# Writes examples/mite/layers by smoothing the cores' measurements. Run it from the project's folder, with terra.
library(terra)
cores <- merge(read.csv("examples/mite/coordinates.csv", row.names = 1),
               read.csv("examples/mite/environment.csv", row.names = 1), by = 0)
plot <- rast(xmin = 0, xmax = 2.6, ymin = 0, ymax = 10, resolution = 0.05, crs = "local")
cells <- xyFromCell(plot, 1:ncell(plot))
distances <- sqrt(outer(cells[, 1], cores$x, "-")^2 + outer(cells[, 2], cores$y, "-")^2)
weights <- exp(-(distances / 0.4)^2)
smoothed <- function(values) ifelse(apply(distances, 1, min) < 0.7, weights %*% values / rowSums(weights), NA)
save <- function(name, values, ..., classes = NULL) {
  layer <- setValues(plot, values)
  if (!is.null(classes)) levels(layer) <- setNames(data.frame(c(10, 20), classes), c("id", name))
  names(layer) <- name
  writeRaster(layer, sprintf("examples/mite/layers/%s.tif", name), overwrite = TRUE,
              gdal = c("COMPRESS=DEFLATE", "PREDICTOR=2"), ...)
}
save("SubsDens", smoothed(cores$SubsDens), datatype = "INT2S", scale = 0.1, offset = 0)
save("WatrCont", smoothed(cores$WatrCont), datatype = "INT2S")
save("Topo", ifelse(smoothed(cores$Topo == "Hummock") > 0.5, 20, 10), classes = c("Blanket", "Hummock"))
