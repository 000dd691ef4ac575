import assert from 'node:assert/strict';
import { community, communityAsync, hmsc, loadFit, merge, resume } from '../../src';
import { splitFormula } from '../../src/model/community/formula';
import { definitionOf } from '../helpers/contents';
import { generator, times } from './survey';

const random = generator(5);
const data = times(24, (i) => ({
  site: `s${i + 1}`,
  depth: random.normal(),
  region: ['north', 'south'][i % 2],
  plot: 1 + (i % 3),
  x: i % 4,
  y: 0.5 * (i % 8),
  effort: 1 + (i % 5),
}));
const Y = data.map(({ site }) => ({
  site,
  ...Object.fromEntries(['bass', 'perch', 'pike'].map((name) => [name, Number(random.normal() > 0)])),
}));
const columns = (...names) =>
  data.map((row) => Object.fromEntries(['site', ...names].map((name) => [name, row[name]])));
const options = (formula, more = {}) => ({ Y, data, formula, family: 'probit', ...more });
const build = (formula, more = {}) => community(options(formula, more));
const levelsOf = (model) => model.toJSON().levels.map(({ name, units }) => `${name} ${units}`);
const refuses = (formula, more, message) =>
  assert.throws(() => build(formula, more), { name: 'InputError', message });

describe('the formula of community()', () => {
  it('keeps the fixed effects as they were written', () => {
    for (const [formula, fixed] of [
      ['~ (1 | plot)', '~ 1'],
      ['~ gp(x) - 1 + a * b + (1 | plot) - a:b', '~ - 1 + a * b - a:b'],
      ['~ 0 + I(a | b) + offset(log(`my effort`))', '~ 0 + I(a | b) + offset(log(`my effort`))'],
    ])
      assert.equal(splitFormula(formula).fixed, fixed);
  });

  it('makes a level of each grouping, and one of the sites', () => {
    assert.deepEqual(levelsOf(build('~ depth + (1 | region/plot)')), [
      'region 2',
      'region:plot 6',
      'residual 24',
    ]);
    assert.deepEqual(levelsOf(build('~ (1 | factor(plot))', { residual: false })), ['plot 3']);
    assert.deepEqual(levelsOf(build('~ (1 | site)')), ['site 24']);
  });

  it('makes a unit of each distinct place', () => {
    const model = build('~ gp(x, y) + gp(effort)');
    assert.deepEqual(levelsOf(model), ['gp(x, y) 8', 'gp(effort) 5', 'residual 24']);
    const { space, unitOfSite } = definitionOf(model).spec.levels[0];
    const placeOf = (unit) => [space.coordinates.values[unit], space.coordinates.values[8 + unit]];
    assert.deepEqual(
      Array.from(unitOfSite, placeOf),
      data.map(({ x, y }) => [x, y]),
    );
  });

  it('counts dates in days', () => {
    const dated = data.map((row, i) => ({ ...row, date: ['2021-01-30', '2021-02-02', '2022-01-30'][i % 3] }));
    const definition = definitionOf(build('~ gp(date)', { data: dated }));
    const [first, ...later] = definition.spec.levels[0].space.coordinates.values;
    assert.deepEqual(
      later.map((day) => day - first),
      [3, 365],
    );
    assert.deepEqual(definition.levels[0].units, ['2021-01-30', '2021-02-02', '2022-01-30']);
  });

  it('keeps labels with colons apart', () => {
    const odd = data.map((row, i) => ({ ...row, a: ['p:q', 'p'][i % 2], b: ['r', 'q:r'][i % 2] }));
    assert.equal(levelsOf(build('~ (1 | a:b)', { data: odd }))[0], 'a:b 2');
  });

  it('warns of groupings that are probably slips', () => {
    const warningsOf = (formula) => build(formula).warnings.join();
    assert.match(
      warningsOf('~ region + (1 | region)'),
      /"region" both as a fixed factor and in \(1 \| region\)/,
    );
    assert.match(warningsOf('~ (1 | depth)'), /looks like a measurement/);
    assert.match(warningsOf('~ (1 | region) + (1 | plot)'), /If it is nested, write \(1 \| region\/plot\)/);
    const sound = build('~ effort + (1 | effort) + gp(x, y)');
    assert.deepEqual([sound.warnings, sound.notes], [[], []]);
  });

  it('refuses what it does not offer, and says what to write', () => {
    refuses('~ te(x, y)', {}, /"te\(x, y\)" asks for a smooth surface.*s\(\)/);

    refuses('~ depth + 1 | plot', {}, /wrong place/);
    refuses('~ depth * gp(x)', {}, /wrong place/);
    refuses('~ depth - (1 | plot)', {}, /wrong place/);
    refuses('~ gp(x / 1000)', {}, /takes only columns/);
    refuses('~ gp(x, longlat = TRUE)', {}, /needs two columns/);
    refuses('~ (1 | plot) + (1 | plot)', {}, /\(1 \| plot\) twice/);
    refuses('~ gp(x, y) + gp(y, x)', {}, /gp\(y, x\) twice/);
    refuses('~ (1 | x) + (1 | region:x)', {}, /the same groups/);
    refuses('~ (1 | plto)', {}, /formula uses "plto".*Did you mean "plot"/);
    refuses('bass ~ depth', {}, /nothing before the ~/);
  });
});

describe('community()', () => {
  it('gives the spec that hmsc() gives for the same model', () => {
    const level = { prior: 'exchangeable', nf: 2, nu: 5, factorNu: 2, scale: 'normal(0, 2)' };
    const priors = { V0: 2, f0: 5, UGamma: 3, mGamma: 0 };
    const own = build('~ depth + offset(log(effort)) + (1 | plot)', {
      family: 'poisson',
      nf: 2,
      priors: { ...priors, nu: 5, scale: 'normal(0, 2)' },
    });
    const twin = hmsc({
      Y,
      XData: data,
      XFormula: '~ depth + offset(log(effort))',
      studyDesign: data.map(({ site, plot }) => ({ site, plot, residual: site })),
      ranLevels: { plot: level, residual: level },
      distr: 'exact poisson',
      priors,
    });
    assert.deepEqual(definitionOf(own).spec, definitionOf(twin).spec);
    assert.equal(definitionOf(own).spec.species[0].family, 'poisson');
    assert.equal(own.toJSON().families[0], 'poisson');
  });

  it('joins tables by their row names', () => {
    const formula = '~ depth + (1 | region) + gp(x, y)';
    const parts = [columns('depth', 'x'), columns('region', 'x', 'y').reverse()];
    assert.deepEqual(definitionOf(build(formula, { data: parts })).spec, definitionOf(build(formula)).spec);
    refuses(formula, { data: ['a.csv', 'b.csv'] }, /readTable/);
    const clashing = [parts[0], parts[1].map((row) => ({ ...row, x: 1 }))];
    refuses(formula, { data: clashing }, /column "x": the value differs from that in data \(entry 1\)/);
    assert.equal(build('~ depth', { data: clashing }).covariates.length, 2);
  });

  it('takes one wide table', () => {
    const wide = data.map((row, i) => ({ ...row, ...Y[i] }));
    const { spec } = definitionOf(build('~ depth + (1 | plot)'));
    for (const species of ['bass:pike', ['bass', 'pe*', 'pike']]) {
      const model = build('~ depth + (1 | plot)', { Y: wide, data: undefined, species });
      assert.deepEqual(definitionOf(model).spec, spec);
      assert.deepEqual(model.warnings, []);
    }
    refuses('~ depth', { Y: wide, data: undefined }, /"depth", which is a column of Y.*"species"/);
  });

  it('lets a dot stand for the columns that are neither species nor in a random term', () => {
    const wide = columns('depth', 'region', 'x', 'y').map((row, i) => ({ ...row, ...Y[i] }));
    for (const table of [undefined, wide]) {
      const model = build('~ . + (1 | region) + gp(x, y)', { Y: wide, data: table, species: 'bass:pike' });
      assert.deepEqual(model.covariates, ['(Intercept)', 'depth']);
    }
  });

  it('refuses incomplete sites by name, or leaves them out', () => {
    const gaps = { 2: { depth: null }, 7: { region: null }, 9: { x: null } };
    const more = { data: data.map((row, i) => ({ ...row, ...gaps[i] })), family: 'binomial' };
    const formula = '~ depth + (1 | region)';
    const Ntrials = data.map(({ effort }) => effort);
    refuses(
      formula,
      { ...more, Ntrials },
      /2 sites \("s3", "s8"\) with no value for "depth", "region".*dropIncomplete/,
    );
    const model = build(formula, { ...more, Ntrials, dropIncomplete: true });
    const kept = (rows) => rows.filter((_, i) => i !== 2 && i !== 7);
    const clean = build(formula, {
      Y: kept(Y),
      data: kept(data),
      family: 'binomial',
      Ntrials: kept(Ntrials),
    });
    assert.deepEqual([model.sites, definitionOf(model).spec], [clean.sites, definitionOf(clean).spec]);
    assert.match(model.notes.join(), /Left out: 2 sites \("s3", "s8"\)/);
    assert.equal(build('~ ifelse(is.na(x), 0, x)', { data: more.data }).sites.length, 24);
  });

  it('sets factors and priors by level', () => {
    const { levels } = definitionOf(
      build('~ (1 | plot) + gp(x, y)', {
        nf: { 'gp(x,y)': 1, residual: 5 },
        priors: { scale: { plot: 'exponential(2)' }, alphapw: [[2, 1]] },
      }),
    ).spec;
    assert.deepEqual(
      levels.slice(1).map(({ loadings }) => loadings.factors),
      [1, 5],
    );
    assert.deepEqual(levels[0].loadings.scale, { name: 'exponential', parameters: [2] });
    assert.deepEqual([...levels[1].space.grid], [2]);
    refuses('~ (1 | plot)', { nf: { plots: 2 } }, /nf names the level "plots".*Did you mean "plot"/);
    refuses('~ depth', { priors: { alphapw: [[1, 1]] } }, /no gp\(\)/);
  });

  it('speaks of its own arguments', () => {
    const said = (formula, more) => {
      try {
        const { matches, notes, warnings } = build(formula, more).toJSON();
        assert.ok(warnings.length > 0, formula);
        return [...matches, ...notes, ...warnings].join('\n');
      } catch (error) {
        assert.equal(error.name, 'InputError', error.message);
        return error.message;
      }
    };
    const traits = ['bass', 'perch', 'pike'].map((species) => ({ species, mass: 1 }));
    const extra = data.map((row) => ({ ...row, one: 'a', lon: 8 + row.x / 10, lat: 47 + row.y / 10 }));
    for (const [formula, more] of [
      ['~ log(depth)', {}],
      ['~ 0', {}],
      ['~ depth', { data: undefined }],
      ['~ depth + I(2 * depth)', {}],
      ['~ (1 | one) + gp(lon, lat)', { data: extra }],
      ['~ 1', { family: 'gamma' }],
      ['~ 1', { family: 'binomial' }],
      ['~ 1', { family: [[2, 1]] }],
      ['~ 1', { traits }],
      ['~ 1', { traits, traitFormula: '~ size' }],
      ['~ 1', { traits, traitFormula: '~ 0' }],
      ['~ 1', { traitFormula: '~ mass' }],
      ['~ 1', { priors: { rhopw: [[0, 1]] } }],
      ['~ 1', { priors: { scale: 'wide' } }],
      ['~ gp(x)', { priors: { alphapw: [[-1, 1]] } }],
    ])
      assert.doesNotMatch(
        said(formula, more),
        /\b(X|Tr)(Data|Formula)?\b|ranLevels|studyDesign|sData|distr\b|phyloTree|YScale/,
      );
  });

  it('gives many species a finer grid of rho, with the same mass below each value', () => {
    const gridOf = (count) => {
      const names = times(count, (j) => `sp${j}`);
      const wide = Object.fromEntries(names.map((name, j) => [name, times(24, (i) => (i + j) % 2)]));
      const model = build('~ depth', { Y: wide, tree: `(${names.map((name) => `${name}:1`).join()});` });
      return definitionOf(model).spec.fixed.prior.phylogeny;
    };
    assert.equal(gridOf(499).grid.length, 101);
    const { grid, masses } = gridOf(500);
    assert.deepEqual([grid[0], grid[1], grid.at(-1)], [0, 0.01, 1]);
    let below = 0;
    grid.forEach((rho, at) => {
      assert.ok(Math.abs((below += masses[at]) - (1 + rho) / 2) < 1e-12);
      if (rho > 0.9 && rho < 1) assert.ok(rho > grid[at - 1] && rho - grid[at - 1] < 0.0032);
    });
  });

  it('merges chains that ran apart, and resumes a saved fit', async () => {
    const model = build('~ depth + (1 | region) + gp(x, y)');
    const run = { chains: 2, warmup: 20, samples: 10, seed: 1, threads: 1 };
    const merged = await merge([
      await model.sample({ ...run, chain: 1 }),
      await model.sample({ ...run, chain: 2 }),
    ]);
    const resumed = await resume(await loadFit(await merged.toBytes()), { samples: 20 });
    const whole = await model.sample({ ...run, samples: 20 });
    for (const name of ['Beta', 'Lambda', 'scale'])
      assert.deepEqual(resumed.summary(name).toJSON(), whole.summary(name).toJSON());
  });

  it('has an asynchronous twin', async () => {
    const given = options('~ depth + (1 | region/plot)', {
      data: [columns('depth'), columns('region', 'plot')],
    });
    assert.deepEqual(definitionOf(await communityAsync(given)), definitionOf(community(given)));
  });
});
