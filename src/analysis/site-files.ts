// Reads the files of new sites together, a block at a time.
import type { NewFamilyFiles } from '../families/options';
import type { ModelDefinition } from '../model/definition';
import { readBlocksWithUnits, unitHeadings } from '../model/inputs/repeated-units';
import { unitColumns, unitLabels } from '../model/inputs/site-units';
import { namesTrialsFile } from '../model/inputs/trials';
import { type CheckedOptions, choice, either, named, number, text } from '../options/rules';
import { InputError } from '../support/errors';
import type { Table } from '../table';
import { DATE_ORDERS } from '../table/dates';
import { CompanionFile, type Need, numberedBy } from './companion-file';
import { LEVEL_TABLES, ruleForEach, SITE_TABLES } from './predict';

/** The tables of `predict`, as paths. */
export interface SiteFiles extends NewFamilyFiles {
  /** One file, or one for each species, keyed by its name. */
  readonly XData?: string | Readonly<Record<string, string>>;
  /** Another name for `XData`, as `community()` has it. */
  readonly data?: string;
  readonly studyDesign?: string;
  readonly XRRRData?: string;
  /** A file, or one number for all sites. */
  readonly Loff?: string | number;
  /** These three are keyed by level. */
  readonly coordinates?: Readonly<Record<string, string>>;
  readonly distances?: Readonly<Record<string, string>>;
  readonly xData?: Readonly<Record<string, string>>;
  /** One number, a column of `XData`, or a file of sites × species. */
  readonly Ntrials?: number | string;
  /** As for `readTable`. */
  readonly dateOrder?: 'dmy' | 'mdy' | 'ymd';
}

const path = text('the path of a file');

/** @internal */
export const FILE_RULES = {
  ...ruleForEach(SITE_TABLES, path),
  ...ruleForEach(LEVEL_TABLES, named(path, 'an object of paths keyed by level')),
  XData: either(path, named(path, 'an object of paths keyed by species')),
  Loff: either(path, number()),
  Ntrials: either(number({ whole: true, min: 0 }), text('the name of a column or file')),
  dateOrder: choice(...DATE_ORDERS),
};

type CheckedFiles = CheckedOptions<typeof FILE_RULES, never>;

interface Source {
  readonly argument: string;
  /** The level, or for `XData` the species. */
  readonly key?: string;
  readonly path: string;
}

/** @internal Those of the sites come first, since they say which units the others must hold. */
export function sourcesOf(files: CheckedFiles): Source[] {
  const trials = namesTrialsFile(files.Ntrials) ? (['Ntrials'] as const) : [];
  return [...SITE_TABLES, ...trials, ...LEVEL_TABLES].flatMap((argument): Source[] => {
    const paths = files[argument];
    if (typeof paths === 'number') return [];
    if (typeof paths === 'string') return [{ argument, path: paths }];
    return Array.from(paths ?? [], ([key, own]) => ({ argument, key, path: own }));
  });
}

function needOfSites(block: Table, firstRow: number, numbered: string | undefined): Need {
  return {
    firstRow,
    count: block.rowCount,
    names: numbered === undefined ? block.rowNames : block.labels(numbered),
    areGuessed: numbered !== undefined,
    isKey: (column) =>
      numbered === undefined ? block.has(column) && !block.columnNames.includes(column) : column === numbered,
  };
}

function needOfUnits(
  { levels }: ModelDefinition,
  level: string,
  sites: Need,
  holders: readonly (Table | undefined)[],
): Need {
  const { coordinates = [], covariates = [], units = [] } = levels.find(({ name }) => name === level) ?? {};
  const values = coordinates.length + covariates.length > 0 ? [...coordinates, ...covariates] : units;
  const [names] = holders.flatMap((table) => {
    const columns = table && unitColumns(table, level);
    return columns ? [unitLabels(table, columns)] : [];
  }) as ((string | null)[] | undefined)[];
  return names ? { ...sites, names, isKey: (column) => !values.includes(column) } : sites;
}

/** @internal Gives each block as a `SiteReader` takes it, with the number of sites before it. */
export async function* readSiteBlocks(
  definition: ModelDefinition,
  files: CheckedFiles,
  blockRows: number,
  signal?: AbortSignal,
) {
  const sources = sourcesOf(files);
  if (sources.length === 0)
    throw new InputError('There are no new sites. Give XData, the path of their covariates.');
  const headings = unitHeadings(definition);
  const { Ntrials, Loff, dateOrder } = files;
  const reading = { blockRows, dateOrder, signal };
  const companions = sources.slice(1).map((source) => new CompanionFile(source.path, headings, reading));
  const hasCovariates = (files.XData ?? files.data) !== undefined;
  try {
    let firstRow = 0;
    let numbered: string | undefined;
    for await (const block of readBlocksWithUnits(sources[0].path, reading, headings)) {
      if (firstRow === 0 && !block.rowNames) numbered = numberedBy(block);
      const sites = needOfSites(block, firstRow, numbered);
      const single = new Map<string, Table>();
      const keyed = new Map<string, Map<string, Table>>();
      for (const [index, { argument, key }] of sources.entries()) {
        const file = index > 0 ? companions[index - 1] : undefined;
        const isOfUnits = key !== undefined && argument !== 'XData';
        const table = await (isOfUnits
          ? file?.rowsOfUnits(needOfUnits(definition, key, sites, [single.get('studyDesign'), block]))
          : file?.rowsOfSites(sites));
        if (key === undefined) single.set(argument, table ?? block);
        else keyed.set(argument, (keyed.get(argument) ?? new Map<string, Table>()).set(key, table ?? block));
      }
      const tables = Object.fromEntries<unknown>([...single, ...keyed]);
      yield {
        firstRow,
        input: {
          ...(typeof Loff === 'number' && { Loff }),
          ...tables,
          Ntrials:
            single.get('Ntrials') ??
            (typeof Ntrials === 'string' && !hasCovariates ? block.numbers(Ntrials) : Ntrials),
        },
      };
      firstRow += block.rowCount;
    }
    for (const file of companions) await file.refuseSpareRows(firstRow);
  } finally {
    await Promise.all(companions.map((file) => file.close()));
  }
}
