// How well point predictions match the responses, species by species.
import { responseKind, RESPONSES } from '../families';
import type { FittedModel } from '../fit/fitted-model';
import { columnOf, type Matrix, moments, zeros } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { fittedSites, type NewSites } from '../model/new-sites/matrices';
import { options as optionsRule } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { inTurns, type Pausable, repeat } from '../work/turns';
import { measuresOf, type SpeciesPredictions } from './measures';
import { ANALYSIS_RULES, type AnalysisOptions } from './options';
import { type Placement, Posterior, responsesOf } from './posterior';
import { predictSites } from './predict-sites';
import type { Evaluation, MeasureName } from './results';
import { strided, tabular } from './tabular';

/** Each is sites × species. */
export type PointPredictions = Record<keyof SpeciesPredictions, Matrix>;

const ORDER: readonly MeasureName[] = [
  'RMSE',
  'R2',
  'AUC',
  'TjurR2',
  'SR2',
  'O.AUC',
  'O.TjurR2',
  'O.RMSE',
  'C.SR2',
  'C.RMSE',
];

/** @internal Posterior means, but medians of counts and amounts, whose mean a few draws can carry off. */
export async function pointPredictions(
  posterior: Posterior,
  sites: NewSites,
  placement: Placement,
  options: AnalysisOptions,
): Promise<PointPredictions> {
  const species = posterior.definition.spec.species.map(responseKind);
  const hasTwoParts = species.some((kind) => kind !== 'binary' && RESPONSES[kind].hasZeros);
  const kinds = hasTwoParts ? (['expected', 'presence', 'whenPresent'] as const) : (['expected'] as const);
  const probabilities = species.some((kind) => RESPONSES[kind].hasLogLink) ? [0.5] : [];
  const { width, mean, quantiles } = await predictSites(
    posterior,
    sites,
    { kinds, probabilities, withVisits: true, ...placement },
    options,
  );
  const part = async (kind: number, takesMedian: boolean): Promise<Matrix> => {
    const matrix = zeros(sites.sites.length, species.length);
    const fillColumn = (j: number): void => {
      const values = takesMedian && RESPONSES[species[j]].hasLogLink ? quantiles[0] : mean;
      columnOf(matrix, j).set(strided(values, kind * species.length + j, width));
    };
    await inTurns(repeat(matrix.columns, 16 * matrix.rows, fillColumn), options.signal);
    return matrix;
  };
  const expected = await part(0, true);
  if (!hasTwoParts) return { expected, presence: expected, whenPresent: expected };
  return { expected, presence: await part(1, false), whenPresent: await part(2, true) };
}

/** @internal `measuresAt` gives those of one species. */
export function* measure(
  { species }: ModelDefinition,
  measuresAt: (species: number) => Pausable<Map<MeasureName, number>>,
): Pausable<Evaluation['measures']> {
  const bySpecies: Map<MeasureName, number>[] = [];
  for (const j of species.keys()) bySpecies.push(yield* measuresAt(j));
  return ORDER.filter((name) => bySpecies.some((measures) => measures.has(name))).map((name) => ({
    name,
    values: bySpecies.map((measures) => measures.get(name) ?? NaN).map((x) => (Number.isNaN(x) ? null : x)),
  }));
}

function measuresTable(species: readonly string[], measures: Evaluation['measures']): ResultTable {
  const means = measures.flatMap(({ name, values }) => {
    const { count, mean } = moments(Float64Array.from(values, (value) => value ?? NaN));
    return count > 0 ? `${name} ${mean.toFixed(2)}` : [];
  });
  const summary = [
    `Means over species: ${means.join(', ')}.`,
    'These are of the fitted sites, and flatter the model. Cross-validation tells how well it predicts.',
  ];
  return new ResultTable([{ name: 'species', values: species }, ...measures], [], summary);
}

/** The fit to the data that the model has seen. `crossValidate` tells how well it predicts. */
export async function evaluate(fit: FittedModel, options: AnalysisOptions = {}): Promise<Evaluation> {
  const given = optionsRule(ANALYSIS_RULES).check(options, '');
  const { definition } = fit;
  const responses = await inTurns(responsesOf(definition, 'Measuring the fit'), given.signal);
  const posterior = new Posterior(fit, given);
  const { expected, presence, whenPresent } = await pointPredictions(
    posterior,
    fittedSites(definition),
    {},
    given,
  );
  const measuresAt = (j: number) =>
    measuresOf(responseKind(definition.spec.species[j]), columnOf(responses, j), {
      expected: columnOf(expected, j),
      presence: columnOf(presence, j),
      whenPresent: columnOf(whenPresent, j),
    });
  const measures = await inTurns(measure(definition, measuresAt), given.signal);
  return tabular({ species: [...definition.species], measures }, () =>
    measuresTable(definition.species, measures),
  );
}
