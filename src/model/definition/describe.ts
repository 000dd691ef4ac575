// A model as people read it: plain data for JSON, and text for a terminal.
import { regressionsOf } from '../../families';
import { columnOf } from '../../matrix';
import { count, counted, printable } from '../../output/text';
import { fixedTerm, randomTerms } from '../../terms';
import { loadingPrior } from '../../terms/loading-priors';
import { atOnce, type Pausable, repeat } from '../../work/turns';
import type { ModelDefinition, ModelKind, PriorDescription } from './index';
import { coefficientNames } from './lookup';

export interface LevelDescription {
  readonly name: string;
  readonly units: number;
  /** The most is null where it has no bound. */
  readonly factors: readonly [fewest: number, most: number | null];
  readonly sMethod?: 'Full' | 'NNGP' | 'GPP';
  readonly nNeighbours?: number;
  readonly nKnots?: number;
  /** The column of times, for a field that changes with them. */
  readonly time?: string;
  readonly xData?: readonly string[];
  /** The variable of a random slope. */
  readonly slope?: string;
}

export interface ModelDescription {
  readonly model: ModelKind;
  readonly sites: number;
  readonly species: readonly string[];
  /** The number of missing responses. */
  readonly gaps: number;
  /** By species. */
  readonly families: readonly string[];
  readonly formula?: string;
  readonly covariates: readonly string[];
  readonly traits?: readonly string[];
  readonly phylogeny?: 'tree' | 'matrix';
  readonly levels: readonly LevelDescription[];
  /** Further parts of the model, in words. */
  readonly features: readonly string[];
  readonly priors: readonly PriorDescription[];
  readonly matches: readonly string[];
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

function featuresOf(definition: ModelDefinition): string[] {
  const { spec, responseScaling, jsdm, detection } = definition;
  return [
    jsdm && `${jsdm.method} with ${jsdm.betaParam === 'cor' ? 'correlated' : 'unstructured'} effects`,
    responseScaling && 'standardised responses',
    spec.standardisation && 'priors on the standardised responses',
    ...fixedTerm(spec).features,
    spec.presence &&
      `coefficients and loadings for presence apart from those for the amounts${spec.offset ? ', which alone have the offset' : ''}`,
    detection &&
      `detection ${detection.covariates.source?.recipe.formula ?? ''} in ${counted(detection.visits.length, 'visit')}`,
    ...regressionsOf(spec).map(
      ({ noun, covariates }) => `${noun} that follows ${shortList(definition[covariates]?.columns ?? [])}`,
    ),
    ...randomTerms(spec).flatMap(({ features }) => features),
  ].filter((feature) => typeof feature === 'string');
}

export function* countGaps({ spec: { responses } }: ModelDefinition): Pausable<number> {
  let gaps = 0;
  yield* repeat(responses.columns, responses.rows, (j) => {
    const values = columnOf(responses, j);
    for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) gaps++;
  });
  return gaps;
}

export function describeModel(
  definition: ModelDefinition,
  gaps = atOnce(countGaps(definition)),
): ModelDescription {
  const { spec, species, traits } = definition;
  const { prior } = spec.fixed;
  const levels = definition.levels.map(({ name, coordinates, covariates, slope }, r) => {
    const { units, space } = spec.levels[r];
    const { factors } = loadingPrior(spec.levels[r], species.length);
    return {
      name,
      units,
      factors,
      sMethod: space?.method,
      nNeighbours: space?.neighbours,
      nKnots: space?.knots?.rows,
      ...(space?.time && { time: coordinates?.at(-1) }),
      xData: covariates,
      ...(slope !== undefined && { slope }),
    };
  });
  // A copy, so that changing the description cannot change the model.
  return structuredClone({
    model: definition.kind,
    sites: definition.sites.length,
    species,
    gaps,
    families: definition.families,
    formula: definition.formula ?? definition.covariates.source?.recipe.formula,
    covariates: coefficientNames(definition),
    traits: traits?.terms.length ? traits.columns : undefined,
    phylogeny: prior.kind === 'hierarchical' ? prior.phylogeny?.kind : undefined,
    levels,
    features: featuresOf(definition),
    priors: definition.priors,
    matches: definition.matches,
    notes: definition.notes,
    warnings: definition.warnings,
  });
}

function shortList(names: readonly string[], most = 12): string {
  return names.length <= most
    ? names.join(', ')
    : `${names.slice(0, most).join(', ')} and ${count(names.length - most)} more`;
}

function levelText({
  name,
  units,
  factors: [fewest, most],
  sMethod,
  nNeighbours,
  nKnots,
  time,
  xData,
  slope,
}: LevelDescription): string {
  const size = nNeighbours
    ? `, ${counted(nNeighbours, 'neighbour')}`
    : nKnots
      ? `, ${counted(nKnots, 'knot')}`
      : '';
  const factors =
    fewest === most
      ? counted(most, 'factor')
      : `${fewest} ${most === null ? 'or more' : `to ${most}`} factors`;
  return [
    `${name}: ${counted(units, 'unit')}`,
    factors,
    sMethod && `spatial (${sMethod}${size})`,
    time !== undefined && `changing with ${time}`,
    slope !== undefined && `slopes of ${slope}`,
    xData && `loadings that follow ${shortList(xData)}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function familyText(families: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const family of families) counts.set(family, (counts.get(family) ?? 0) + 1);
  return counts.size === 1
    ? families[0]
    : [...counts].map(([family, species]) => `${family} (${count(species)})`).join(', ');
}

export type Section = readonly [heading: string, lines: readonly (string | undefined)[]];

/** Headings in one column and their lines in another. A section without lines is left out. */
export function printSections(sections: readonly Section[]): string {
  return sections
    .flatMap(([heading, lines]) =>
      lines
        .filter((line) => line !== undefined)
        .map((line, index) => `  ${(index === 0 ? heading : '').padEnd(12)}${printable(line)}`),
    )
    .join('\n');
}

export function printModel(model: ModelDescription): string {
  const gaps = model.gaps > 0 ? `, with ${counted(model.gaps, 'gap')}` : '';
  const sections = printSections([
    ['Species', [shortList(model.species, 6)]],
    ['Family', [familyText(model.families)]],
    ['Formula', [model.formula]],
    ['Covariates', [shortList(model.covariates) || 'none']],
    ['Traits', [model.traits && shortList(model.traits)]],
    ['Phylogeny', [model.phylogeny && (model.phylogeny === 'tree' ? 'a tree' : 'a correlation matrix')]],
    ['Levels', model.levels.map(levelText)],
    ['With', model.features],
    ['Priors', model.priors.map(({ name, text }) => `${name}: ${text}`)],
    ['Notes', model.notes],
    ['Warnings', model.warnings],
  ]);
  return (
    `${model.model} model of ${count(model.species.length)} species at ` +
    `${counted(model.sites, 'site')}${gaps}\n${sections}`
  );
}
