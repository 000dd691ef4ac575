// Options of a gradient that reach beyond the data, or change nothing.
import { columnOf, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { formatDay } from '../table';
import { listNames, quote } from '../text';
import type { Pausable } from '../work/turns';
import type { Course } from './gradient-sites';
import { type Setting, settingOf, type Variable, varies } from './gradient-variables';

/** A number of days beyond this has no date of four digits. */
const LAST_DAY = 700_000;

function rangeWarnings(option: string, copies: readonly Variable[], settings: readonly Setting[]): string[] {
  const [first] = copies;
  if (first.kind === 'factor') return [];
  const { min, max } = moments(...copies.flatMap((copy) => (copy.kind === 'number' ? [copy.values] : [])));
  const outside = settings
    .map((each) => Number(settingOf(first, each, option)))
    .filter((x) => x < min || x > max);
  if (outside.length === 0) return [];
  const shown = (value: number) =>
    first.isDate && Math.abs(value) < LAST_DAY ? formatDay(value) : String(Number(value.toPrecision(6)));
  const which =
    outside.length === 1 ? `${shown(outside[0])} is` : `${outside.length} of the ${settings.length} are`;
  return [
    `${option}: ${which} outside the range of ${quote(first.name)} that the fit has seen, ${shown(min)} to ${shown(max)}. ` +
      'The gradient is an extrapolation there.',
  ];
}

/** `copies` holds each variable once for each table that has it. */
export function* courseWarnings(
  copies: ReadonlyMap<string, readonly Variable[]>,
  { covariate, along, at, follows }: Course,
  points: number | undefined,
): Pausable<string[]> {
  const focal = copies.get(covariate) ?? [];
  const warnings = rangeWarnings('values', focal, along);
  for (const [name, setting] of at) {
    yield;
    warnings.push(...rangeWarnings('at', copies.get(name) ?? [], [setting]));
  }
  if (points !== undefined && focal[0].kind === 'factor')
    warnings.push(`points changed nothing: ${quote(covariate)} is a factor, and has a point for each level.`);
  const canFollow = [...copies].some(
    ([name, own]) => name !== covariate && !at.has(name) && own.some(varies),
  );
  if (follows && !canFollow) warnings.push('others changed nothing: no other variable is free to follow.');
  return warnings;
}

/** A place is bare numbers, which are easily given in the wrong order or units. */
export function placeWarnings({ levels, spec }: ModelDefinition, { coordinates }: Course): string[] {
  return [...coordinates].flatMap(([r, place]) => {
    const [{ name, coordinates: axes = [] }, fitted] = [levels[r], spec.levels[r].space?.coordinates];
    const first = axes
      .flatMap((axis, k) =>
        fitted
          ? rangeWarnings(
              `coordinates.${name}`,
              [{ name: axis, kind: 'number', values: columnOf(fitted, k) }],
              [place[k]],
            )
          : [],
      )
      .slice(0, 1);
    return first.map((warning) =>
      axes.length > 1 ? `${warning} The axes are in the order ${listNames(axes)}.` : warning,
    );
  });
}
