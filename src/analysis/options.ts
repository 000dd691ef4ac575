// The options that the analyses share, and the rules that check them.
import { WORK_RULES } from '../fit/request-rules';
import type { WorkOptions } from '../fit/steps';
import type { ModelDefinition } from '../model/definition';
import { number, satisfying } from '../options/rules';

export interface AnalysisOptions extends WorkOptions {
  /** Uses at most this many draws, evenly spaced, to save time. Default: all. */
  readonly maxDraws?: number;
  /** Called with the share of the work that is done, from 0 to 1. */
  readonly onProgress?: (share: number) => void;
}

export interface SeededOptions extends AnalysisOptions {
  /** For new units and simulated responses. Default: the fit's seed. */
  readonly seed?: number;
}

export const DEFAULT_INTERVAL = 0.95;

export const positiveCount = number({ whole: true, min: 1, max: 2 ** 31 - 1 });

const progressRule = satisfying(
  'a function',
  (value): value is (done: number) => void => typeof value === 'function',
);

export const ANALYSIS_RULES = { ...WORK_RULES, maxDraws: positiveCount, onProgress: progressRule };

export const SEEDED_RULES = { ...ANALYSIS_RULES, seed: number({ whole: true, min: 0 }) };

export const intervalRule = satisfying(
  'a probability between 0 and 1, such as 0.9',
  (value): value is number => typeof value === 'number' && value > 0 && value < 1,
);

export function endsOf(interval: number): [number, number] {
  return [(1 - interval) / 2, (1 + interval) / 2];
}

/** The options for one stretch of a longer piece of work. */
export function during<Options extends AnalysisOptions>(options: Options, from: number, to: number): Options {
  const { onProgress } = options;
  if (!onProgress) return options;
  const scaled = (share: number): void => {
    onProgress(from + share * (to - from));
  };
  return { ...options, onProgress: scaled };
}

const CELL_BUDGET = 3e7;
const LEAST_DRAWS = 400;

/** The draws for an analysis that visits every site and species in each, and would take minutes with them all. */
export function drawsOverCells({ sites, species }: ModelDefinition): number {
  return Math.max(LEAST_DRAWS, Math.floor(CELL_BUDGET / (sites.length * species.length)));
}
