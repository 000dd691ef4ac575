// The named parameters of a fit: which of the core's quantities each one shows, and how.
import {
  type FamilyParameter,
  firstOfEachPool,
  PARAMETERS,
  type Regression,
  REGRESSIONS,
  settingOf,
} from '../families';
import type { ModelDefinition } from '../model/definition';
import { PART_SUFFIXES, secondModel } from '../model/definition/parts';
import { coefficientNames, curveTerms } from '../model/definition/lookup';
import type { StoredQuantity } from '../spec/sampling';
import type { SpeciesSpec } from '../spec/spec';
import { fixedTerm, groupTerm, levelTerm } from '../terms';
import type { AxisName, StoredDraws } from '../terms/term';
import { type Block, type Labels, numbered, view } from '../terms/views';
import { partQuantities } from './part-quantities';
import { keptDraws, placeAmong, type Run } from './record';

interface Context {
  readonly definition: ModelDefinition;
  readonly stored: ReadonlyMap<string, StoredQuantity>;
  readonly species: Labels;
  readonly coefficient: Labels;
}

interface Showing extends Pick<Block, 'role' | 'symmetric'> {
  /** Default: the core's name. */
  readonly as?: string;
  readonly order?: readonly number[];
}

/** No block if the fit lacks the quantity, or if it would have no cells. */
function show({ stored }: Context, name: string, labels: readonly Labels[], showing: Showing = {}): Block[] {
  const quantity = stored.get(name);
  if (!quantity || labels.some((axis) => axis.labels.length === 0)) return [];
  const { as = name, order, role, symmetric } = showing;
  return [{ name: as, role, ...view(quantity, labels, order), symmetric }];
}

const MAIN = { role: 'main' } as const;

/** Where a front end has its own name for one of the core's quantities, or its own order of the axes. */
function aliasesOf({ kind, classic }: ModelDefinition): Partial<Record<string, Showing>> {
  if (kind !== 'classic') return kind === 'jsdm' ? { Beta: { as: 'betas' } } : {};
  const Gamma = classic?.hasTraits ? { as: 'paramTr' } : { as: 'means', order: [0] };
  return { Beta: { as: 'paramX', order: [1, 0] }, Gamma, V: { as: 'sigma' } };
}

function storedDraws(context: Context, run: Run, whole: Context): StoredDraws {
  const { definition, stored, species, coefficient } = context;
  const labels: Record<AxisName, Labels> = {
    species,
    coefficient,
    trait: { name: 'trait', labels: definition.traits?.columns ?? [] },
    curve: { name: 'curve', labels: curveTerms(definition.covariates).map(({ label }) => label) },
    switch: { name: 'switch', labels: switchLabels(definition).map((pair) => pair.join(',')) },
    rank: { name: 'rank', labels: coefficient.labels.slice(definition.covariates.columns.length) },
    reducedCovariate: { name: 'covariate', labels: definition.reducedRank?.columns ?? [] },
    group: { name: 'group', labels: definition.siteGroups?.labels ?? [] },
  };
  return {
    stored,
    labels,
    levels: definition.levels.map(({ name, covariates = [''], units }) => ({
      name,
      covariate: { name: 'covariate', labels: covariates },
      unit: { name: definition.kind === 'jsdm' ? 'site' : 'unit', labels: units },
    })),
    whole: { spec: whole.definition.spec, stored: whole.stored },
    rangeOf: ({ growsWithSites }) => placeAmong(keptDraws(run, growsWithSites), keptDraws(run)),
    asStored: (...draws) =>
      draws.flatMap(([name, axes, role]) => {
        const symmetric = (axes.length === 2 && axes[0] === axes[1]) || undefined;
        const shown = axes.map((axis) => labels[axis]);
        return show(context, name, shown, { role, symmetric, ...aliasesOf(definition)[name] });
      }),
  };
}

function familyBlocks(context: Context): Block[] {
  const { definition } = context;
  const { species } = definition.spec;
  const speciesWith = (holds: (spec: SpeciesSpec) => boolean): Labels => {
    const positions = species.flatMap((spec, j) => (holds(spec) ? [j] : []));
    return { name: 'species', labels: positions.map((j) => definition.species[j]), positions };
  };
  const constants = (parameter: FamilyParameter): Block[] => {
    // The sd of the classic model's normal family is fixed, and its name is taken by the covariance of the niches.
    if (definition.kind === 'classic' && parameter.noise) return [];
    if (parameter.extent) {
      // The first cut point is 0, and so is not among the draws.
      const labels = (definition.classes ?? []).slice(2).map((_, k) => String(k + 2));
      return show(
        context,
        parameter.drawName,
        parameter.extent === 'vector' ? [{ name: 'class', labels }] : [],
        MAIN,
      );
    }
    const kindIn = (spec: SpeciesSpec) => settingOf(spec, parameter)?.kind;
    const owners = speciesWith((spec) => kindIn(spec) === 'estimated' || kindIn(spec) === 'fixed');
    const role = species.some((spec) => kindIn(spec) === 'estimated') ? 'main' : undefined;
    return show(context, parameter.drawName, [owners], { as: parameter.name, role });
  };
  const sharedScales = (parameter: FamilyParameter): Block[] => {
    const firsts = firstOfEachPool(species, parameter);
    const positions = [...firsts.keys()].filter((pool) => settingOf(species[firsts[pool]], parameter));
    const family = {
      name: 'family',
      labels: positions.map((pool) => definition.families[firsts[pool]]),
      positions,
    };
    return show(context, `${parameter.drawName}Scale`, [family], { ...MAIN, as: `${parameter.name}Scale` });
  };
  const effects = ({ key, covariates, effects: name }: Regression): Block[] => {
    const covariate = { name: 'covariate', labels: definition[covariates]?.columns ?? [] };
    return show(context, name, [covariate, speciesWith((spec) => spec[key]?.kind === 'covariate')], MAIN);
  };
  return [
    ...PARAMETERS.flatMap(constants),
    ...PARAMETERS.flatMap(sharedScales),
    ...REGRESSIONS.flatMap(effects),
  ];
}

/** One label per switch of XSelect: the columns that it controls, then its group of species. */
export function switchLabels({ spec, covariates, selectionGroups }: ModelDefinition): [string, string][] {
  return (spec.fixed.selection ?? []).flatMap(({ columns, probabilities }, entry) => {
    const controlled = Array.from(columns, (column) => covariates.columns[column]).join(' + ');
    const groups = selectionGroups?.[entry] ?? numbered('group', probabilities.length).labels;
    return groups.map((group): [string, string] => [controlled, group]);
  });
}

function contextOf(definition: ModelDefinition, quantities: readonly StoredQuantity[]): Context {
  return {
    definition,
    stored: new Map(quantities.map((quantity) => [quantity.name, quantity])),
    species: { name: 'species', labels: definition.species },
    coefficient: { name: 'covariate', labels: coefficientNames(definition) },
  };
}

function blocksOf(context: Context, run: Run, whole = context): Block[] {
  const { spec } = context.definition;
  const draws = storedDraws(context, run, whole);
  return [
    ...fixedTerm(spec).blocks(draws),
    ...familyBlocks(context),
    ...(groupTerm(spec)?.blocks(draws) ?? []),
    ...spec.levels.flatMap((_, r) => levelTerm(spec, r).blocks(draws)),
  ];
}

/** Those of a second predictor are what a model of its own would show of its draws, under longer names. */
function secondBlocks(whole: Context, quantities: readonly StoredQuantity[], run: Run): Block[] {
  const second = secondModel(whole.definition, { withResponses: false });
  if (!second?.part) return [];
  const suffix = PART_SUFFIXES[second.part];
  const { own, shared } = partQuantities(quantities, second.part);
  const sharedNames = new Set(shared.map(({ name }) => name.split('.')[0]));
  return blocksOf(contextOf(second, [...own, ...shared]), run, whole)
    .filter(({ name }) => !sharedNames.has(name))
    .map((block) => ({ ...block, name: block.name + suffix }));
}

export function parameterBlocks(
  definition: ModelDefinition,
  quantities: readonly StoredQuantity[],
  run: Run,
): Block[] {
  const context = contextOf(definition, quantities);
  return [...blocksOf(context, run), ...secondBlocks(context, quantities, run)];
}
