// Finds the cells that a caller asks for by name.
import { count } from '../output/text';
import { sizeOf } from '../spec/sampling';
import { InputError } from '../support/errors';
import type { Block } from '../terms/views';
import { findName, listNames, quote, suggest } from '../text';
import { repeat } from '../work/turns';
import { cellCount, type Cells } from './cells';
import { type FitRecord, keptDraws } from './record';
import type { Steps } from './steps';

export interface Selection {
  /** Keeps the cells whose species are all among these. */
  readonly species?: readonly string[];
  /** Keeps this random level's part of the parameters that each level has. */
  readonly level?: string;
}

export interface SelectedCells extends Cells {
  /** Per axis, the labels that remain. */
  readonly labels: readonly (readonly string[])[];
}

export const MOST_CELLS = 5_000_000;

export function indexAmong(name: string, names: readonly string[], what: string): number {
  const index = findName(name, names);
  if (index >= 0) return index;
  const hint = suggest(name, names) || (names.length > 0 ? ` It has ${listNames(names, 30)}.` : '');
  throw new InputError(`The fit has no ${what} ${quote(name)}.${hint}`);
}

/** The positions of the named species, in the model's order. */
export function speciesAmong(all: readonly string[], wanted: readonly string[] = all): number[] {
  const exact = new Map(all.map((name, j) => [name, j]));
  const found = wanted.map((name) => exact.get(name) ?? indexAmong(name, all, 'species'));
  return [...new Set(found)].sort((a, b) => a - b);
}

export function requireDraws({ run }: FitRecord, growsWithSites = false): void {
  if (keptDraws(run, growsWithSites).count > 0) return;
  throw new InputError(
    `The fit holds no draws yet${growsWithSites ? ' of what grows with the sites' : ''}: it stopped after ` +
      `${count(run.sweeps)} sweeps, and its warm-up is ${count(run.warmup)}. Resume it first.`,
  );
}

function* cellsOf(block: Block, species: ReadonlySet<string>): Steps<SelectedCells> {
  const picks: number[][] = [];
  const labels: string[][] = [];
  for (const axis of block.axes) {
    const [places, names]: [number[], string[]] = [[], []];
    yield* repeat(axis.labels.length, 32, (at) => {
      if (axis.name === 'species' && !species.has(axis.labels[at])) return;
      places.push(at);
      names.push(axis.labels[at]);
    });
    picks.push(places);
    labels.push(names);
  }
  const size = sizeOf(picks.map(({ length }) => length));
  if (size > MOST_CELLS || cellCount(block) >= 2 ** 31) {
    throw new InputError(
      `${block.name} has ${count(size)} cells, and the limit is ${count(MOST_CELLS)}. Ask for some species only.`,
    );
  }
  const indices = new Int32Array(size);
  yield* repeat(size, 16, (at) => {
    for (let axis = picks.length - 1, rest = at, step = 1; axis >= 0; axis--) {
      indices[at] += picks[axis][rest % picks[axis].length] * step;
      rest = Math.floor(rest / picks[axis].length);
      step *= block.axes[axis].labels.length;
    }
  });
  return { block, indices, labels };
}

export function* select(
  record: FitRecord,
  blocks: readonly Block[],
  parameters: readonly string[],
  selection: Selection,
): Steps<SelectedCells[]> {
  requireDraws(record);
  const { definition } = record;
  const species = new Set(
    speciesAmong(definition.species, selection.species).map((j) => definition.species[j]),
  );
  const levels = definition.levels.map(({ name }) => name);
  const level =
    selection.level === undefined ? undefined : levels[indexAmong(selection.level, levels, 'level')];
  const names = [...new Set(blocks.map(({ name }) => name))];
  const selected: SelectedCells[] = [];
  for (const name of new Set(parameters)) {
    if (!names.includes(name)) {
      throw new InputError(
        `The fit has no parameter ${quote(name)}.${suggest(name, names)} Its parameters are ${names.join(', ')}.`,
      );
    }
    const parts = blocks.filter(
      (block) => block.name === name && (!level || (block.level ?? level) === level),
    );
    if (parts.length === 0) throw new InputError(`The level ${quote(level ?? '')} has no ${name}.`);
    for (const block of parts) {
      requireDraws(record, block.growsWithSites);
      selected.push(yield* cellsOf(block, species));
    }
  }
  return selected;
}

/** Warnings about a choice of species or level that none of the chosen parameters has. */
export function idleSelection(selected: readonly Cells[], { species, level }: Selection): string[] {
  const blocks = selected.map(({ block }) => block);
  const names = [...new Set(blocks.map(({ name }) => name))].join(', ');
  const warnings: string[] = [];
  if (species?.length === 0) warnings.push('species is empty, so the values of every species are left out.');
  else if (species && !blocks.some(({ axes }) => axes.some(({ name }) => name === 'species')))
    warnings.push(`species changed nothing: no value of ${names} belongs to a species.`);
  if (level !== undefined && blocks.every((block) => block.level === undefined))
    warnings.push(
      `level changed nothing: no value of ${names} belongs to a level. Name a parameter such as Omega.`,
    );
  return warnings;
}
