// Simulated presence data of any size, with two covariates and two factors, as options for hmsc().
import { layOutKnots } from 'sympatry';

export function randomSource(seed) {
  let state = seed;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

/** Joins random pairs of lineages until one is left. */
function randomTree(names, uniform) {
  const lineages = names.map((text) => ({ text, height: 0 }));
  const take = () => lineages.splice(Math.floor(uniform() * lineages.length), 1)[0];
  for (let height = 0; lineages.length > 1;) {
    height -= Math.log(uniform()) / lineages.length;
    const branches = [take(), take()].map((child) => `${child.text}:${height - child.height}`);
    lineages.push({ text: `(${branches.join()})`, height });
  }
  return `${lineages[0].text};`;
}

/** A smooth field of unit variance on the unit square: waves of every length, as an exponential kernel has. */
export function randomField({ x, y }, { uniform, normal }, length = 60) {
  const waves = Array.from({ length }, () => {
    const scale = 10 / Math.abs(normal());
    return [scale * normal(), scale * normal(), 2 * Math.PI * uniform()];
  });
  const height = (i) => waves.reduce((sum, [u, v, phase]) => sum + Math.cos(u * x[i] + v * y[i] + phase), 0);
  return x.map((_, i) => height(i) * Math.sqrt(2 / waves.length));
}

export function community({ sites, species, space, tree }) {
  const random = randomSource(20240607);
  const bySite = (draw) => Float64Array.from({ length: sites }, draw);
  const site = Array.from({ length: sites }, (_, i) => `site${i}`);
  const places = { x: bySite(random.uniform), y: bySite(random.uniform) };
  const covariates = { warmth: bySite(random.normal), wetness: bySite(random.normal) };
  const factors = [0, 1].map(() => (space ? randomField(places, random) : bySite(random.normal)));
  const columns = [covariates.warmth, covariates.wetness, ...factors];
  const names = Array.from({ length: species }, (_, j) => `sp${j}`);
  const presence = () => {
    const intercept = -0.8 + 0.6 * random.normal();
    const slopes = [0.4, 0.4, 0.5, 0.15].map((sd) => sd * random.normal());
    const predictor = (i) => slopes.reduce((sum, slope, k) => sum + slope * columns[k][i], intercept);
    return Uint8Array.from(site, (_, i) => Number(predictor(i) + random.normal() > 0));
  };
  const sData = { site, ...places };
  const knots = space === 'GPP' && { sKnot: layOutKnots(sData, { nKnots: 64 }) };
  return {
    Y: { site, ...Object.fromEntries(names.map((name) => [name, presence()])) },
    XData: { site, ...covariates },
    studyDesign: { site, unit: site },
    ranLevels: { unit: { nfMin: 2, nfMax: 2, ...(space && { sData, sMethod: space, ...knots }) } },
    ...(tree && { phyloTree: randomTree(names, random.uniform) }),
    distr: 'probit',
  };
}

/** The same data as options for community(), with the columns x and y, and `plot`, which has 50 units. */
export function survey({ terms = '', options, ...shape }) {
  const { Y, XData, ranLevels, phyloTree: tree } = community({ ...shape, space: shape.space && 'NNGP' });
  const plot = XData.site.map((_, i) => `plot${i % 50}`);
  const data = { ...XData, plot, ...ranLevels.unit.sData };
  return { Y, data, tree, formula: `~ warmth + wetness ${terms}`, family: 'probit', ...options };
}
