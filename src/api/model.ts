import { inspect } from 'node:util';
import type { ModelDefinition, ModelKind } from '../model/definition';
import { describeModel, type ModelDescription, printModel } from '../model/definition/describe';
import { coefficientNames } from '../model/definition/lookup';
import type { SampleOptions } from '../run/options';
import type { Fit } from './fit';

/** @internal What a model holds. Only the class can read that, so it supplies this function. */
export let definitionIn: (model: Model) => ModelDefinition;

/** An immutable, validated model, as `hmsc()`, `jsdm()` and `loadModel()` give it. */
export class Model {
  readonly #definition: ModelDefinition;

  static {
    definitionIn = (model) => model.#definition;
  }

  /** @internal */
  constructor(definition: ModelDefinition) {
    this.#definition = definition;
    Object.freeze(this);
  }

  get kind(): ModelKind {
    return this.#definition.kind;
  }

  get sites(): string[] {
    return [...this.#definition.sites];
  }

  get species(): string[] {
    return [...this.#definition.species];
  }

  /** The rows of the species' coefficients. */
  get covariates(): string[] {
    return coefficientNames(this.#definition);
  }

  /** What was assumed or chosen automatically. `toJSON().matches` tells how the tables were matched. */
  get notes(): string[] {
    return [...this.#definition.notes];
  }

  /**
   * What is valid but likely to spoil the fit, such as covariates that are constant or almost collinear (R² above
   * 0.99), a species that is never or always present, counts given as normal, or degrees given as plane coordinates.
   */
  get warnings(): string[] {
    return [...this.#definition.warnings];
  }

  /** Draws from the posterior, off the JavaScript thread. Without `samples`, it runs until it has converged. */
  async sample(options: SampleOptions = {}): Promise<Fit> {
    const { sampleFit } = require('./sampling') as typeof import('./sampling');
    return sampleFit(this.#definition, options);
  }

  toJSON(): ModelDescription {
    return describeModel(this.#definition);
  }

  toString(): string {
    return printModel(this.toJSON());
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }
}
