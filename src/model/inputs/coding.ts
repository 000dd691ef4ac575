// Responses that are not written as the core takes them: classes by name, and cover in per cent.
import { familyOfSpecies, HMSC_FAMILIES, responseKind, responseOf } from '../../families';
import type { ResponseOptions } from '../../families/options';
import { moments } from '../../matrix';
import { about, either, flag, list, number, text } from '../../options/rules';
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { SpeciesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { isMap } from '../../support/realms';
import type { Table } from '../../table';
import { listNames, quote } from '../../text';
import { howToDrop } from './species-columns';

export const CODING_RULES = {
  percent: about('Whether cover is in per cent. Results are then proportions. Default: false.', flag),
  classes: about(
    'The classes of the ordinal family, lowest first. Default: Braun-Blanquet codes, or numbers from 0.',
    list(either(text('the name of a class'), number()), 'a list of the classes, lowest first'),
  ),
};

export interface Coding {
  readonly classes?: readonly string[];
  readonly percent?: boolean;
}

/** The core's kLongestVector, and the two classes that the first cut point parts. */
const MOST_CLASSES = 32;
const BRAUN_BLANQUET = ['0', 'r', '+', '1', '2', '2m', '2a', '2b', '3', '4', '5'];
/** Vegetation tables write these for the class 0. */
const ABSENCE = /^[-–—.·]$/;
const HOW_TO_LIST = 'List the classes, lowest first, in the option "classes".';

/** Whether the option that chooses the families, in any of its forms, names one whose responses may be text. */
export function takesText(choice: unknown): boolean {
  const names: unknown[] = isMap(choice) ? [...choice.values()] : [choice].flat();
  return names.some(
    (name) => typeof name === 'string' && HMSC_FAMILIES.get(name.trim().toLowerCase())?.response === 'class',
  );
}

/** The same for spellings that differ only in case or in the writing of a number. */
function keyOf(label: string): string {
  const trimmed = label.trim();
  return /^\d*[.,]?\d+$/.test(trimmed) ? String(Number(trimmed.replace(',', '.'))) : trimmed.toLowerCase();
}

/** Each cell's position among `classes`, and NaN for a gap. `fault` completes the message for one that has none. */
export function classNumbers(
  table: Table,
  name: string,
  classes: readonly string[],
  {
    fault = `is none of the classes (${listNames(classes, 12)}). Correct it, or add it to the option "classes".`,
    canDrop = false,
  } = {},
): Float64Array {
  const keys = new Map(classes.map((each, k) => [keyOf(each), k]));
  // The pairs that a long table does not list were filled with 0.
  if (table.toData().wasLong && !keys.has('0')) keys.set('0', 0);
  const known = new Map<string, number | undefined>(classes.map((each, k) => [each, k]));
  const labels = table.categories(name);
  const numberOf = (label: string): number | undefined => {
    if (!known.has(label))
      known.set(label, keys.get(keyOf(label)) ?? (ABSENCE.test(label.trim()) ? keys.get('0') : undefined));
    return known.get(label);
  };
  return Float64Array.from(labels, (label, row) => {
    const k = label === null ? NaN : numberOf(label);
    if (k !== undefined) return k;
    const hasClasses = labels.some((other) => other !== null && numberOf(other) !== undefined);
    throw new InputError(
      `${table.place(row, name)}: ${quote(label ?? '')} ${fault}${hasClasses || !canDrop ? '' : ` ${howToDrop(name)}`}`,
    );
  });
}

/** The number of cells in each class. */
function tally(table: Table, names: readonly string[], classes: readonly string[], fault?: string): number[] {
  const counts = classes.map(() => 0);
  for (const name of names) {
    for (const k of classNumbers(table, name, classes, { fault, canDrop: true })) if (k >= 0) counts[k]++;
  }
  return counts;
}

function statedClasses(given: readonly (string | number)[]): string[] {
  const classes = given.map(String);
  const twice = classes.find((each, k) => classes.findIndex((other) => keyOf(other) === keyOf(each)) < k);
  if (twice !== undefined) throw new InputError(`classes lists ${quote(twice)} twice. Give each class once.`);
  if (classes.length >= 2 && classes.length <= MOST_CLASSES) return classes;
  throw new InputError(
    `classes has ${counted(classes.length, 'entry', 'entries')}. Give from 2 to ${MOST_CLASSES} classes, lowest first.`,
  );
}

/** Only the codes that occur, since the scale has many variants. */
function braunBlanquetClasses(table: Table, names: readonly string[], findings: Findings): string[] {
  const counts = tally(
    table,
    names,
    BRAUN_BLANQUET,
    `is not a Braun-Blanquet code. Correct it. If Y has another scale: ${HOW_TO_LIST}`,
  );
  const classes = BRAUN_BLANQUET.filter((_, k) => counts[k] > 0);
  if (counts[0] === 0 && counts.reduce((sum, each) => sum + each) < table.rowCount * names.length) {
    throw new InputError(
      `${table.source} has empty cells and no absences. An empty cell means that a species was not looked for. ` +
        'Write 0 or . where it was absent. To fit only the cells that are filled, list their classes in the option "classes".',
    );
  }
  if (classes.includes('2') && classes.some((code) => /^2./.test(code))) {
    throw new InputError(
      `${table.source} has the code 2 beside its subclasses 2m, 2a or 2b, so their order is unknown. Write them all as 2.`,
    );
  }
  if (classes.length < 2)
    throw new InputError(
      `${table.source} has only the class ${quote(classes[0])}, so there is nothing to fit.`,
    );
  findings.note(`${table.source} was read as Braun-Blanquet codes, in the order ${classes.join(' < ')}.`);
  return classes;
}

function numberedClasses(table: Table, names: readonly string[]): string[] {
  const all = Array.from({ length: MOST_CLASSES }, (_, k) => String(k));
  const fault =
    `is not the number of a class, from 0 to ${MOST_CLASSES - 1}. ${HOW_TO_LIST} ` +
    'For cover as it was measured, choose the family "ordered_beta".';
  return all.slice(0, Math.max(tally(table, names, all, fault).findLastIndex(Boolean) + 1, 2));
}

/** The levels of the columns that are ordered factors. A column may lack some, as a rare species does. */
function orderedLevels(table: Table, names: readonly string[]): readonly string[] | undefined {
  const factors = names.flatMap((name) => {
    const factor = table.factor(name);
    return factor?.isOrdered ? { name, levels: factor.levels } : [];
  });
  const longest = factors.toSorted((a, b) => b.levels.length - a.levels.length).at(0);
  if (!longest) return undefined;
  const other = factors.find(({ levels }) =>
    levels.map((level) => longest.levels.indexOf(level)).some((at, k, all) => at <= (all[k - 1] ?? -1)),
  );
  if (!other) return longest.levels;
  throw new InputError(
    `${table.source}: the levels of ${quote(other.name)} (${listNames(other.levels, 12)}) do not fit those of ` +
      `${quote(longest.name)} (${listNames(longest.levels, 12)}). ${HOW_TO_LIST}`,
  );
}

function classesOf(
  given: ResponseOptions,
  table: Table,
  names: readonly string[],
  findings: Findings,
): string[] {
  const stated = given.classes ?? orderedLevels(table, names);
  if (!stated && names.some((name) => table.kind(name) !== 'number'))
    return braunBlanquetClasses(table, names, findings);
  const classes = stated ? statedClasses(stated) : numberedClasses(table, names);
  const counts = tally(table, names, classes);
  const empty = classes.filter((_, k) => counts[k] === 0);
  if (empty.length > 0) {
    findings.warn(
      `No cell of Y is in ${counted(empty.length, 'class', 'classes')} (${listNames(empty)}), so their cut points rest on ` +
        'the prior, and the chains may mix slowly. List only the classes that occur in the option "classes".',
    );
  }
  return classes;
}

export function readCoding(
  given: ResponseOptions,
  table: Table,
  species: readonly SpeciesSpec[],
  findings: Findings,
): Coding {
  const ordinal = table.columnNames.filter((_, j) => responseKind(species[j]) === 'class');
  const covers = table.columnNames.filter((_, j) => responseOf(species[j]).isCover);
  if (given.classes && ordinal.length === 0)
    throw new InputError('classes has no effect, because no species is ordinal. Leave it out.');
  if (given.percent) {
    if (covers.length === 0)
      throw new InputError(
        'percent has no effect, because no species has a family for cover, such as ordered_beta. Leave it out.',
      );
    findings.note('Cover was divided by 100, so all results are proportions.');
    if (covers.every((name) => !(moments(table.sharedNumbers(name)).max > 1)))
      findings.warn('percent is true, but no cover is above 1. If the values are proportions, leave it out.');
  }
  return {
    ...(ordinal.length > 0 && { classes: classesOf(given, table, ordinal, findings) }),
    ...(given.percent && { percent: true }),
  };
}

/** Gives each vector of steps its length: the first cut point is 0, and each further class has one more. */
export function withCutCounts(species: readonly SpeciesSpec[], { classes }: Coding): readonly SpeciesSpec[] {
  if (!classes) return species;
  return species.map((each) => {
    const key = familyOfSpecies(each).parameters.find(({ extent }) => extent === 'vector')?.key;
    return key ? { ...each, [key]: { ...each[key], length: classes.length - 2 } } : each;
  });
}
