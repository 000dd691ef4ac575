// Finds a sheet in an .xlsx workbook, with the strings and formats that its cells refer to.
import { posix } from 'node:path';
import { InputError } from '../errors';
import { findName, listNames, quote, suggest } from '../text';
import { Archive } from './archive';
import type { Row } from './cell';
import type { RowSource } from './delimited';
import type { ReadTableOptions } from './options';
import { SheetParser, TextCollector } from './sheet';

interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
}

interface Relation {
  readonly id: string;
  readonly type: string;
  readonly part: string;
}

async function readRelations(archive: Archive, owner: string): Promise<Relation[]> {
  const folder = posix.dirname(owner);
  const list = posix.join(folder, '_rels', `${posix.basename(owner)}.rels`);
  const relations: Relation[] = [];
  if (!archive.has(list)) return relations;
  await archive.parse(list, {
    open(name, { Id: id = '', Type: type = '', Target: target = '' }) {
      const part = target.startsWith('/') ? target.slice(1) : posix.join(folder, target);
      if (name === 'Relationship') relations.push({ id, type: posix.basename(type), part });
    },
  });
  return relations;
}

function chooseSheet(
  sheets: Sheet[],
  choice: string | number | undefined,
  path: string,
  notes: string[],
): Sheet {
  const names = sheets.map(({ name }) => name);
  if (choice === undefined) {
    const sheet = sheets.find(({ isHidden }) => !isHidden) ?? sheets.at(0);
    if (!sheet) throw new InputError(`${path} has no sheet.`);
    if (sheets.length > 1) {
      notes.push(
        `${path} has the sheets ${listNames(names)}. ${quote(sheet.name)} was read; the option "sheet" picks another.`,
      );
    }
    return sheet;
  }
  const index = typeof choice === 'number' ? choice - 1 : findName(choice, names, path);
  if (index >= 0 && index < sheets.length) return sheets[index];
  const hint = typeof choice === 'string' ? suggest(choice, names) : '';
  throw new InputError(
    `${path} has no sheet ${quote(String(choice))}. It has ${listNames(names, 12)}.${hint}`,
  );
}

async function readStrings(archive: Archive, part: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  const collector = new TextCollector();
  if (part === undefined || !archive.has(part)) return strings;
  await archive.parse(part, {
    open: (name) => collector.open(name),
    text: (text) => collector.text(text),
    close(name) {
      collector.close(name);
      if (name === 'si') strings.push(collector.take());
    },
  });
  return strings;
}

// The formats of dates and times that need no definition in the file.
const isBuiltInDate = (id: number): boolean =>
  (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);

/** The number format of each cell style, without its literal text and colours. */
async function readFormats(archive: Archive, part: string | undefined): Promise<string[]> {
  const custom = new Map<number, string>();
  const formats: string[] = [];
  let isInCellStyles = false;
  if (part === undefined || !archive.has(part)) return formats;
  await archive.parse(part, {
    open(name, { numFmtId, formatCode = '' }) {
      const id = Number(numFmtId);
      if (name === 'numFmt')
        custom.set(id, formatCode.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''));
      if (name === 'xf' && isInCellStyles) formats.push(custom.get(id) ?? (isBuiltInDate(id) ? 'ymd' : ''));
      if (name === 'cellXfs') isInCellStyles = true;
    },
    close(name) {
      if (name === 'cellXfs') isInCellStyles = false;
    },
  });
  return formats;
}

async function* readRows(
  archive: Archive,
  part: string,
  parser: SheetParser,
  onProgress?: (fraction: number) => void,
): AsyncGenerator<Row[], void> {
  try {
    for await (const fraction of archive.stream(part, parser)) {
      onProgress?.(fraction);
      yield parser.takeRows();
    }
  } finally {
    archive.close();
  }
}

export async function readWorkbook(
  path: string,
  options: ReadTableOptions,
  notes: string[],
): Promise<RowSource> {
  const archive = await Archive.open(path, options.signal);
  try {
    const main = (await readRelations(archive, '')).find(({ type }) => type === 'officeDocument')?.part;
    if (!main?.endsWith('.xml')) {
      throw new InputError(
        `${path} is a zip archive, but not an .xlsx workbook. Save the table as .xlsx or CSV.`,
      );
    }
    const relations = await readRelations(archive, main);
    const parts = new Map(
      relations.filter(({ type }) => type === 'worksheet').map(({ id, part }) => [id, part]),
    );
    const sheets: Sheet[] = [];
    let countsFrom1904 = false;
    await archive.parse(main, {
      open(tag, attributes) {
        if (tag === 'workbookPr') countsFrom1904 = /^(?:1|true)$/.test(attributes.date1904 ?? '');
        if (tag !== 'sheet') return;
        const { name = '', state = 'visible' } = attributes;
        const part = parts.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1] ?? '');
        if (part !== undefined) sheets.push({ name, part, isHidden: state !== 'visible' });
      },
    });
    const sheet = chooseSheet(sheets, options.sheet, path, notes);
    const partOf = (type: string): string | undefined => relations.find((other) => other.type === type)?.part;
    const source = `${path}, sheet ${quote(sheet.name)}`;
    const parser = new SheetParser(source, {
      strings: await readStrings(archive, partOf('sharedStrings')),
      formats: await readFormats(archive, partOf('styles')),
      countsFrom1904,
    });
    return { source, batches: readRows(archive, sheet.part, parser, options.onProgress) };
  } catch (error) {
    archive.close();
    throw error;
  }
}
