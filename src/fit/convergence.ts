// Whether the chains agree and hold enough information, and where they do not.
import { count } from '../output/text';
import { repeat } from '../turns';
import { cellName, type Cells, diagnose, located } from './cells';
import { monitoredCells } from './monitored';
import { parameterBlocks } from './parameters';
import { type DrawRange, type FitRecord, keptDraws, type Run } from './record';
import type { Steps } from './steps';

/** A value is null where it is undefined, as with too few draws. */
export interface Diagnostic {
  readonly parameter: string;
  readonly rhat: number | null;
  readonly essBulk: number | null;
  readonly essTail: number | null;
}

export interface Convergence {
  readonly converged: boolean;
  /** The verdict in a few sentences. */
  readonly message: string;
  /** The number of values that the verdict rests on. */
  readonly monitored: number;
  /** Those that are furthest from the target, worst first. */
  readonly worst: readonly Diagnostic[];
}

/** @internal A monitored cell's diagnostics. */
export interface Finding {
  /** Its position among all the monitored cells. */
  readonly cell: number;
  readonly rhat: number;
  readonly essBulk: number;
  readonly essTail: number;
  /** Roughly how many times as long the run must be for this cell to pass. */
  readonly shortfall: number;
  readonly passes: boolean;
}

const WORST_KEPT = 10;
const LEAST_DRAWS = 12;
const TOO_FEW = 'has not converged: it has too few draws to judge';
const SCREENED_DRAWS = 2000;
const RECHECK_FROM_SHORTFALL = 0.8;
const RECHECKED_AT_ONCE = 32;

/** @internal Diagnoses the monitored cells of a record. */
export class Monitor {
  readonly size: number;
  readonly allDraws: DrawRange;

  private constructor(
    private readonly parts: readonly Cells[],
    private readonly run: Run,
  ) {
    this.size = parts.reduce((sum, { indices }) => sum + indices.length, 0);
    this.allDraws = { first: 0, every: 1, count: keptDraws(run).count };
  }

  static *of({ definition, quantities, run }: FitRecord): Steps<Monitor> {
    return new Monitor(yield* monitoredCells(parameterBlocks(definition, quantities), definition), run);
  }

  /** The worst of `cells` (default: all), worst first, and any others with at least the shortfall `from`. */
  *examine(
    range: DrawRange,
    cells?: readonly number[],
    kept = WORST_KEPT,
    from = Infinity,
  ): Steps<Finding[]> {
    const wanted = cells && Int32Array.from(cells).sort();
    const inputs = [];
    let start = 0;
    for (const { block, indices } of this.parts) {
      const offset = start;
      start += indices.length;
      const own = wanted
        ?.filter((cell) => cell >= offset && cell < start)
        .map((cell) => indices[cell - offset]);
      if ((own ?? indices).length > 0) inputs.push(yield* located({ block, indices: own ?? indices }, range));
    }
    if (inputs.length === 0) return [];
    const { mean, rhat, essBulk, essTail, quantiles } = yield* diagnose(inputs, [0.05, 0.95]);
    const { until } = this.run;
    let findings: Finding[] = [];
    const prune = () => {
      findings.sort(
        (a, b) => Number(a.passes) - Number(b.passes) || b.shortfall - a.shortfall || a.cell - b.cell,
      );
      findings = findings.filter(({ shortfall }, rank) => rank < kept || shortfall >= from);
    };
    let pruneAt = 1000;
    yield* repeat(mean.length, 256, (at) => {
      const isFinite = Number.isFinite(mean[at]);
      // A fixed value, or a discrete one that all chains nearly always agree on, has nothing to converge.
      if (isFinite && quantiles[0][at] === quantiles[1][at]) return;
      const ess = Math.min(essBulk[at], Number.isNaN(essTail[at]) ? Infinity : essTail[at]);
      const shortfall = Math.max((rhat[at] - 1) / (until.rhat - 1), until.ess / ess);
      findings.push({
        cell: wanted ? wanted[at] : at,
        rhat: rhat[at],
        essBulk: essBulk[at],
        essTail: essTail[at],
        shortfall: Number.isFinite(shortfall) ? shortfall : Number.MAX_VALUE,
        passes: rhat[at] < until.rhat && ess >= until.ess,
      });
      if (findings.length < pruneAt) return;
      prune();
      pruneAt = 2 * findings.length + 1000;
    });
    prune();
    return findings;
  }

  nameOf(cell: number): string {
    let rest = cell;
    for (const { block, indices } of this.parts) {
      if (rest < indices.length) return cellName(block, indices[rest]);
      rest -= indices.length;
    }
    throw new RangeError(`No monitored cell ${cell}`);
  }
}

/**
 * Thinning only loses information, so a cell that passes with room to spare on thinned draws needs no closer
 * look. The others are diagnosed on all the draws, worst first, until one fails.
 */
function* screen(monitor: Monitor, chains: number): Steps<Finding[]> {
  const { allDraws } = monitor;
  const every = Math.floor((allDraws.count * chains) / SCREENED_DRAWS);
  const thinned = { first: 0, every, count: Math.floor(allDraws.count / every) };
  if (every < 2 || thinned.count < 100) return yield* monitor.examine(allDraws);
  const doubtful = yield* monitor.examine(thinned, undefined, WORST_KEPT, RECHECK_FROM_SHORTFALL);
  let worst: Finding[] = [];
  for (
    let start = 0;
    start < doubtful.length && worst.every(({ passes }) => passes);
    start += RECHECKED_AT_ONCE
  ) {
    const cells = doubtful.slice(start, start + RECHECKED_AT_ONCE).map(({ cell }) => cell);
    worst = [...worst, ...(yield* monitor.examine(allDraws, cells))];
    worst = worst.sort((a, b) => b.shortfall - a.shortfall).slice(0, WORST_KEPT);
  }
  return worst;
}

/** @internal The highest R-hat and the lowest effective sample size. */
export function extremes(findings: readonly Finding[]): { rhat: number; ess: number } {
  const defined = (values: number[]) => values.filter((value) => !Number.isNaN(value));
  return {
    rhat: Math.max(1, ...defined(findings.map(({ rhat }) => rhat))),
    ess: Math.min(...defined(findings.flatMap(({ essBulk, essTail }) => [essBulk, essTail]))),
  };
}

function advice({ ending, maxSweeps }: Run): string {
  return {
    samples: 'Resume it with more samples, or until it converges.',
    converged: '',
    maxSweeps: `It stopped at the cap of ${count(maxSweeps)} sweeps. Simplify the model, or resume it with a higher cap.`,
    maxSeconds: 'It stopped at the time limit. Resume it to go on.',
    interrupted: 'It was interrupted. Resume it to go on.',
  }[ending];
}

function described(monitor: Monitor, finding: Finding): string {
  const { rhat, ess } = extremes([finding]);
  const figures = Number.isFinite(ess)
    ? `R-hat ${rhat.toFixed(3)}, ESS ${count(Math.floor(ess))}`
    : 'not finite';
  return `${monitor.nameOf(finding.cell)} (${figures})`;
}

/** @internal The verdict, from the findings of a check of every monitored cell. */
export function verdict(monitor: Monitor, findings: readonly Finding[], run: Run): Convergence {
  const failures = findings.filter(({ passes }) => !passes);
  const target = `R-hat is below ${run.until.rhat} and ESS at least ${count(run.until.ess)}`;
  const worst = failures.slice(0, 3).map((finding) => described(monitor, finding));
  const orNull = (value: number) => (Number.isFinite(value) ? value : null);
  return {
    converged: failures.length === 0,
    message:
      failures.length === 0
        ? `Converged: ${target} for the ${count(monitor.size)} monitored values.`
        : `The fit has not converged, so do not rely on it until ${target}. ` +
          `Worst: ${worst.join('; ')}. ${advice(run)}`,
    monitored: monitor.size,
    worst: findings.slice(0, WORST_KEPT).map(({ cell, rhat, essBulk, essTail }) => ({
      parameter: monitor.nameOf(cell),
      rhat: orNull(rhat),
      essBulk: orNull(essBulk),
      essTail: orNull(essTail),
    })),
  };
}

/** @internal */
export function* assessConvergence(record: FitRecord): Steps<Convergence> {
  const { run, chains } = record;
  // An interrupted run has to end at once, with no time for a check.
  if (run.ending === 'interrupted' || keptDraws(run).count < LEAST_DRAWS) {
    const cause = run.ending === 'interrupted' ? 'is unfinished, and may not have converged' : TOO_FEW;
    const message = `The fit ${cause}. ${advice(run)}`;
    return { converged: false, message, monitored: 0, worst: [] };
  }
  const monitor = yield* Monitor.of(record);
  return verdict(monitor, yield* screen(monitor, chains.length), run);
}
