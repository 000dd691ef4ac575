// R-hat and effective sample sizes of the monitored cells, held against a run's target.
import type { DrawRange } from '../spec/sampling';
import type { Block, Source } from '../terms/views';
import { repeat } from '../work/turns';
import { cellName, type Cells, diagnose, type Diagnostics, located, type LocatedCells } from './cells';
import { monitoredCells } from './monitored';
import { parameterBlocks } from './parameters';
import { type FitRecord, keptDraws, type Run } from './record';
import type { Steps } from './steps';

/** A monitored cell's diagnostics. */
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

export const WORST_KEPT = 10;

/** A check reads a block many times, and some blocks must first be derived from all the draws. */
function derivedOnce(block: Block): Block {
  let source: Source | undefined;
  return {
    ...block,
    *source() {
      return (source ??= yield* block.source());
    },
  };
}

/** Diagnoses the monitored cells of a record. */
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
    return new Monitor(
      yield* monitoredCells(parameterBlocks(definition, quantities, run).map(derivedOnce), definition),
      run,
    );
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

  /** Each chain's own diagnostics of one cell. */
  *byChain(cell: number, range: DrawRange, probabilities: readonly number[]): Steps<Diagnostics> {
    const { block, index } = this.placeOf(cell);
    const all = yield* located({ block, indices: Int32Array.of(index) }, range);
    const alone = (chain: number): LocatedCells => ({
      ...all,
      left: { ...all.left, chains: [all.left.chains[chain]] },
      right: all.right && { ...all.right, chains: [all.right.chains[chain]] },
    });
    return yield* diagnose([...all.left.chains.keys()].map(alone), probabilities);
  }

  placeOf(cell: number): { block: Block; index: number } {
    let rest = cell;
    for (const { block, indices } of this.parts) {
      if (rest < indices.length) return { block, index: indices[rest] };
      rest -= indices.length;
    }
    throw new RangeError(`No monitored cell ${cell}`);
  }

  nameOf(cell: number): string {
    const { block, index } = this.placeOf(cell);
    return cellName(block, index);
  }
}

/** The highest R-hat and the lowest effective sample size. */
export function extremes(findings: readonly Finding[]): { rhat: number; ess: number } {
  const defined = (values: number[]) => values.filter((value) => !Number.isNaN(value));
  return {
    rhat: Math.max(1, ...defined(findings.map(({ rhat }) => rhat))),
    ess: Math.min(...defined(findings.flatMap(({ essBulk, essTail }) => [essBulk, essTail]))),
  };
}
