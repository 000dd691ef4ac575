// Finds a sheet in an .xlsx workbook, with the strings and formats that its cells refer to.
import { posix } from 'node:path';
import { InputError } from '../support/errors';
import { findName, listNames, quote, suggest } from '../text';
import { type Remarks, warnOfIdle } from '../text/remarks';
import { Archive } from './archive';
import type { Row } from './cell';
import type { RowSource } from './delimited';
import { MERGE_TAG, parseMerge } from './merges';
import type { ReadTableOptions } from './options';
import { SheetParser, TextCollector } from './sheet';

interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
  /** False for a chart on a tab of its own. */
  readonly hasCells: boolean;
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
    const tables = sheets.filter(({ hasCells }) => hasCells);
    const sheet = tables.find(({ isHidden }) => !isHidden) ?? tables.at(0);
    if (!sheet) throw new InputError(`${path} has no sheet.`);
    if (tables.length > 1) {
      notes.push(
        `${path} has the sheets ${listNames(names)}. ${quote(sheet.name)} was read; the option "sheet" picks another.`,
      );
    }
    return sheet;
  }
  const index = typeof choice === 'number' ? choice - 1 : findName(choice, names, path);
  if (index >= 0 && index < sheets.length) {
    if (sheets[index].hasCells) return sheets[index];
    throw new InputError(
      `${path}: sheet ${index + 1}, ${quote(names[index])}, is a chart and has no cells. The sheets are ${listNames(names, 12)}.`,
    );
  }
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

/** The formats of dates and times that need no definition in the file, as far as they matter here. */
function builtInFormat(id: number): string {
  if (id === 46) return '[h]:mm:ss';
  if ((id >= 18 && id <= 21) || id === 45 || id === 47) return 'h:mm:ss';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'ymd' : '';
}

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
        custom.set(
          id,
          formatCode.slice(0, 255).replace(/"[^"]*"|\[(?!h+\]|m+\]|s+\])[^\]]*\]|[\\_*]./gi, ''),
        );
      if (name === 'xf' && isInCellStyles) formats.push(custom.get(id) ?? builtInFormat(id));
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
  remarks: Remarks,
  onProgress?: (fraction: number) => void,
): AsyncGenerator<Row[], void> {
  try {
    for await (const fraction of archive.stream(part, parser)) {
      onProgress?.(fraction);
      yield parser.takeRows();
    }
    parser.remark(remarks);
  } finally {
    archive.close();
  }
}

export async function readWorkbook(
  path: string,
  options: ReadTableOptions,
  remarks: Remarks,
): Promise<RowSource> {
  warnOfIdle(options, ['delimiter', 'encoding'], 'the file is a workbook', path, remarks);
  const archive = await Archive.open(path, options.signal);
  try {
    const main = (await readRelations(archive, '')).find(({ type }) => type === 'officeDocument')?.part;
    if (!main?.endsWith('.xml')) {
      throw new InputError(
        `${path} is a zip archive, but not an .xlsx workbook. Save the table as .xlsx or CSV.`,
      );
    }
    const relations = await readRelations(archive, main);
    const parts = new Map(relations.map((relation) => [relation.id, relation]));
    const sheets: Sheet[] = [];
    let [countsFrom1904, awaitsCalculation] = [false, false];
    const isSet = (flag?: string): boolean => flag === '1' || flag === 'true';
    await archive.parse(main, {
      open(tag, attributes) {
        if (tag === 'workbookPr') countsFrom1904 = isSet(attributes.date1904);
        if (tag === 'calcPr')
          awaitsCalculation = isSet(attributes.fullCalcOnLoad) || attributes.calcCompleted === '0';
        if (tag !== 'sheet') return;
        const { name = '', state = 'visible' } = attributes;
        const tab = parts.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1] ?? '');
        if (tab)
          sheets.push({
            name,
            part: tab.part,
            isHidden: state !== 'visible',
            hasCells: tab.type === 'worksheet',
          });
      },
    });
    const sheet = chooseSheet(sheets, options.sheet, path, remarks.notes);
    const partOf = (type: string): string | undefined => relations.find((other) => other.type === type)?.part;
    const source = `${path}, sheet ${quote(sheet.name)}`;
    const parser = new SheetParser(source, {
      strings: await readStrings(archive, partOf('sharedStrings')),
      formats: await readFormats(archive, partOf('styles')),
      countsFrom1904,
      awaitsCalculation,
      // They are listed after all the rows.
      merges: (await archive.search(sheet.part, MERGE_TAG)).map(parseMerge),
    });
    return { source, batches: readRows(archive, sheet.part, parser, remarks, options.onProgress) };
  } catch (error) {
    archive.close();
    throw error;
  }
}
