// What GDAL and terra record of a file's bands: in the tag GDAL_METADATA, and in the file NAME.aux.xml beside it.
import { readFile } from 'node:fs/promises';
import { DOMParser, type Element, onErrorStopParsing } from '@xmldom/xmldom';
import { InputError } from '../support/errors';
import { explainFileFault } from '../text/decode';
import type { Transform } from './grid';

export interface BandMetadata {
  readonly description?: string;
  readonly scale: number;
  readonly offset: number;
  readonly noData?: number;
  /** The name of each code, in a layer of classes. */
  readonly classes?: ReadonlyMap<number, string>;
}

export interface Metadata {
  readonly bands: readonly BandMetadata[];
  readonly transform?: Transform;
  readonly wkt?: string;
}

export const SIDECAR = '.aux.xml';

/** GDAL's numbers for the type and the use of a column of an attribute table. */
const [TEXT, NAMES, CODES] = ['2', '2', '5'];

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function escaped(text: string): string {
  const entity = (character: string) => Object.keys(ENTITIES).find((name) => ENTITIES[name] === character);
  return text.replace(/[&<>"]/g, (character) => `&${entity(character) ?? ''};`).replace(/\p{Cc}/gu, ' ');
}

function rootOf(xml: string): Element | undefined {
  const parser = new DOMParser({ onError: onErrorStopParsing });
  return parser.parseFromString(xml.replace(/\0/g, '').trim(), 'text/xml').documentElement ?? undefined;
}

function childrenOf(parent: Element | undefined, name: string): Element[] {
  return [...(parent?.childNodes ?? [])].filter((node): node is Element => node.nodeName === name);
}

const childOf = (parent: Element | undefined, name: string) => childrenOf(parent, name).at(0);
const textOf = (element: Element | undefined) => (element?.textContent ?? '').trim() || undefined;

/** As C prints numbers. */
function numberOf(text: string | undefined): number | undefined {
  return text === undefined ? undefined : Number(text.replace(/\0/g, '').replace(/inf\b/i, 'Infinity'));
}

function classesOfTable(table: Element | undefined, description?: string): [number, string][] {
  const fields = childrenOf(table, 'FieldDefn').map((field, at) => {
    const [name, type, use] = ['Name', 'Type', 'Usage'].map((tag) => textOf(childOf(field, tag)));
    return { at, name, type, use };
  });
  const texts = fields.filter(({ type }) => type === TEXT);
  const numbers = fields.filter(({ type }) => type !== TEXT);
  // terra describes the band by the column that is in use.
  const names =
    texts.find(({ name }) => name === description) ?? texts.find(({ use }) => use === NAMES) ?? texts.at(0);
  const codes =
    numbers.find(({ use }) => use === CODES) ??
    numbers.find(({ name }) => /^(value|id|code)$/i.test(name ?? '')) ??
    numbers.find(({ at }) => at === 0);
  if (!names) return [];
  return childrenOf(table, 'Row').map((row, at) => {
    const cells = childrenOf(row, 'F').map(textOf);
    return [codes ? Number(cells[codes.at]) : at, cells[names.at] ?? ''];
  });
}

async function readSidecar(path: string): Promise<Element | undefined> {
  const xml = await readFile(path, 'utf8').catch((error: unknown) => {
    if (['ENOENT', 'ENAMETOOLONG'].includes((error as NodeJS.ErrnoException).code ?? '')) return '';
    throw explainFileFault(path, error);
  });
  try {
    return xml.trim() === '' ? undefined : rootOf(xml);
  } catch (error) {
    throw new InputError(`${path} is not well-formed XML. Write the raster again, or delete this file.`, {
      cause: error,
    });
  }
}

/** As in GDAL, the file beside the raster overrules its tags. */
export async function readMetadata(
  path: string,
  bandCount: number,
  tags: { readonly metadata?: string; readonly noData?: string },
): Promise<Metadata> {
  const sidecar = await readSidecar(path + SIDECAR);
  const items = new Map(
    childrenOf(tags.metadata === undefined ? undefined : rootOf(tags.metadata), 'Item').map((item) => [
      `${item.getAttribute('sample') ?? ''} ${item.getAttribute('role') ?? ''}`,
      item,
    ]),
  );
  const beside = new Map(
    childrenOf(sidecar, 'PAMRasterBand').map((band) => [Number(band.getAttribute('band')), band]),
  );
  const bands = Array.from({ length: bandCount }, (_, band): BandMetadata => {
    const own = beside.get(band + 1);
    // GDAL escapes the tag's values twice.
    const tagged = (role: string) =>
      textOf(items.get(`${band} ${role}`))?.replace(
        /&(amp|lt|gt|quot|apos);/g,
        (_all, name: string) => ENTITIES[name],
      );
    const stated = (name: string) => textOf(childOf(own, name)) ?? tagged(name.toLowerCase());
    const description = stated('Description');
    const table = 'GDALRasterAttributeTable';
    const classes = [
      ...childrenOf(childOf(own, 'CategoryNames'), 'Category').map(
        (name, code) => [code, textOf(name) ?? ''] as const,
      ),
      ...classesOfTable(childOf(own, table) ?? childOf(items.get(`${band} rat`), table), description),
    ].filter(([, name]) => name !== '');
    return {
      description,
      scale: numberOf(stated('Scale')) ?? 1,
      offset: numberOf(stated('Offset')) ?? 0,
      noData: numberOf(stated('NoDataValue') ?? tags.noData),
      classes: classes.length > 0 ? new Map(classes) : undefined,
    };
  });
  const transform = textOf(childOf(sidecar, 'GeoTransform'))?.split(',').map(Number);
  return {
    bands,
    transform: transform?.length === 6 ? (transform as unknown as Transform) : undefined,
    wkt: textOf(childOf(sidecar, 'SRS')),
  };
}
