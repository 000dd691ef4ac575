// The core keeps responses and the linear predictor in single precision. This refuses what that cannot resolve.
import { regressionsOf, responseKind, responseOf } from '../../families';
import { columnOf, type Matrix, moments } from '../../matrix';
import { rounded } from '../../output/text';
import { InputError } from '../../support/errors';
import { quote } from '../../text';
import type { ModelDefinition } from '../definition';
import { wordingOf } from '../definition/wording';

/** Squares and sums of squares must stay within single precision's range. */
const LARGEST = 1e15;
/** Seven digits leave three for the variation round a mean this many sds from 0. */
export const LARGEST_MEAN_IN_SDS = 1e4;
/** hmsc's σ is a variance, and the sampler cuts those off at 1e18. */
const LARGEST_SD = 1e8;
/** exp() of more than 88 overflows. */
const LARGEST_LOG_OFFSET = 80;

function checkResponses({ kind, spec, species, sites }: ModelDefinition): void {
  const remedy =
    kind === 'hmsc' && !spec.standardisation
      ? 'Set YScale to true.'
      : 'Subtract its mean and divide by its sd.';
  species.forEach((name, j) => {
    const kindOfResponse = responseKind(spec.species[j]);
    if (kindOfResponse === 'binary') return;
    const values = columnOf(spec.responses, j);
    const isContinuous = kindOfResponse === 'continuous';
    const { mean, sd, min, max } = moments(values);
    if (Math.max(-min, max) > LARGEST) {
      const site = values.findIndex((value) => Math.abs(value) > LARGEST);
      throw new InputError(
        `Y: species ${quote(name)} has the value ${values[site]} at site ${quote(sites[site])}, ` +
          'and the sampler ' +
          `takes none beyond ${LARGEST.toExponential()}. ${isContinuous ? remedy : 'Correct it.'}`,
      );
    }
    if (isContinuous && sd > 0 && (Math.abs(mean) > LARGEST_MEAN_IN_SDS * sd || sd < 1 / LARGEST)) {
      throw new InputError(
        `Y: species ${quote(name)} has mean ${rounded(mean)} and sd ${rounded(sd)}. The sampler's single ` +
          `precision cannot resolve so little variation. ${remedy}`,
      );
    }
    if (isContinuous && kind === 'hmsc' && sd > LARGEST_SD) {
      throw new InputError(
        `Y: species ${quote(name)} has sd ${rounded(sd)}, and the sampler takes none beyond ` +
          `${LARGEST_SD.toExponential()}. ${remedy}`,
      );
    }
  });
}

function checkDesign(what: string, matrix: Matrix | undefined, columns: readonly string[] = []): void {
  const at = matrix?.values.findIndex((value) => !(Math.abs(value) <= LARGEST)) ?? -1;
  if (!matrix || at < 0) return;
  throw new InputError(
    `${what}: column ${quote(columns[Math.floor(at / matrix.rows)])} is too large in row ` +
      `${(at % matrix.rows) + 1}. ` +
      `The sampler takes no value beyond ${LARGEST.toExponential()}. Express the column in larger units.`,
  );
}

/** Parameters are reported for the unscaled column, in single precision. */
function checkScales(what: string, scales: Float64Array | undefined, columns: readonly string[] = []): void {
  const k = scales?.findIndex((scale) => !(scale <= LARGEST && scale >= 1 / LARGEST)) ?? -1;
  if (!scales || k < 0) return;
  throw new InputError(
    `${what}: column ${quote(columns[k])} varies on a scale of ${rounded(scales[k])}, and its coefficients ` +
      'would not fit into single precision. Express it in units that bring it nearer to 1.',
  );
}

function checkOffset({ spec, species, sites }: ModelDefinition): void {
  if (!spec.offset) return;
  for (let j = 0; j < species.length; j++) {
    const values = columnOf(spec.offset, j);
    const isLog = responseOf(spec.species[j]).hasLogLink;
    const site = values.findIndex((value) => !(Math.abs(value) <= (isLog ? LARGEST_LOG_OFFSET : LARGEST)));
    if (site < 0) continue;
    const remedy = isLog
      ? 'An offset for counts or amounts is on the log scale: give log(effort), not the effort.'
      : 'Express it, and Y, in larger units.';
    throw new InputError(
      `The offset of species ${quote(species[j])} at site ${quote(sites[site])} is ${values[site]}, ` +
        `which is too large. ${remedy}`,
    );
  }
}

export function checkPrecision(definition: ModelDefinition): void {
  const { spec, covariates, traits, reducedRank } = definition;
  const { designs, prior } = spec.fixed;
  const names = wordingOf(definition);
  checkResponses(definition);
  checkOffset(definition);
  checkScales(names.covariates, covariates.scaling?.scales, covariates.columns);
  checkScales(names.traits, traits?.scaling?.scales, traits?.columns);
  checkScales('XRRR', spec.fixed.reducedRank?.scales, reducedRank?.columns);
  for (const design of designs) checkDesign(names.covariates, design, covariates.columns);
  if (prior.kind === 'hierarchical') checkDesign(names.traits, prior.traits, traits?.columns);
  const ofVisits = definition.detection?.covariates;
  checkScales('detection.formula', ofVisits?.scaling?.scales, ofVisits?.columns);
  checkDesign('detection.formula', spec.detection?.fixed.designs[0], ofVisits?.columns);
  checkDesign('XRRR', spec.fixed.reducedRank?.design, reducedRank?.columns);
  for (const each of regressionsOf(spec))
    checkDesign(each.table, each.matrix, definition[each.covariates]?.columns);
  definition.levels.forEach(({ name, covariates: columns }, r) => {
    checkDesign(`ranLevels.${name}.xData`, spec.levels[r].covariates, columns);
  });
}
