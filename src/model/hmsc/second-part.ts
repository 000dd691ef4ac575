// The second linear predictor: a hurdle's presences, or the detection of an occupancy model.
import { hurdleSpecies } from '../../families';
import { namesIn, parseFormula } from '../../formula';
import { rowsAt } from '../../matrix/rows';
import { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { DetectionSpec, FixedSpec, NicheSpec, PresenceSpec, SpeciesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { Table } from '../../table';
import { findName, listNames } from '../../text';
import { atOnce } from '../../work/turns';
import type { DetectionDefinition } from '../definition';
import type { Survey, Visits } from '../inputs/align';
import { formulaDesign } from '../inputs/design';
import {
  designScaling,
  findConstantColumns,
  findIntercept,
  noScaling,
  scaled,
  scalingTransform,
} from '../inputs/scaling';
import { buildNiches } from './niches';
import type { Arguments, PriorArguments } from './options';

function nichesOf(prior: NicheSpec, members: readonly number[]): NicheSpec {
  if (prior.kind !== 'hierarchical') return prior;
  const { phylogeny: all } = prior;
  const phylogeny =
    all?.kind === 'matrix'
      ? { ...all, correlation: atOnce(rowsAt(all.correlation, members, members)) }
      : all && { ...all, tips: Int32Array.from(members, (j) => all.tips[j]) };
  return { ...prior, traits: atOnce(rowsAt(prior.traits, members)), ...(phylogeny && { phylogeny }) };
}

/** The priors of the amounts, for the species that have a hurdle. */
export function buildPresence(
  species: readonly SpeciesSpec[],
  { prior, selection }: FixedSpec,
): PresenceSpec | undefined {
  const members = hurdleSpecies(species);
  if (members.length === 0) return undefined;
  return {
    prior: nichesOf(prior, members),
    ...(selection && {
      selection: selection.map((entry) => ({
        ...entry,
        groups: Int32Array.from(members, (j) => entry.groups[j]),
      })),
    }),
  };
}

/** The priors of the sites' coefficients, but for those that are written out for the columns of X. */
function detectionPriors(given: PriorArguments, surplus: number, findings: Findings): PriorArguments {
  const { V0, UGamma, mGamma, f0 } = given;
  const entries = Object.entries({ V0, UGamma, mGamma });
  for (const [name] of entries.filter(([, value]) => Array.isArray(value))) {
    findings.note(
      `priors.${name} is written out for the covariates of the sites, so detection takes ` +
        `${name === 'mGamma' ? 0 : 1} for it. A single number would serve both.`,
    );
  }
  return {
    ...Object.fromEntries(entries.filter(([, value]) => !Array.isArray(value))),
    ...(f0 !== undefined && { f0: f0 + surplus }),
  };
}

/** The visits' own columns, and those of their sites that the formula names. */
function withSiteColumns(
  data: Table,
  formula: string,
  sites: Table | undefined,
  siteOfVisit: number[],
): Table {
  const wanted = namesIn(parseFormula(formula, 'detection.formula').terms)
    .filter((name) => findName(name, data.headers) < 0)
    .flatMap((name) => sites?.headers[findName(name, sites.headers)] ?? []);
  if (!sites || wanted.length === 0) return data;
  const own = data.toData();
  const added = sites.selectColumns(wanted).selectRows(siteOfVisit).toData().columns;
  return Table.fromData({ ...own, columns: [...own.columns, ...added] });
}

/** Those to the model's sites that looked for some species. */
function visitsMade(visits: Visits, sites: readonly string[], findings: Findings) {
  const places = new Map(sites.map((name, i) => [name, i]));
  const siteOf = (visit: number) => places.get(visits.sites[visits.siteOfVisit[visit]]) ?? -1;
  const { rows, values } = visits.detections;
  const isMade = new Uint8Array(rows);
  values.forEach((value, at) => (isMade[at % rows] |= Number(!Number.isNaN(value))));
  const empty = visits.names.filter((_, visit) => !isMade[visit]);
  if (empty.length > 0)
    findings.note(
      `Left out: ${counted(empty.length, 'visit')} with no record of any species (${listNames(empty, 3)}).`,
    );
  const kept = [...visits.names.keys()].filter((visit) => isMade[visit] && siteOf(visit) >= 0);
  return { kept, siteOfVisit: kept.map(siteOf) };
}

/** `rows` counts the rows of the sites' β, and `siteData` has a row for each site of the survey. */
export function buildDetection(
  given: Arguments,
  { visits, species, siteTables }: Survey,
  rows: number,
  siteData: Table | undefined,
  findings: Findings,
): { spec: DetectionSpec; definition: DetectionDefinition } | undefined {
  if (!visits) return undefined;
  const { XScale = true, priors = {} } = given;
  const formula = given.detection?.formula ?? '~ 1';
  const made = visitsMade(visits, siteTables.sites.names, findings);
  const data = withSiteColumns(visits.data.selectRows(made.kept), formula, siteData, made.siteOfVisit);
  const names = made.kept.map((visit) => visits.names[visit]);
  const { matrices, offset, definition } = formulaDesign(formula, [data], 'detection.formula', findings);
  if (offset) {
    throw new InputError(
      'detection.formula holds offset(), which it does not take. Give the effort as a covariate, such as log(minutes).',
    );
  }
  const { columns } = matrices[0];
  if (columns === 0)
    throw new InputError('detection.formula has no columns. Keep at least the intercept, with "~ 1".');
  if (new Set(made.siteOfVisit).size === made.kept.length) {
    findings.warn(
      'No site has more than one visit, so the data can hardly tell an absence from a species that was missed. ' +
        'Check detection.site, or fit the records as presences with the family probit.',
    );
  }
  const intercept = findIntercept(matrices);
  const scaling = XScale ? designScaling(matrices, intercept >= 0) : undefined;
  const niches = buildNiches(
    {
      ...given,
      phyloTree: undefined,
      C: undefined,
      priors: detectionPriors(priors, columns - rows, findings),
    },
    species,
    definition,
    columns,
    findConstantColumns(matrices, definition.terms),
    new Findings(),
  );
  return {
    spec: {
      siteOfVisit: Int32Array.from(made.siteOfVisit),
      responses: atOnce(rowsAt(visits.detections, made.kept)),
      fixed: {
        designs: [scaled(matrices[0], scaling)],
        transform: scalingTransform(scaling ?? noScaling(columns), intercept),
        intercept,
        prior: niches.spec,
      },
    },
    definition: { visits: names, covariates: { ...definition, ...(scaling && { scaling }) } },
  };
}
