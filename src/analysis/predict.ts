// Predictions at the fitted sites or at new ones, held in memory.
import { REGRESSIONS } from '../families';
import type { FittedModel } from '../fit/fitted-model';
import type { ModelDefinition } from '../model/definition';
import { table } from '../model/inputs/rules';
import type { NewSitesInput } from '../model/new-sites/input';
import { fittedSites } from '../model/new-sites/matrices';
import { type SiteBlock, SiteReader } from '../model/new-sites/reader';
import { unobservedAsNew } from '../model/new-sites/known-units';
import { options as optionsRule, type Rule, satisfying } from '../options/rules';
import { Findings } from '../output/findings';
import { ResultTable } from '../output/result-table';
import { InputError } from '../support/errors';
import type { TableInput } from '../table';
import { buildTable } from '../table/from-memory';
import { checkMemory } from '../work/limits';
import { inTurns, type Pausable, pause, splitRows } from '../work/turns';
import {
  BlockPredictor,
  FORM_RULES,
  type PredictedValues,
  type PredictionForm,
  type SummaryName,
} from './block-predictor';
import { observedMatrix } from './observed';
import { during, positiveCount } from './options';
import { fitFor } from './prediction-types';
import type { Prediction } from './results';
import { drawArray, strided, tabular } from './tabular';

/** Without any table of new sites, the prediction is for the fitted ones. */
export interface PredictOptions extends NewSitesInput, PredictionForm {
  /** Species that were recorded at these sites, a column each. A gap is a species that was not looked for. */
  readonly Yc?: TableInput;
  /** Steps per draw of the sampler that conditions on `Yc`. Default 10. */
  readonly steps?: number;
}

/** @internal The arguments that hold a row per site, and those that hold a table per level. */
export const SITE_TABLES = [
  'XData',
  'data',
  'studyDesign',
  'XRRRData',
  ...REGRESSIONS.map(({ table }) => table),
  'Loff',
] as const;
/** @internal */
export const LEVEL_TABLES = ['coordinates', 'distances', 'xData'] as const;

/** @internal */
export function ruleForEach<Key extends string, Value>(keys: readonly Key[], rule: Rule<Value>) {
  return Object.fromEntries(keys.map((key) => [key, rule])) as Record<Key, Rule<Value>>;
}

const ROW_BYTES = 48;
/** Few enough to read between two turns of the event loop. */
const BLOCK_ROWS = 4096;
const SITE_ARGUMENTS = [...SITE_TABLES, ...LEVEL_TABLES, 'Ntrials'] as const;
const checkedByNewSites = satisfying('data', (value): value is unknown => value !== undefined);
const rule = optionsRule({
  ...FORM_RULES,
  ...ruleForEach(SITE_ARGUMENTS, checkedByNewSites),
  Yc: table,
  steps: positiveCount,
});

/** @internal A row per site and draw, or per site and species with intervals, or else per site. */
export function predictionTable(
  sites: readonly string[],
  species: readonly string[],
  { summaries, draws }: PredictedValues,
  notes: readonly string[] = [],
): ResultTable {
  const { values: mean } = summaries[0];
  const { values: centre } = summaries.find(({ name }) => name === 'median') ?? summaries[0];
  const repeated = (times: number) => ({
    name: 'site',
    values: sites.flatMap((site) => Array<string>(times).fill(site)),
  });
  if (draws.length > 0) {
    const count = draws.length / mean.length;
    const byRow = (value: (site: number, draw: number) => number) =>
      Float64Array.from({ length: sites.length * count }, (_, row) =>
        value(Math.floor(row / count), row % count),
      );
    const columns = species.map((name, j) => ({
      name,
      values: byRow((site, draw) => draws[draw * mean.length + site * species.length + j]),
    }));
    return new ResultTable(
      [repeated(count), { name: 'draw', values: byRow((_, draw) => draw + 1) }, ...columns],
      notes,
    );
  }
  const columns = summaries.some(({ name }) => name === 'lower')
    ? [repeated(species.length), { name: 'species', values: sites.flatMap(() => species) }, ...summaries]
    : [
        { name: 'site', values: sites },
        ...species.map((name, j) => ({ name, values: strided(centre, j, species.length) })),
      ];
  return new ResultTable(columns, notes);
}

interface SiteSource {
  readonly names: readonly string[];
  readonly findings: Findings;
  /** The most sites that a block should have. */
  readonly blockRows: number;
  readonly block: (first: number, end: number) => Promise<SiteBlock>;
}

function ofFit(definition: ModelDefinition, signal?: AbortSignal): SiteSource {
  const names = definition.sites;
  const block = async () => {
    const sites = await inTurns(unobservedAsNew(definition, fittedSites(definition)), signal);
    return { names, complete: [...names.keys()], sites };
  };
  return { names, findings: new Findings(), blockRows: Infinity, block };
}

/** Turns large arrays into tables a little at a time. What is not one table is left for the reader to judge. */
function* withTablesBuilt(input: NewSitesInput): Pausable<NewSitesInput> {
  const built: Record<string, unknown> = { ...input };
  for (const key of SITE_TABLES.filter((each) => each in input)) {
    try {
      built[key] = yield* buildTable(input[key], key);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return built;
}

async function ofTables(
  definition: ModelDefinition,
  tables: NewSitesInput,
  signal?: AbortSignal,
): Promise<SiteSource> {
  const reader = new SiteReader(definition);
  const built = await inTurns(withTablesBuilt(tables), signal);
  await pause(signal);
  const input = reader.align(built);
  const block = async (first: number, end: number) => {
    const read = await inTurns(reader.block(input, first, end), signal);
    if (end === input.names.length) reader.finish();
    return read;
  };
  return { names: input.names, findings: reader.remarks, blockRows: BLOCK_ROWS, block };
}

export async function predict(whole: FittedModel, options: PredictOptions = {}): Promise<Prediction> {
  const { Yc, steps, ...given } = rule.check(options, '');
  const { signal, interval } = given;
  const fit = fitFor(whole, given.type);
  await pause(signal);
  const { definition } = fit;
  const { species } = definition;
  const tables = SITE_ARGUMENTS.filter((key) => key in given).map((key) => [key, given[key]] as const);
  const source =
    tables.length > 0
      ? await ofTables(definition, Object.fromEntries(tables), signal)
      : ofFit(definition, given.signal);
  const { names, findings } = source;
  if (steps !== undefined && !Yc) findings.warn('steps changed nothing, since it is for Yc. Leave it out.');
  const rows = names.length * ((interval === undefined ? 1 : 3) + (given.median ? 1 : 0));
  checkMemory(
    'A prediction this large, unless predictFile makes it,',
    0,
    rows * (8 * species.length + ROW_BYTES),
  );
  await pause(signal);
  const predictor = new BlockPredictor(fit, given);
  const target = predictor.allocate(names.length);
  // Sites that share a unit are conditioned together.
  const blockRows = Yc ? Infinity : source.blockRows;
  for (let first = 0; first < names.length; first += blockRows) {
    const end = Math.min(first + blockRows, names.length);
    const block = await source.block(first, end);
    const observed =
      Yc && block.complete.length > 0 ? observedMatrix(definition, block, Yc, findings) : undefined;
    const stretch = during(given, first / names.length, end / names.length);
    await predictor.predict(block, { target, first, observed, steps }, stretch);
  }
  const summaries: Record<'mean', number[][]> & Partial<Record<SummaryName, number[][]>> = { mean: [] };
  for (const { name, values } of target.summaries)
    summaries[name] = await inTurns(splitRows(values, species.length), signal);
  const report = predictor.report(findings);
  const shown = [...(tables.length > 0 ? report.notes : []), ...report.warnings];
  return tabular(
    {
      type: given.type ?? 'expected',
      sites: [...names],
      species: [...species],
      ...summaries,
      ...(interval !== undefined && { interval }),
      ...(given.draws && {
        draws: drawArray([predictor.posterior.draws, names.length, species.length], target.draws),
      }),
      ...report,
    },
    () => predictionTable(names, species, target, shown),
  );
}
