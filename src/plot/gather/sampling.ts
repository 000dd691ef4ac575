// The pictures of how well the sampler did.
import { cellName, type Cells } from '../../fit/cells';
import { idleSelection, select } from '../../fit/selection';
import { runSliced } from '../../fit/steps';
import { count, counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { quote } from '../../text';
import { sortedBy } from '../../work/sorting';
import { type Pausable, repeat } from '../../work/turns';
import type { Trace } from '../draw/traces';
import { asList, type PlotOptions } from '../options';
import { type CellDiagnostic, chainsOf, diagnosticsOf, parameterLabel } from './diagnostics';
import { type PictureKind, sentences } from './figure';
import type { Results } from './results';

const TRACES = 6;

export const convergence: PictureKind = {
  options: [],
  obstacle: (fit) =>
    fit.convergence.monitored === 0
      ? 'The fit has too few draws to judge. Resume it with more samples.'
      : undefined,
  async gather(results) {
    const byParameter = new Map<string, { name: string; rhat: number[]; ess: number[] }>();
    for (const name of results.fit.blocks.map(parameterLabel))
      byParameter.set(name, { name, rhat: [], ess: [] });
    for (const { block, rhat, ess, isConstant } of await results.diagnostics()) {
      if (isConstant) continue;
      const group = byParameter.get(parameterLabel(block));
      group?.rhat.push(rhat);
      group?.ess.push(ess);
    }
    const parameters = [...byParameter.values()].filter(({ rhat }) => rhat.length > 0);
    if (parameters.length === 0) throw new InputError('No monitored value of this fit varies between draws.');
    return {
      title: 'Convergence of the chains',
      caption: sentences(
        'Rank-normalised split R-hat, and the lower of the bulk and tail effective sample sizes, of each monitored',
        'value. Their number is in brackets; where they are many, evenly spaced quantiles stand for them.',
        'Dashed lines are the limits.',
      ),
      content: { kind: 'convergence', data: { parameters, limits: results.fit.run.until } },
    };
  },
};

export const traces: PictureKind = {
  options: ['parameter', 'species', 'level'],
  async gather(results, options) {
    const { fit, work } = results;
    const { named, candidates, warnings } = await cellsAskedFor(results, options);
    const chosen = [
      ...named,
      ...(await runSliced(worstOf(candidates), work)).slice(0, Math.max(TRACES - named.length, 2)),
    ];
    if (chosen.length === 0) throw new InputError('No value of those parameters belongs to those species.');
    const drawn: Trace[] = [];
    for (const each of chosen) {
      const note = Number.isFinite(each.ess) ? `R-hat ${each.rhat.toFixed(3)}, ESS ${count(each.ess)}` : '';
      drawn.push({
        name: cellName(each.block, each.cell),
        note,
        chains: await runSliced(chainsOf(fit, each), work),
      });
    }
    return {
      title: 'Traces of the chains',
      caption: sentences(
        `The draws of ${counted(fit.chains, 'chain')} after warm-up, with their distributions at the right.`,
        chosen.length < named.length + candidates.length && "Shown are each parameter's worst-mixing values.",
        'Chains that have converged overlap, and show no trend.',
      ),
      content: { kind: 'traces', data: drawn },
      warnings,
    };
  },
};

/** The worst of each parameter first, so that a large one cannot crowd out the others. */
function worstOf(worstFirst: readonly CellDiagnostic[]): Pausable<CellDiagnostic[]> {
  const seen = new Map<unknown, number>();
  return sortedBy(worstFirst, ({ block, isConstant }) => {
    const rank = (seen.get(block) ?? 0) + 1;
    seen.set(block, rank);
    return isConstant ? Infinity : rank;
  });
}

async function cellsAskedFor(results: Results, options: PlotOptions) {
  const { fit, work } = results;
  const selection = { species: asList(options.species), level: options.level };
  const asked = asList(options.parameter);
  if (!asked && !selection.species && !selection.level)
    return { named: [], candidates: await results.diagnostics(), warnings: [] };

  const suits = fit.blocks.filter(
    ({ role, level, axes }) =>
      role !== undefined &&
      (!selection.level || level !== undefined) &&
      (!selection.species || axes.some(({ name }) => name === 'species')),
  );
  const [named, whole, all]: [CellDiagnostic[], Cells[], Cells[]] = [[], [], []];
  for (const name of new Set(asked ?? suits.map((block) => block.name))) {
    const [parameter] = name.split('[');
    const parts = await runSliced(select(fit.record, fit.blocks, [parameter], selection), work);
    all.push(...parts);
    if (name === parameter) whole.push(...parts);
    else named.push(...(await diagnosticsOf(fit, [await runSliced(cellNamed(name, parts), work)], work)));
  }
  return {
    named,
    candidates: await diagnosticsOf(fit, whole, work),
    warnings: idleSelection(all, selection),
  };
}

function* cellNamed(name: string, parts: readonly Cells[]): Pausable<Cells> {
  for (const { block, indices } of parts) {
    const found: number[] = [];
    yield* repeat(indices.length, 512, (at) => {
      if (found.length === 0 && cellName(block, indices[at]) === name) found.push(indices[at]);
    });
    if (found.length > 0) return { block, indices: Int32Array.from(found) };
  }
  const example = parts.flatMap(({ block, indices }) =>
    indices.length > 0 ? [cellName(block, indices[0])] : [],
  );
  const hint = example.length > 0 ? ` Name it as the summary does, such as ${quote(example[0])}.` : '';
  throw new InputError(`The fit has no value ${quote(name)}.${hint}`);
}
