// A simulated community whose structure the tests know.
import { hmsc } from '../../src';
import { generator, keyed, names, times } from '../model/survey';

/**
 * Even species rise with depth and odd ones fall, as their trait says. The first half of the species go together
 * beyond that, against the second half. Nothing depends on `noise`.
 */
export function community(species, { sites: count = 80, depth = 'depth', level = 'plot', ...options } = {}) {
  const { normal } = generator(7);
  const sites = names('s', count);
  const depths = times(count, normal);
  const places = { x: times(count, (i) => i % 10), y: times(count, (i) => Math.floor(i / 10)) };
  const hidden = times(count, (i) => 1.4 * Math.sin(places.x[i] / 2));
  const slope = (j) => (j % 2 ? -1 : 1);
  const column = (j) =>
    times(
      count,
      (i) => slope(j) * depths[i] + (2 * j < species.length ? 1 : -1) * hidden[i] + 0.5 * normal(),
    );
  const tips = species.map((name) => `'${name}':1`);
  const clade = (parity) => `(${tips.filter((_, j) => j % 2 === parity).join(',')}):1`;
  return hmsc({
    Y: keyed('Y', sites, Object.fromEntries(species.map((name, j) => [name, column(j)]))),
    XData: keyed('XData', sites, { [depth]: depths, noise: times(count, normal) }),
    XFormula: '~ .',
    TrData: keyed('TrData', species, { mass: species.map((_, j) => slope(j) + 0.1 * normal()) }),
    TrFormula: '~ mass',
    phyloTree: `(${clade(0)},${clade(1)});`,
    studyDesign: keyed('studyDesign', sites, { [level]: sites }),
    ranLevels: { [level]: { sData: keyed('sData', sites, places), sMethod: 'NNGP', nfMin: 1, nfMax: 1 } },
    distr: 'normal',
    ...options,
  });
}

export const SPECIES = ['alder', 'birch', 'cedar', 'dock', 'elm', 'fir'];

let fit;

/** Sampled until it has converged, once per process. */
export const communityFit = () => (fit ??= community(SPECIES).sample({ seed: 1 }));
