// A fit as all that follows sampling reads it: its record, and what is worked out from that once.
import type { ModelDefinition } from '../model/definition';
import type { Quantity } from '../spec/sampling';
import type { Block } from '../terms/views';
import { assessConvergence } from './convergence';
import { describeFit, runNotes } from './description';
import { parameterBlocks } from './parameters';
import { pooled } from './pooling';
import { type Convergence, type FitRecord, keptDraws, placeAmong, type Run } from './record';
import { requireDraws } from './selection';
import { alignSigns } from './signs';
import { runSliced, type WorkOptions } from './steps';
import { findWarnings } from './warnings';

export interface FittedModel {
  readonly record: FitRecord;
  readonly definition: ModelDefinition;
  readonly run: Run;
  readonly blocks: readonly Block[];
  readonly species: readonly string[];
  readonly levels: readonly string[];
  readonly parameters: readonly string[];
  /** The chains that it holds, and the draws in each. */
  readonly chains: number;
  readonly samples: number;
  readonly convergence: Convergence;
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

/** Takes over the record's draws, and aligns the signs of its factors unless told that they are aligned. */
export async function fittedModelOf(
  record: FitRecord,
  options: WorkOptions = {},
  isAligned = false,
): Promise<FittedModel> {
  if (!isAligned) await runSliced(alignSigns(record), options);
  const { definition, run } = record;
  const convergence = record.convergence ?? (await runSliced(assessConvergence(record), options));
  const warnings = Object.freeze(record.warnings ?? (await runSliced(findWarnings(record), options)));
  const blocks = parameterBlocks(definition, record.quantities, run);
  return {
    record: { ...record, convergence, warnings },
    definition,
    run: Object.freeze(run),
    blocks,
    species: Object.freeze([...definition.species]),
    levels: definition.levels.map(({ name }) => name),
    parameters: [...new Set(blocks.map(({ name }) => name))],
    chains: record.chains.length,
    samples: keptDraws(run).count,
    convergence,
    warnings,
    notes: runNotes(record, blocks),
  };
}

/** One of the core's quantities: chain after chain, padded and aligned. Never write to it. */
export function pooledQuantity({ record, run }: FittedModel, name: string): Quantity | undefined {
  requireDraws(record);
  const stored = record.quantities.find((quantity) => quantity.name === name);
  return stored && pooled(stored, run);
}

/** For each pooled draw of a quantity that grows with the sites, the matching draw of the others. */
export function siteDrawsOf({ run, chains, samples }: FittedModel): Int32Array {
  const { first, every, count } = placeAmong(keptDraws(run, true), keptDraws(run));
  const drawAt = (_: unknown, at: number) => Math.floor(at / count) * samples + first + (at % count) * every;
  return Int32Array.from({ length: chains * count }, drawAt);
}

/** What casts doubt on any result of a fit: the model's warnings, then the run's. */
export function allWarnings({ definition, convergence, warnings }: FittedModel): string[] {
  return [...definition.warnings, ...(convergence.converged ? [] : [convergence.message]), ...warnings];
}

export function printFit({ record, notes, convergence, warnings }: FittedModel): string {
  const warningLines = warnings.map((warning) => `Warning: ${warning}`);
  return [...describeFit(record), ...notes, convergence.message, ...warningLines].join('\n');
}
