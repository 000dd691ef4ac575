// What a GeoTIFF says of its coordinate system. Nothing here reprojects: it compares, describes and passes on.

export interface Projection {
  /** The file's own tags, which a map repeats. */
  readonly tags: {
    readonly directory?: ArrayLike<number>;
    readonly numbers?: ArrayLike<number>;
    readonly text?: string;
  };
  /** The same, by the names of the GeoTIFF standard. */
  readonly keys: Readonly<Partial<Record<string, unknown>>>;
  /** Well-known text from the .aux.xml file, where GDAL puts a system that the tags cannot state. */
  readonly wkt?: string;
}

const [PROJECTED, GEOGRAPHIC] = [1, 2];
const USER_DEFINED = 32767;
const PIXEL_IS_POINT = 2;
const METRES_PER_UNIT: Partial<Record<number, number>> = {
  9001: 1,
  9002: 0.3048,
  9003: 1200 / 3937,
  9036: 1000,
};

/** Undefined if the file does not say. */
export function isInDegrees({ keys, wkt }: Projection): boolean | undefined {
  if (wkt !== undefined) return /^\s*GEOG/.test(wkt);
  if (keys.GTModelTypeGeoKey === GEOGRAPHIC) return true;
  return keys.GTModelTypeGeoKey === PROJECTED || keys.ProjLinearUnitsGeoKey !== undefined ? false : undefined;
}

export function epsgCode(projection: Projection): number | undefined {
  const { keys } = projection;
  const code = isInDegrees(projection) ? keys.GeographicTypeGeoKey : keys.ProjectedCSTypeGeoKey;
  return typeof code === 'number' && code !== USER_DEFINED ? code : undefined;
}

/** Undefined if the file does not say. */
export function metresPerUnit({ keys }: Projection): number | undefined {
  const size = keys.ProjLinearUnitSizeGeoKey;
  return typeof size === 'number' ? size : METRES_PER_UNIT[Number(keys.ProjLinearUnitsGeoKey)];
}

/** Whether the file's tags place the centres of cells, and not their corners. */
export const placesCentres = ({ keys }: Projection): boolean => keys.GTRasterTypeGeoKey === PIXEL_IS_POINT;

export function projectionName(projection: Projection): string {
  const [code, inDegrees] = [epsgCode(projection), isInDegrees(projection)];
  if (inDegrees === undefined) return 'no stated projection';
  const kind = inDegrees ? 'longitude and latitude' : 'projected coordinates';
  return code === undefined ? kind : `${kind} (EPSG:${code})`;
}

/** Undefined where the two are stated in ways that cannot be compared. */
export function isSameProjection(first: Projection, second: Projection): boolean | undefined {
  const kinds = [first, second].map(isInDegrees);
  if (kinds.includes(undefined)) return kinds[0] === kinds[1] ? true : undefined;
  if (kinds[0] !== kinds[1]) return false;
  const codes = [first, second].map(epsgCode);
  if (!codes.includes(undefined)) return codes[0] === codes[1];
  if (codes[0] !== codes[1] || first.wkt !== second.wkt) return undefined;
  return Object.entries(first.keys).every(([name, own]) => {
    const other = second.keys[name];
    if (!name.startsWith('Proj') || typeof own !== 'number' || typeof other !== 'number') return true;
    return Math.abs(own - other) <= 1e-7 * Math.abs(own);
  });
}
