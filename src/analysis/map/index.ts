export { predictRaster } from './predict-raster';
export { totals } from './totals';
