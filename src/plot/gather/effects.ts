// The pictures of coefficients: each species', and what its traits predict.
import { REGRESSIONS } from '../../families';
import type { FittedModel } from '../../fit/fitted-model';
import { indexAmong, speciesAmong } from '../../fit/selection';
import { PART_SUFFIXES } from '../../model/definition/parts';
import { INTERCEPT } from '../../model/inputs/design';
import { InputError } from '../../support/errors';
import { quote } from '../../text';
import { type EffectsData, signOf } from '../draw/effects';
import { percent } from '../draw/text';
import { tipOrder, type TreeShape } from '../draw/tree';
import { asList, DEFAULT_SUPPORT, type PlotOptions } from '../options';
import { type Coefficients, effectsName, traitEffectsName, withoutIntercept } from './coefficients';
import { type PictureKind, sentences, subjectOf } from './figure';

const MOST_INTERVAL_COLUMNS = 8;

const SUBJECTS = new Map<string, string>(REGRESSIONS.map(({ effects, noun }) => [effects, noun]));
const OF_PARTS = Object.values(PART_SUFFIXES).map((suffix) => `Beta${suffix}`);

export const hasTraits = (fit: FittedModel): boolean => (fit.definition.traits?.terms.length ?? 0) > 0;

/** The parameters that `effects` can show. */
export function effectParameters(fit: FittedModel): string[] {
  return [effectsName(fit), ...SUBJECTS.keys(), ...OF_PARTS].filter((name) => fit.parameters.includes(name));
}

export const isOfPart = (parameter: string): boolean => OF_PARTS.includes(parameter);

export const effects: PictureKind = {
  options: ['species', 'covariate', 'support', 'style', 'parameter'],
  obstacle: (fit) => (effectParameters(fit).length === 0 ? 'The model has no covariates.' : undefined),
  async gather(results, options) {
    const { fit } = results;
    const known = effectParameters(fit);
    const [parameter, ...more] = asList(options.parameter) ?? known.slice(0, 1);
    if (more.length > 0 || !known.includes(parameter)) {
      throw new InputError(
        `For the effects of this fit, the parameter must be ${known.map(quote).join(' or ')}.`,
      );
    }
    if (results.second && isOfPart(parameter))
      return effects.gather(results.second, { ...options, parameter: undefined });
    const support = options.support ?? DEFAULT_SUPPORT;
    const all = await results.coefficients(parameter, support);
    const terms = parameter === effectsName(fit) ? (await results.effects(support)).terms : [];
    const columns = columnsAskedFor(all, options, terms);
    const isPerSd = columns.every((column) => terms.some((term) => term === column));
    const rows = speciesAmong(all.rows, asList(options.species));
    const tree = treeOf(
      fit,
      rows.map((row) => all.rows[row]),
    );
    const clear = columns.map(({ effects }) => rows.filter((row) => signOf(effects[row]) !== 0).length);
    const { name: leading, effects: first } = columns[clear.indexOf(Math.max(...clear))];
    const order = tree
      ? tipOrder(tree)
      : [...rows.keys()].sort((a, b) => first[rows[b]].mean - first[rows[a]].mean);
    const data = {
      ...arranged(
        all,
        columns,
        order.map((at) => rows[at]),
        options,
      ),
      rowsAreSpecies: true,
      label: isPerSd ? 'Effect on the linear predictor' : 'Coefficient',
      areComparable: isPerSd,
      tree: tree && { ...tree, tips: order.map((at) => tree.tips[at]) },
    };
    return {
      title: `Effects of the covariates on ${SUBJECTS.get(parameter) ?? subjectOf(fit) ?? 'each species'}`,
      caption: sentences(
        howToRead(data, isPerSd ? 'effect' : `coefficient (${parameter})`),
        columns.some((column) => terms.some((term) => term === column && term.perSd)) &&
          'The effect of a numeric covariate is per standard deviation.',
        columns.some(({ name }) => name.endsWith(' (curvature)')) &&
          'A curve has a trend, and a curvature that is negative if it bends down, as a hump does.',
        rows.length > 1 &&
          `Species are in the order of ${tree ? 'their phylogeny' : `their ${leading} effect`}.`,
      ),
      content: { kind: 'effects', data },
    };
  },
};

export const traits: PictureKind = {
  options: ['covariate', 'support', 'style'],
  obstacle: (fit) =>
    hasTraits(fit) && fit.parameters.includes(traitEffectsName(fit)) ? undefined : 'The model has no traits.',
  async gather(results, options) {
    const parameter = traitEffectsName(results.fit);
    const all = await results.coefficients(parameter, options.support ?? DEFAULT_SUPPORT);
    const rows = [...all.rows.keys()].filter((row) => all.rows[row] !== INTERCEPT);
    // A trait's effect on the intercept is a finding too, so every column is shown.
    const columns = asList(options.covariate) ? columnsAskedFor(all, options) : all.columns;
    const data = { ...arranged(all, columns, rows, options), rowsAreSpecies: false, label: 'Coefficient' };
    return {
      title: 'Effects of the traits on responses to the covariates',
      caption: sentences(
        howToRead(data, `coefficient (${parameter})`),
        'A positive effect means that species with a higher value of the trait (row) respond more positively to',
        'the covariate (column).',
      ),
      content: { kind: 'effects', data },
    };
  },
};

/** The `terms` stand in for the columns of X that they are made from, unless one of those is named. */
function columnsAskedFor(
  { columns }: Coefficients,
  options: PlotOptions,
  terms: Coefficients['columns'] = [],
): Coefficients['columns'] {
  const all = [...terms, ...columns.filter(({ name }) => !terms.some((term) => term.name === name))];
  const names = all.map(({ name }) => name);
  const named = asList(options.covariate)?.flatMap((name) => {
    const parts = terms.filter((term) => [`${name} (trend)`, `${name} (curvature)`].includes(term.name));
    return parts.length > 0 ? parts : all[indexAmong(name, names, 'covariate')];
  });
  return named ?? (terms.length > 0 ? terms : withoutIntercept(columns));
}

function arranged(
  all: Coefficients,
  columns: Coefficients['columns'],
  rows: readonly number[],
  options: PlotOptions,
): Omit<EffectsData, 'rowsAreSpecies' | 'label'> {
  return {
    rows: rows.map((row) => all.rows[row]),
    columns: columns.map(({ name, effects }) => ({ name, effects: rows.map((row) => effects[row]) })),
    threshold: options.support ?? DEFAULT_SUPPORT,
    style: options.style ?? (columns.length <= MOST_INTERVAL_COLUMNS ? 'intervals' : 'grid'),
  };
}

function treeOf({ definition }: FittedModel, species: readonly string[]): TreeShape | undefined {
  const { prior } = definition.spec.fixed;
  const phylogeny = prior.kind === 'hierarchical' ? prior.phylogeny : undefined;
  if (phylogeny?.kind !== 'tree' || species.length < 2) return undefined;
  const tipOf = new Map(definition.species.map((name, j) => [name, phylogeny.tips[j]]));
  return { ...phylogeny, tips: species.map((name) => tipOf.get(name) ?? 0) };
}

function howToRead({ style, threshold }: EffectsData, what: string): string {
  const rule = `a posterior probability of at least ${percent(threshold)}`;
  return style === 'grid'
    ? `A cell is coloured where the sign of the ${what} has ${rule}.`
    : `Posterior means and ${percent(2 * threshold - 1)} credible intervals of each ${what}, on the ` +
        `scale of the linear predictor. Colour marks those whose sign has ${rule}.`;
}
