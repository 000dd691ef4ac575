// `distr` in all its forms, and the priors of each family's own parameters.
import type { Findings } from '../../output/findings';
import type { Distribution, FamilyParameterSpec, SpeciesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { quote, suggest } from '../../text';
import { wordingOf } from '../definition/wording';
import { alignValues, type Axis } from '../inputs/align';
import type { BySpecies } from '../inputs/rules';
import { parseDistribution } from '../jsdm/distribution';
import { type Arguments, refuseUnused } from './options';

const HMSC_FAMILIES = ['normal', 'probit', 'poisson', 'lognormal poisson'] as const;
const FURTHER_FAMILIES = [
  'bernoulli',
  'binomial',
  'exact poisson',
  'neg_binomial',
  'zi_poisson',
  'zi_neg_binomial',
] as const;
const FAMILIES = [...HMSC_FAMILIES, ...FURTHER_FAMILIES];

export interface Family {
  readonly name: (typeof FAMILIES)[number];
  readonly estimatesSigma: boolean;
}

function familyNamed(given: string, place: string): Family {
  const wanted = given.trim().toLowerCase();
  const exact = FAMILIES.find((name) => name === wanted);
  const matches = exact ? [exact] : HMSC_FAMILIES.filter((name) => name.startsWith(wanted));
  if (matches.length === 1) {
    const [name] = matches;
    return { name, estimatesSigma: name === 'normal' || name === 'lognormal poisson' };
  }
  if (matches.length > 1) {
    throw new InputError(
      `${place} is ${quote(given)}, which could mean ${matches.map((name) => quote(name)).join(' or ')}. ` +
        'Spell it out.',
    );
  }
  const hint = wanted === 'gaussian' ? ' Did you mean "normal"?' : suggest(given, FAMILIES);
  throw new InputError(
    `${place} is ${quote(given)}, which is not a family.${hint} The families are ${FAMILIES.join(', ')}.`,
  );
}

function familyCoded(codes: readonly number[], place: string): Family {
  const [family, dispersion] = codes;
  if (codes.length !== 2 || ![1, 2, 3].includes(family) || ![0, 1].includes(dispersion)) {
    throw new InputError(
      `${place} is [${codes.slice(0, 5).join(', ')}], but a row of the matrix is a family (1 normal, 2 probit, ` +
        '3 Poisson) and then 0 or 1 for a fixed or an estimated dispersion.',
    );
  }
  return {
    name: HMSC_FAMILIES[family === 3 ? 2 + dispersion : family - 1],
    estimatesSigma: dispersion === 1,
  };
}

export function familyOf(given: string | readonly number[], place: string): Family {
  return typeof given === 'string' ? familyNamed(given, place) : familyCoded(given, place);
}

export const hasKappa = ({ name }: Family): boolean => name.endsWith('neg_binomial');
export const hasZi = ({ name }: Family): boolean => name.startsWith('zi_');

interface OwnPriors {
  readonly aSigma?: number;
  readonly bSigma?: number;
  readonly kappa?: string;
  readonly zi?: string;
  readonly sigmaScale?: Distribution;
  readonly kappaScale?: Distribution;
  readonly ziScale?: Distribution;
}

/** How the species of a pool spread round its scale, unless their own priors are given. */
export const POOLED = { aSigma: 3, bSigma: 3, kappa: 'lognormal(0,1)', zi: 'lognormal(0,1)' };
const UNPOOLED = { kappa: 'normal(0,1)', zi: 'beta(1,1)' };

function sigmaOf(
  { name, estimatesSigma }: Family,
  { aSigma, bSigma, sigmaScale: scale }: OwnPriors,
): FamilyParameterSpec {
  const isCount = name.endsWith('poisson');
  if (!estimatesSigma) return { kind: 'fixed', value: isCount ? 0.01 : 1 };
  const [shape, rate] = scale ? [POOLED.aSigma, POOLED.bSigma] : isCount ? [0.5, 0.0001] : [1, 0.01];
  const parameters = [aSigma ?? shape, bSigma ?? rate];
  return { kind: 'estimated', prior: { name: 'inv_gamma', parameters }, ...(scale && { scale }) };
}

function kappaOrZi(name: 'kappa' | 'zi', priors: OwnPriors): FamilyParameterSpec {
  const scale = priors[`${name}Scale`];
  const text = priors[name] ?? (scale ? POOLED : UNPOOLED)[name];
  const range = name === 'zi' && !scale ? 'probability' : 'positive';
  return {
    kind: 'estimated',
    prior: parseDistribution(text, `priors.${name}`, range),
    ...(scale && { scale }),
  };
}

function speciesSpec(family: Family, priors: OwnPriors): SpeciesSpec {
  const { name } = family;
  if (name === 'normal' || name === 'probit') return { family: name, dispersion: sigmaOf(family, priors) };
  if (name === 'poisson' || name === 'lognormal poisson')
    return { family: 'lognormal_poisson', dispersion: sigmaOf(family, priors) };
  if (name === 'exact poisson') return { family: 'poisson' };
  if (name === 'bernoulli' || name === 'binomial')
    return { family: 'binomial', usesTrials: name === 'binomial' };
  return {
    family: name,
    ...(hasKappa(family) && { dispersion: kappaOrZi('kappa', priors) }),
    ...(hasZi(family) && { zeroInflation: kappaOrZi('zi', priors) }),
  };
}

export function buildFamilies(
  { distr = 'normal', priors = {}, kind }: Arguments,
  species: Axis,
  findings: Findings,
): { species: SpeciesSpec[]; families: string[] } {
  const families = alignValues<string | number[]>(distr, species, 'distr', findings).map((each, j) => {
    const place = typeof distr === 'string' ? 'distr' : `distr for species ${quote(species.names[j])}`;
    return familyOf(each, place);
  });
  if (!families.some(({ estimatesSigma }) => estimatesSigma)) {
    refuseUnused(priors, ['aSigma', 'bSigma', 'sigmaScale'], 'no species has an estimated sigma', 'priors');
  }
  if (!families.some(hasKappa))
    refuseUnused(priors, ['kappa', 'kappaScale'], 'no species is negative binomial', 'priors');
  if (!families.some(hasZi)) refuseUnused(priors, ['zi', 'ziScale'], 'no species is zero-inflated', 'priors');
  if (families.some(({ name, estimatesSigma }) => name === 'probit' && estimatesSigma)) {
    findings.warn(
      `${wordingOf({ kind }).family}: presences cannot tell the dispersion of a probit species from the size of its effects. ` +
        'Fix it, with [2, 0].',
    );
  }

  const each = <Value>(value: BySpecies<Value> | undefined, key: string) =>
    value === undefined ? [] : alignValues(value, species, `priors.${key}`, findings);
  const [aSigma, bSigma] = [each<number>(priors.aSigma, 'aSigma'), each<number>(priors.bSigma, 'bSigma')];
  const [kappa, zi] = [each<string>(priors.kappa, 'kappa'), each<string>(priors.zi, 'zi')];
  const [sigmaScale, kappaScale, ziScale] = (['sigmaScale', 'kappaScale', 'ziScale'] as const).map((key) =>
    priors[key] === undefined ? undefined : parseDistribution(priors[key], `priors.${key}`, 'positive'),
  );
  const scales = { sigmaScale, kappaScale, ziScale };
  return {
    species: families.map((family, j) =>
      speciesSpec(family, { aSigma: aSigma[j], bSigma: bSigma[j], kappa: kappa[j], zi: zi[j], ...scales }),
    ),
    families: families.map(({ name }) => name),
  };
}
