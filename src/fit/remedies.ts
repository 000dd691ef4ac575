// What to change in a model or a run whose chains will not converge. docs/fitting.md lists the same causes.
import { estimatesNoise, familyOfSpecies, isNoise, PARAMETERS, REGRESSIONS } from '../families';
import { columnOf, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { count, counted } from '../output/text';
import { repeat } from '../work/turns';
import type { Finding, Monitor } from './monitor';
import type { FitRecord } from './record';
import { moreFactors } from './spare-factors';
import type { Steps } from './steps';

export interface Symptoms {
  readonly record: FitRecord;
  readonly monitor: Monitor;
  /** Worst first. */
  readonly failures: readonly Finding[];
  readonly hasModes: boolean;
}

/** A variance this many times the mean is more than covariates commonly explain. */
const OVERDISPERSION = 5;
/** A dispersion whose 95% quantile is this many times its 5% quantile is not told from 0. */
const VANISHING = 30;
const LEAST_ACCEPTANCE = 0.4;
const SHORT_WARMUP = 100;
/** Above this, the core seldom proposes a new range for a Full level. */
const MOST_FULL_UNITS = 1400;

function isOverdispersed(counts: Float64Array): boolean {
  const { mean, sd } = moments(counts);
  return sd ** 2 > OVERDISPERSION * mean;
}

function* forOverdispersion({ kind, spec }: ModelDefinition): Steps<string[]> {
  const overdispersed: string[] = [];
  yield* repeat(spec.species.length, 2 * spec.responses.rows, (j) => {
    const family = familyOfSpecies(spec.species[j]);
    const wider = family.response === 'count' && family.ifOverdispersed;
    const hasOwnNoise = estimatesNoise(spec.species[j]);
    if (wider && !hasOwnNoise && isOverdispersed(columnOf(spec.responses, j))) overdispersed.push(wider);
  });
  if (overdispersed.length === 0) return [];
  return [
    `The counts of ${overdispersed.length} species vary far more than a Poisson allows. ` +
      `Use the family "${overdispersed[0]}"${kind === 'classic' ? ' of community()' : ''}.`,
  ];
}

function* forVanishingNoise({ record, monitor, failures }: Symptoms): Steps<string[]> {
  const { kind, spec } = record.definition;
  if (kind === 'classic') return [];
  const [{ name, noise }] = PARAMETERS.filter(isNoise);
  const noisy = failures.filter(({ cell }) => monitor.placeOf(cell).block.name === name);
  if (noisy.length > 0 && spec.levels.some(({ loadings }) => loadings.kind === 'cholesky'))
    return [
      `In a Gaussian mglmm the data do not tell ${name} from sigmas_species. Use gllvm() or community().`,
    ];
  for (const { cell } of noisy) {
    const [low, high] = (yield* monitor.byChain(cell, monitor.allDraws, [0.05, 0.95])).quantiles;
    // A jsdm states it as an sd, and an hmsc as a variance.
    if ((Math.max(...high) / Math.min(...low)) ** (kind === 'jsdm' ? 2 : 1) < VANISHING) continue;
    const { block, index } = monitor.placeOf(cell);
    const { ifOverdispersed: wider } = familyOfSpecies(
      spec.species[block.axes[0].positions?.[index] ?? index],
    );
    const change = wider
      ? `Use the family "${wider}"`
      : `Give ${name} a prior that keeps it from 0, such as ${noise.firmerPrior[kind]}`;
    return [`${monitor.nameOf(cell)} comes near 0, where the chains move slowly. ${change}.`];
  }
  return [];
}

/** A level is suspect if its own values fail. Modes show in the coefficients too, so then all levels are. */
function forLevels({ record, monitor, failures, hasModes }: Symptoms): string[] {
  const { definition, chains } = record;
  const failing = failures.map(({ cell }) => monitor.placeOf(cell).block);
  const blamesAll = hasModes && failing.every(({ level }) => level === undefined);
  const ranked: string[] = [];
  const remedies: string[] = [];
  for (const [at, { name }] of definition.levels.entries()) {
    const own = failing.filter(({ level }) => level === name);
    if (own.length === 0 && !blamesAll) continue;
    const { loadings, covariates, space, units } = definition.spec.levels[at];
    if (space?.method === 'Full' && units > MOST_FULL_UNITS)
      remedies.push(`The range of ${name} moves slowly with so many units. Give it sMethod: "NNGP".`);
    if (loadings.kind === 'shrinkage' && !covariates) ranked.push(name);
    if (loadings.kind === 'triangular') {
      remedies.push(
        `A gllvm ties its ${counted(chains[0].factors[at], 'factor')} to the first species, which can make modes. ` +
          'Fit the model with community(), or try another D.',
      );
    }
    const more = hasModes ? moreFactors(definition, at) : undefined;
    if (more) remedies.push(`With too few factors, chains disagree on which patterns to leave out. ${more}`);
  }
  if (ranked.length === 0) return remedies;
  return [
    `The ranked shrinkage prior of ${ranked.join(' and ')} often has many modes. ` +
      `Give ${ranked.length > 1 ? 'those levels' : 'that level'} prior: "exchangeable", or fit the model with community().`,
    ...remedies,
  ];
}

const longerWarmup = ({ run }: FitRecord): string =>
  `Fit again with a longer warmup than ${count(run.warmup)}, since resuming does not tune the sampler.`;

/** Even a short run shows this. */
export function forLowAcceptance(record: FitRecord): string[] {
  const { id, acceptance } = record.chains.reduce((lowest, chain) =>
    chain.acceptance < lowest.acceptance ? chain : lowest,
  );
  if (!(acceptance < LEAST_ACCEPTANCE)) return [];
  return [
    `Chain ${id + 1} accepts only ${Math.round(100 * acceptance)}% of its steps. ${longerWarmup(record)}`,
  ];
}

function forVaguePriors({ monitor, failures }: Symptoms): string[] {
  const { name } = monitor.placeOf(failures[0].cell).block;
  const isOwnPrior = [
    ...PARAMETERS.filter(({ noise, extent }) => !noise && !extent).map((each) => each.name),
    ...REGRESSIONS.map(({ effects }) => effects),
    'cor_preds',
    'sigmas_preds',
  ].includes(name);
  return isOwnPrior
    ? [`The data say little about ${name}. Give it a firmer prior, or use a model without it.`]
    : [];
}

/** Each is a cause and what to do about it. The likeliest comes first. */
export function* findRemedies(symptoms: Symptoms): Steps<string[]> {
  const changes = [
    ...(yield* forOverdispersion(symptoms.record.definition)),
    ...(yield* forVanishingNoise(symptoms)),
    ...forLevels(symptoms),
    ...forVaguePriors(symptoms),
  ];
  const { record } = symptoms;
  if (record.run.warmup < SHORT_WARMUP) return [...changes, `The warm-up was short. ${longerWarmup(record)}`];
  return changes.length > 0 ? changes : forLowAcceptance(record);
}
