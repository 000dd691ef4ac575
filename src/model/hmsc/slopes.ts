// Random slopes: levels whose share of the linear predictor is multiplied by a variable of the sites.
import { type Expression, parseExpression } from '../../formula';
import { type Matrix, moments, type Scaling } from '../../matrix';
import type { Findings } from '../../output/findings';
import { rounded } from '../../output/text';
import type { LevelSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { quote } from '../../text';
import type { LevelDefinition } from '../definition';
import { wordingOf } from '../definition/wording';
import { noScaling, slopeMatrix } from '../inputs/scaling';
import type { Arguments } from './options';
import { usedLevels } from './used-levels';

/** One for each level that has a slope. `tables` are those of the covariates. */
export function slopeVariables(given: Arguments, tables: readonly Table[]): Expression[] {
  return usedLevels(given).flatMap(([name, { slope, xData }]) => {
    if (slope === undefined) return [];
    const place = wordingOf(given).level(name);
    if (xData) throw new InputError(`${place} has both slope and xData. Give only one of them.`);
    if (given.X || tables.length !== 1)
      throw new InputError(
        `${place}.slope is read from XData. Give that as one table for all species, with XFormula.`,
      );
    return parseExpression(slope, `${place}.slope`);
  });
}

const haveSameUnits = (a: LevelSpec, b: LevelSpec): boolean =>
  a.unitOfSite.every((unit, site) => unit === b.unitOfSite[site]);

function variesWithinUnits({ unitOfSite, units }: LevelSpec, values: Float64Array): boolean {
  const ofUnit = new Float64Array(units);
  unitOfSite.forEach((unit, site) => (ofUnit[unit] = values[site]));
  return unitOfSite.some((unit, site) => ofUnit[unit] !== values[site]);
}

/**
 * A group's slope is independent of its intercept, which makes sense only at the variable's mean. Without such an
 * intercept, the groups' lines meet where the variable is 0, so it keeps its origin.
 */
export function buildSlopes(
  given: Arguments,
  variables: readonly Float64Array[],
  specs: readonly LevelSpec[],
  levels: readonly LevelDefinition[],
  findings: Findings,
): { slopes: Matrix; slopeScaling: Scaling } {
  const slopeScaling = noScaling(variables.length);
  specs.forEach((level, r) => {
    if (level.slope === undefined) return;
    const [place, variable] = [wordingOf(given).level(levels[r].name), quote(levels[r].slope ?? '')];
    const { mean, sd } = moments(variables[level.slope]);
    if (!(sd > 0))
      throw new InputError(
        `${place}: ${variable} is the same at every site, so it has no slope. Leave it out.`,
      );
    if (!level.space && !variesWithinUnits(level, variables[level.slope])) {
      findings.warn(
        `${place}: ${variable} is constant within each unit, so the data cannot tell a unit's slope from its intercept. ` +
          'Give the units an intercept only.',
      );
    }
    const isCentred = specs.some((other) => other.slope === undefined && haveSameUnits(level, other));
    const scale = isCentred ? sd : Math.hypot(sd, mean);
    slopeScaling.centres[level.slope] = isCentred ? mean : 0;
    slopeScaling.scales[level.slope] = scale;
    findings.note(
      `${place}: its effects are per ${rounded(scale)} of ${variable}, ` +
        (isCentred
          ? `counted from the mean of ${rounded(mean)}, where they are independent of the units' intercepts.`
          : 'counted from 0, where the units do not differ, since they have no intercepts of their own.'),
    );
  });
  return { slopes: slopeMatrix(variables, slopeScaling), slopeScaling };
}
