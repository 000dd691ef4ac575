// Fits whose draws a test makes up, so that it knows what must come out of them.
import { hmsc } from '../../src';
import { splitIntoChains } from '../../src/fit/pooling';
import { keptDraws } from '../../src/fit/record';
import { planRun } from '../../src/run/plan';
import { sizeOf } from '../../src/spec/sampling';
import { definitionOf, fitOfRecord } from '../helpers/contents';
import { BASE, studyDesign, times } from '../model/survey';

/** Species a, b and c; coefficients (Intercept) and depth; with `level`, the units p, q and r of `plot`. */
export function smallModel(options = {}, level = undefined) {
  const random = level ? { studyDesign, ranLevels: { plot: level } } : {};
  return hmsc({ ...BASE, XFormula: '~ depth', ...random, ...options });
}

/** `quantities` maps each of the core's names to its shape and to (chain, draw) => that draw's values. */
export function madeUpRecord(model, { chains = 2, samples = 20, ...options }, quantities) {
  const start = planRun(definitionOf(model), { chains, samples, warmup: 10, seed: 1, ...options });
  const run = { ...start.run, sweeps: start.run.warmup + samples * start.run.thin, ending: 'samples' };
  return {
    ...start,
    run,
    chains: start.chains.map((chain) => ({ ...chain, acceptance: 0.8 })),
    quantities: Object.entries(quantities).map(([name, [shape, make]]) => {
      const growsWithSites = name.startsWith('Eta');
      const { count } = keptDraws(run, growsWithSites);
      const values = new Float32Array(chains * count * sizeOf(shape));
      times(chains * count, (at) => values.set(make(Math.floor(at / count), at % count), at * sizeOf(shape)));
      return { name, shape, growsWithSites, chains: splitIntoChains(values, chains) };
    }),
  };
}

export const madeUpFit = (...given) => fitOfRecord(madeUpRecord(...given));

/** Replaces the field that `route` leads to: each of its numbers picks a key one level deeper. */
export function replaceAlong(root, route, value) {
  let [parent, key] = [{ root }, 'root'];
  for (const turn of route) {
    const child = parent[key];
    const keys = typeof child === 'object' && !ArrayBuffer.isView(child) ? Object.keys(child ?? {}) : [];
    if (keys.length > 0) [parent, key] = [child, keys[turn % keys.length]];
  }
  parent[key] = value;
  return root;
}
