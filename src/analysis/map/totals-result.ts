// Summarises the draws of totals.
import type { Findings } from '../../output/findings';
import { ResultTable } from '../../output/result-table';
import { InputError } from '../../support/errors';
import { listNames, quote } from '../../text';
import { endsOf } from '../options';
import type { Totals, UnitCounts } from '../results';
import { drawArray, tabular } from '../tabular';
import type { Constant } from './constants';

export interface GroupTotal {
  /** The variables that tell the groups apart, each with its value here. */
  readonly labels: readonly (readonly [string, Constant])[];
  readonly sites: number;
  /** [draw, species] */
  readonly draws: Float64Array;
}

interface Form {
  readonly chosen: readonly number[];
  readonly together?: boolean;
  readonly interval: number;
  readonly draws?: boolean;
}

const SUMMARIES = ['mean', 'median', 'sd', 'lower', 'upper'] as const;
/** A mean this many times its median tells more of a few draws than of the area. */
const SKEWED = 2;

/** R's default, type 7. */
function quantile(sorted: Float64Array, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

function summaryOf(draws: Float64Array, interval: number): Record<(typeof SUMMARIES)[number], number> {
  const mean = draws.reduce((sum, value) => sum + value) / draws.length;
  const squares = draws.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  const sorted = draws.toSorted();
  const [lower, upper, median] = [...endsOf(interval), 0.5].map((probability) =>
    quantile(sorted, probability),
  );
  return { mean, median, sd: Math.sqrt(squares / Math.max(1, draws.length - 1)), lower, upper };
}

export function totalsOf(
  groups: readonly GroupTotal[],
  all: readonly string[],
  { chosen, together, interval, draws: keepsDraws }: Form,
  units: readonly UnitCounts[],
  findings: Findings,
): Totals {
  const empty = groups.find(({ sites }) => sites === 0);
  if (empty ?? groups.length === 0) {
    const where = empty?.labels.map(([name, value]) => ` with ${name} ${String(value)}`).join(' and') ?? '';
    throw new InputError(
      [`No site${where} has all that the model needs, so there is no total.`, ...findings.warnings].join(' '),
    );
  }
  const count = groups[0].draws.length / all.length;
  const sets = together ? [chosen] : chosen.map((j) => [j]);
  const species = together ? ['together'] : chosen.map((j) => all[j]);
  const series = groups.map(({ draws }) =>
    sets.map((set) =>
      Float64Array.from({ length: count }, (_, draw) =>
        set.reduce((sum, j) => sum + draws[draw * all.length + j], 0),
      ),
    ),
  );
  const summaries = series.map((own) => own.map((draws) => summaryOf(draws, interval)));
  const overflowing = species.find((_, k) => summaries.some((own) => !Number.isFinite(own[k].mean)));
  if (overflowing !== undefined) {
    throw new InputError(
      `The total of ${quote(overflowing)} is too large to hold. Check that the covariates are in the units of the fit, ` +
        'and near the range that the fit has seen.',
    );
  }
  const skewed = species.filter((_, k) =>
    series.some(
      (own, g) =>
        own[k].every((value) => value >= 0) && summaries[g][k].mean > SKEWED * summaries[g][k].median,
    ),
  );
  if (skewed.length > 0)
    findings.warn(
      `The mean total of ${listNames(skewed)} is over twice its median, since a few draws are far larger than the rest. Report the median.`,
    );

  const [mean, median, sd, lower, upper] = SUMMARIES.map((name) =>
    summaries.map((own) => own.map((summary) => summary[name])),
  );
  const cells = groups.length * species.length;
  const flat = series.flat();
  const { notes, warnings } = findings;
  const byRow = <Value>(valueOf: (group: GroupTotal, name: string) => Value) =>
    groups.flatMap((group) => species.map((name) => valueOf(group, name)));
  const result = {
    groups: groups.map(({ labels }) => Object.fromEntries(labels)),
    sites: groups.map(({ sites }) => sites),
    ...{ species, mean, median, sd, lower, upper, interval },
    ...(keepsDraws && {
      draws: drawArray(
        [count, groups.length, species.length],
        Float64Array.from({ length: count * cells }, (_, at) => flat[at % cells][Math.floor(at / cells)]),
      ),
    }),
    ...{ units, notes, warnings },
  };
  return tabular(result, () => {
    const labels = groups[0].labels.map(([name], k) => ({
      name,
      values: byRow((group) => String(group.labels[k][1])),
    }));
    const numbers = SUMMARIES.map((name) => ({ name, values: result[name].flat() }));
    return new ResultTable(
      [...labels, { name: 'species', values: byRow((_, name) => name) }, ...numbers],
      [...notes, ...warnings],
    );
  });
}
