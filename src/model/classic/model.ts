// The classic model on the one engine: hierarchical niches with a normal-inverse-Wishart prior.
import { withNoise } from '../../families';
import { cellOf, identity, type Matrix, matrixOf } from '../../matrix';
import { outerSquare, transposed } from '../../matrix/algebra';
import { indefiniteRow } from '../../native/definiteness';
import { options } from '../../options/rules';
import { Findings } from '../../output/findings';
import type { CommunityEffectSpec, NicheSpec, SpeciesSpec, StartSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { finishModel } from '../checks/finish';
import type { ModelDefinition, PriorDescription } from '../definition';
import type { ResponseLikelihood } from '../definition/classic';
import { interceptDesign } from '../inputs/design';
import { checkedResponses } from '../inputs/responses';
import { findIntercept } from '../inputs/scaling';
import { type DataParts, dataRule, HmscData, sidesOf } from './data';
import { CORE_FAMILIES, responseLikelihoodRule } from './likelihood-type';
import { alignedVector, covarianceMatrix } from './named';
import { asHmscParam, HmscParam, paramRule } from './param';
import { HmscPrior, priorRule } from './prior';

export interface ClassicModelOptions {
  readonly data: HmscData;
  /** Where the chains start. What it lacks is drawn. */
  readonly param?: HmscParam;
  readonly prior: HmscPrior;
  /** `logit` (the default), `Poisson` or `normal`, or the start of one in any letter case. */
  readonly likelihoodtype?: string;
}

function speciesSpec(likelihood: ResponseLikelihood, { sigma0 }: HmscPrior): SpeciesSpec {
  const family = CORE_FAMILIES[likelihood];
  if (likelihood !== 'normal') return { family };
  if (sigma0 !== undefined) return { family, ...withNoise({ kind: 'fixed', value: sigma0 } as const) };
  throw new InputError('The normal likelihood needs its sd. Give sigma0 to asHmscPrior().');
}

const RANK_TOLERANCE = 1e-10;

function hasFullRank(traits: Matrix): boolean {
  const products = outerSquare(transposed(traits));
  const cosine = (i: number, j: number) =>
    cellOf(products, i, j) / Math.sqrt(cellOf(products, i, i) * cellOf(products, j, j));
  return indefiniteRow(matrixOf(traits.columns, traits.columns, cosine), -RANK_TOLERANCE) < 0;
}

function nicheSpec(data: HmscData, traits: Matrix, prior: HmscPrior, findings: Findings): NicheSpec {
  const { descriptors } = sidesOf(data);
  const means0 = alignedVector(new Map(Object.entries(prior.means0)), descriptors, 'prior.means0');
  const intercept = findIntercept([traits]);
  if (prior.kappa0 === 0 && !hasFullRank(traits)) {
    throw new InputError(
      'kappa0 = 0 is a flat prior, and the species cannot tell the rows of Tr apart: they are collinear, or too many. ' +
        'Leave a trait out, or give a kappa0 above 0.',
    );
  }
  if (intercept < 0 && means0.some((mean) => mean !== 0))
    findings.warn('means0 has no effect, since Tr has no intercept.');
  return {
    kind: 'hierarchical',
    traits,
    traitTransform: identity(traits.columns),
    gammaMean: matrixOf(means0.length, traits.columns, (row, trait) =>
      trait === intercept ? means0[row] : 0,
    ),
    gammaWeight: prior.kappa0,
    degrees: prior.nu0,
    scale: covarianceMatrix(prior.Lambda0, descriptors, 'prior.Lambda0'),
  };
}

function communityEffectSpec(
  { parts: { groups } }: HmscData,
  { priorRandom }: HmscPrior,
): CommunityEffectSpec | undefined {
  if (!groups) return undefined;
  if (!priorRandom) {
    throw new InputError(
      "The data have Random, so give priorRandom to asHmscPrior(): the mean and sd of RandomVar's prior.",
    );
  }
  const variance = { name: 'normal', parameters: [...priorRandom] } as const;
  return { groups: groups.labels.length, groupOfSite: groups.groupOfSite, variance };
}

/** The ends of RandomCommSp's range have no density, so a chain starts just inside them. */
const SHARE_MARGIN = 1e-3;

function startSpec(data: HmscData, given: HmscParam): StartSpec {
  // It may have been made for other data.
  const { paramX, paramTr, paramRandom, means, sigma, RandomVar, RandomCommSp } = asHmscParam(data, given);
  const names = paramX.columnNames;
  return {
    beta: transposed(paramX.toMatrix()),
    gamma: data.Tr ? paramTr?.toMatrix() : matrixOf(names.length, 1, (row) => means[names[row]]),
    nicheCovariance: sigma.toMatrix(),
    communityEffects: paramRandom?.toMatrix(),
    communityVariance: RandomVar,
    communityShare:
      RandomCommSp === undefined
        ? undefined
        : Math.min(Math.max(RandomCommSp, SHARE_MARGIN), 1 - SHARE_MARGIN),
  };
}

function describePriors(
  { Tr, Random }: HmscData,
  { kappa0, nu0, priorRandom }: HmscPrior,
): PriorDescription[] {
  const random = [
    { name: 'RandomVar', text: `normal(${priorRandom?.join(',') ?? ''}), above 0` },
    { name: 'RandomCommSp', text: 'uniform(0,1)' },
  ];
  return [
    {
      name: Tr ? 'paramTr' : 'means',
      text: kappa0 === 0 ? 'flat' : `normal about means0, covariance sigma/${kappa0}`,
    },
    { name: 'sigma', text: `inverse Wishart(${nu0}, Lambda0)` },
    ...(Random ? random : []),
  ];
}

export const modelRule = options(
  { data: dataRule, param: paramRule, prior: priorRule, likelihoodtype: responseLikelihoodRule },
  ['data', 'prior'],
);

export function defineClassic(options: ClassicModelOptions): ModelDefinition {
  const { data, param, prior, likelihoodtype = 'logit' } = modelRule.check(options, '');
  const { sites, covariates, traits, groups } = data.parts;
  const findings = new Findings();
  findings.take(data.parts);
  const names = data.Y.columnNames;
  const species = names.map(() => speciesSpec(likelihoodtype, prior));
  const families = names.map(() => likelihoodtype);
  const noTraits = interceptDesign(names.length);
  return finishModel(
    {
      kind: 'classic',
      spec: {
        responses: checkedResponses(data.Y, { species, families }),
        species,
        fixed: {
          designs: [covariates.matrix],
          transform: identity(covariates.matrix.columns),
          intercept: findIntercept([covariates.matrix]),
          prior: nicheSpec(data, traits?.matrix ?? noTraits.matrices[0], prior, findings),
        },
        levels: [],
        communityEffect: communityEffectSpec(data, prior),
        start: param && startSpec(data, param),
      },
      sites,
      species: names,
      families,
      covariates: covariates.definition,
      traits: (traits ?? noTraits).definition,
      levels: [],
      siteGroups: groups && { labels: groups.labels, column: 'Random' },
      priors: describePriors(data, prior),
      classic: { likelihoodtype, hasTraits: traits !== undefined, scaling: covariates.scaling },
    },
    findings,
  );
}

/** Checked options as they reach another thread, where objects have lost their classes. */
export interface ClassicParts {
  readonly data: [Y: Table, Ypattern: string | undefined, parts: DataParts];
  readonly param?: HmscParam;
  readonly prior: HmscPrior;
  readonly likelihoodtype?: string;
}

export function defineClassicFromParts({
  data,
  param,
  prior,
  likelihoodtype,
}: ClassicParts): ModelDefinition {
  return defineClassic({
    data: new HmscData(...data),
    param: param && new HmscParam(param),
    prior: new HmscPrior(prior),
    likelihoodtype,
  });
}
