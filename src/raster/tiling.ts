// The order in which to go through a grid, so that each strip or tile is decoded once and few are held.
import { type Grid, type Window, windowsOver } from './grid';
import { filesOf, type Layer } from './layers';

export type TileSize = Pick<Window, 'width' | 'height'>;

/** TIFF wants the sides of a tile to be multiples of this. */
const STEP = 16;
const SIDE = 128;
const MOST_STRIP_BYTES = 8 << 20;
const MOST_VALUES = 1 << 22;

const roundedUp = (size: number, step: number) => Math.ceil(size / step) * step;

/** A tile is smaller where it has many bands, and flatter where its rows mean holding long strips. */
export function tileSizeFor(grid: Grid, layers: readonly Layer[], bands: number): TileSize {
  let side = SIDE;
  while (side > STEP && side * side * bands > MOST_VALUES) side /= 2;
  const rowBytes = filesOf(layers)
    .filter(({ blocks }) => !blocks.isTiled)
    .reduce((sum, file) => sum + grid.width * file.blocks.bytesPerCell, 0);
  let height = side;
  while (height > STEP && height * rowBytes > MOST_STRIP_BYTES) height /= 2;
  return {
    width: Math.min((side * side) / height, roundedUp(grid.width, STEP)),
    height: Math.min(height, roundedUp(grid.height, STEP)),
  };
}

/** Every tile of the grid. As it goes, the files forget what the remaining tiles do not need at once. */
export function* tilesOf(grid: Grid, layers: readonly Layer[], size: TileSize): Generator<Window> {
  const files = filesOf(layers);
  const tiled = files.map(({ blocks }) => blocks).filter(({ isTiled }) => isTiled);
  const along = (side: keyof TileSize) =>
    roundedUp(Math.max(1, ...tiled.map((blocks) => blocks[side])), size[side]);
  const whole = { left: 0, top: 0, width: grid.width, height: grid.height };
  for (const region of windowsOver(whole, { width: along('width'), height: along('height') })) {
    for (const file of files) file.forgetOutside(region);
    yield* windowsOver(region, size);
  }
}
