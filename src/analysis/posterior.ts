// Chooses a fit's draws, and puts them and the sites in the form that cpp/posterior reads.
import { STORED_PARAMETERS } from '../families';
import { type FittedModel, pooledQuantity, siteDrawsOf } from '../fit/fitted-model';
import { requireDraws } from '../fit/selection';
import { columnOf, type Matrix, zeros } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { requireWhole } from '../model/definition/parts';
import { randomEffects } from '../model/definition/random-effects';
import type { NewSites } from '../model/new-sites/matrices';
import { sizeOf } from '../spec/sampling';
import { InputError } from '../support/errors';
import { fixedTerm, randomTerms } from '../terms';
import { levelDraws } from '../terms/level';
import { type ChosenDraws, NO_DRAWS } from '../terms/term';
import { copy, type Pausable, repeat } from '../work/turns';
import { keyOf } from './keys';
import type { SeededOptions } from './options';

const DEFAULT_CONDITIONING_STEPS = 10;

/** New places at which a spatial level has been drawn jointly. */
export interface Anchors {
  readonly coordinates: Matrix;
  /** [anchor, draw, factor] */
  readonly scores: Float32Array;
}

export interface Placement {
  /** The number of sites in earlier blocks. */
  readonly firstRow?: number;
  /** Yc: sites × species, with NaN where a species was not recorded. */
  readonly observed?: Matrix;
  readonly steps?: number;
  /**
   * Gives all new units of a level the same random numbers. Each site's distribution stays as it is, and no longer
   * varies with its unit's name, but draws cannot be compared between sites.
   */
  readonly sharesVariates?: boolean;
  /** By level. */
  readonly anchors?: ReadonlyMap<number, Anchors>;
  /** Leaves each new unit's scores at their mean: 0, the kriged value, or without a place the field's mean. */
  readonly isTypical?: boolean;
}

/** Evenly spaced positions in each chain, the same in all, or over all chains if fewer are wanted than chains. */
function spaced(total: number, chains: number, most: number): Int32Array {
  if (most >= total) return Int32Array.from({ length: total }, (_, at) => at);
  const count = most < chains ? most : most - (most % chains);
  return Int32Array.from({ length: count }, (_, at) => Math.floor((at * total) / count));
}

export class Posterior implements ChosenDraws {
  readonly definition: ModelDefinition;
  readonly draws: number;
  /** The draws fall into this many stretches of equal length. */
  readonly chains: number;
  readonly #fit: FittedModel;
  readonly #seed: number;
  readonly #mainDraws: Int32Array;
  readonly #siteDraws: Int32Array | undefined;
  #parameters: object | undefined;

  /** With the units' scores, only the draws for which the fit kept them are used. */
  constructor(fit: FittedModel, { maxDraws = Infinity, seed }: SeededOptions, { withScores = true } = {}) {
    const needsScores = withScores && fit.record.quantities.some(({ growsWithSites }) => growsWithSites);
    requireDraws(fit.record, needsScores);
    const available = needsScores ? siteDrawsOf(fit) : undefined;
    const chosen = spaced(available?.length ?? fit.chains * fit.samples, fit.chains, maxDraws);
    this.definition = fit.definition;
    this.draws = chosen.length;
    this.chains = chosen.length < fit.chains ? 1 : fit.chains;
    this.#fit = fit;
    this.#seed = seed ?? fit.run.seed;
    this.#mainDraws = available ? chosen.map((at) => available[at]) : chosen;
    this.#siteDraws = available && chosen;
  }

  /** The chosen draws of one of the core's quantities, if the model has it. */
  *quantity(name: string): Pausable<Float32Array | undefined> {
    const quantity = pooledQuantity(this.#fit, name);
    const chosen = quantity?.growsWithSites ? this.#siteDraws : this.#mainDraws;
    if (!quantity || !chosen) return undefined;
    if (chosen.length === quantity.count) return quantity.values;
    const size = sizeOf(quantity.shape);
    const values = new Float32Array(chosen.length * size);
    for (const [at, draw] of chosen.entries())
      yield* copy(quantity.values.subarray(draw * size, (draw + 1) * size), values, at * size);
    return values;
  }

  shapeOf(name: string): readonly number[] | undefined {
    return pooledQuantity(this.#fit, name)?.shape;
  }

  level(r: number) {
    return levelDraws(this.definition.spec, r, this);
  }

  /** The fields that every operation on the draws takes. */
  *common() {
    return { parameters: (this.#parameters ??= yield* this.#gather()), seed: this.#seed };
  }

  /** The fields that every operation over sites takes. */
  *request(sites: NewSites, placement: Placement = {}) {
    const { firstRow = 0, observed, steps = DEFAULT_CONDITIONING_STEPS, sharesVariates } = placement;
    const { sites: names, levels, groups, ...matrices } = sites;
    const effects = randomEffects(this.definition);
    const units: object[] = [];
    for (const [r, { names: unseen, ...rest }] of [...levels, ...(groups ? [groups] : [])].entries()) {
      if (
        sharesVariates &&
        !observed &&
        unseen.length > 1 &&
        !(rest.coordinates ?? rest.distances ?? rest.covariates)
      ) {
        // These would all get the same scores, so one stands for all.
        const fitted = effects[r].units.length;
        const unitOfSite = rest.unitOfSite.map((unit) => Math.min(unit, fitted));
        units.push({ ...rest, unitOfSite, keys: new Float64Array(1) });
        continue;
      }
      const keys = new Float64Array(unseen.length);
      if (!sharesVariates) yield* repeat(keys.length, 64, (at) => (keys[at] = keyOf(unseen[at])));
      units.push({ ...rest, keys, anchors: placement.anchors?.get(r) });
    }
    return {
      ...(yield* this.common()),
      sites: { ...matrices, count: names.length, firstRow, units, observed, isTypical: placement.isTypical },
      steps,
    };
  }

  *#familyParameters(): Pausable<object> {
    const fields: Record<string, unknown> = {};
    for (const { key, drawName, regression } of STORED_PARAMETERS) {
      fields[key] = yield* this.quantity(drawName);
      fields[`${key}Length`] = pooledQuantity(this.#fit, drawName)?.shape[0] ?? 0;
      fields[`${key}Columns`] = (regression && this.definition.spec[regression.design]?.columns) ?? 0;
      fields[`${key}Betas`] = (regression && (yield* this.quantity(regression.effects))) ?? NO_DRAWS;
    }
    return fields;
  }

  *#secondPredictor(): Pausable<object> {
    const { presence, detection, levels } = this.definition.spec;
    if (detection) {
      const { columns } = detection.fixed.designs[0];
      return { detection: { columns, beta: yield* this.quantity('BetaDetection') } };
    }
    if (!presence) return {};
    const loadings = [];
    for (const r of levels.keys()) loadings.push((yield* this.quantity(`LambdaPresence.${r}`)) ?? NO_DRAWS);
    return { presence: { beta: yield* this.quantity('BetaPresence'), loadings } };
  }

  *#gather(): Pausable<object> {
    const { spec, responseScaling } = this.definition;
    const effects: object[] = [];
    for (const term of randomTerms(spec)) effects.push(yield* term.forPrediction(this));
    return {
      draws: this.draws,
      species: spec.species.map((each, j) => ({
        family: each.family,
        usesTrials: each.usesTrials === true,
        ...Object.fromEntries(
          STORED_PARAMETERS.map(({ key }) => [`${key}FollowsCovariates`, each[key]?.kind === 'covariate']),
        ),
        centre: responseScaling?.centres[j] ?? 0,
        scale: responseScaling?.scales[j] ?? 1,
      })),
      ...(yield* fixedTerm(spec).forPrediction(this)),
      shift: yield* this.quantity('a_bar'),
      ...(yield* this.#familyParameters()),
      ...(yield* this.#secondPredictor()),
      effects,
    };
  }
}

/** Y on its original scale. `purpose` starts the message for a fit that did not keep it. */
export function* responsesOf(definition: ModelDefinition, purpose: string): Pausable<Matrix> {
  const { spec, jsdm, responseScaling } = definition;
  // A visit that found nothing says little of detection, unless the species was there.
  if (definition.part === 'detection') requireWhole(definition, purpose);
  if (jsdm?.saveData === false) {
    throw new InputError(
      `${purpose} needs the responses, but the model has saveData: false. Fit it again with saveData: true.`,
    );
  }
  if (!responseScaling) return spec.responses;
  const responses = zeros(spec.responses.rows, spec.responses.columns);
  yield* repeat(responses.columns, 4 * responses.rows, (j) => {
    const [centre, scale] = [responseScaling.centres[j], responseScaling.scales[j]];
    const [from, to] = [columnOf(spec.responses, j), columnOf(responses, j)];
    for (let i = 0; i < from.length; i++) {
      const y = from[i] * scale + centre;
      // Undoing the scaling would leave a 0 as 1e-16, which counts as a presence.
      to[i] = Math.abs(y) < 1e-14 * Math.abs(centre) ? 0 : y;
    }
  });
  return responses;
}
