import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { readTable } from '../../src';
import { csvLine } from '../../src/output/csv';
import { fitOfKind } from '../helpers/model-kinds';
import { generator, rejects, times } from '../model/survey';
import { freshFolder } from '../output/folder';

const random = generator(8);
const SITES = times(23, (i) => ({
  site: `n${i}`,
  depth: 5 + random.normal(),
  habitat: ['bog', 'fen'][i >> 4],
}));
const PLACES = SITES.map(({ site }) => ({ site, x: 10 * random.uniform(), y: 10 * random.uniform() }));
const without = (rows, key) => rows.map(({ [key]: _, ...rest }) => rest);

describe('predictFile', () => {
  const at = freshFolder();
  const written = (name, rows) => {
    writeFileSync(at(name), [Object.keys(rows[0]), ...rows.map(Object.values)].map(csvLine).join(''));
    return at(name);
  };
  const streamed = async (fit, options) => {
    await fit.predictFile({ blockRows: 5, ...options, out: at('out') });
    return readFileSync(at('out'), 'utf8');
  };

  for (const kind of ['Full', 'NNGP', 'GPP']) {
    it(`writes what predict gives for ${kind}, to the last digit, whatever the blocks`, async () => {
      const fit = await fitOfKind(kind);
      const [XData, sample] = [written('x.csv', SITES), written('xy.csv', PLACES)];
      const tables = { XData: await readTable(XData), coordinates: { sample: await readTable(sample) } };
      for (const form of [{}, { type: 'response', interval: 0.9 }, { draws: true, maxDraws: 4 }]) {
        const whole = (await fit.predict({ ...tables, ...form })).toTable();
        const files = { XData, coordinates: { sample }, ...form };
        assert.equal(await streamed(fit, files), whole.toCSV());
        assert.equal(await streamed(fit, { ...files, blockRows: 1, threads: 1 }), whole.toCSV());
        assert.deepEqual(JSON.parse(await streamed(fit, { ...files, format: 'json' })), whole.toJSON());
      }
    });
  }

  it('matches files by name in any order, and gives a unit the same draws in every block', async () => {
    const fit = await fitOfKind('NNGP');
    const design = SITES.map(({ site }, i) => ({ site, sample: i % 4 === 0 ? 's7' : `n${i % 4}` }));
    const expected = await fit.predict({
      XData: SITES,
      studyDesign: design,
      coordinates: { sample: PLACES },
    });
    const files = {
      XData: written('x.csv', SITES),
      studyDesign: written('design.csv', [...design.slice(0, 12), ...design.slice(12).reverse()]),
      coordinates: { sample: written('xy.csv', PLACES.slice(0, 4)) },
    };
    assert.equal(await streamed(fit, files), expected.toTable().toCSV());
  });

  it('matches numbered sites by their numbers, and unnamed ones by position', async () => {
    const fit = await fitOfKind('NNGP');
    const numbered = (rows) => rows.map((row, i) => ({ ...row, site: 101 + i }));
    const values = (text) => text.replace(/^[^,]*,/gm, '');
    const run = (sites, places) =>
      streamed(fit, { XData: written('x.csv', sites), coordinates: { sample: written('xy.csv', places) } });
    const inOrder = await run(numbered(SITES), numbered(PLACES));
    assert.match(inOrder, /\n123,/);
    assert.equal(await run(numbered(SITES), numbered(PLACES).reverse()), inOrder);
    const [sites, places] = [without(SITES, 'site'), without(PLACES, 'site')];
    const expected = await fit.predict({ XData: sites, coordinates: { sample: places } });
    assert.equal(values(await run(sites, places)), values(expected.toTable().toCSV()));
    await rejects(run(sites, places.slice(1)), /xy.csv does not have one row for each site/);
    await rejects(run(sites.slice(3), places), /xy.csv does not have one row for each site/);
  });

  it('does not take a covariate of whole numbers for names, in a file for each species', async () => {
    const fit = await fitOfKind('per-species X');
    const tables = fit.species.map((_, j) => times(12, (i) => ({ depth: i + 20 * j, spare: 0.5 })));
    const XData = Object.fromEntries(fit.species.map((name, j) => [name, written(`x${j}.csv`, tables[j])]));
    assert.equal(await streamed(fit, { XData }), (await fit.predict({ XData: tables })).toTable().toCSV());
  });

  it('finds numbered units under any heading', async () => {
    const fit = await fitOfKind('NNGP');
    const sites = SITES.map((site, i) => ({ ...site, sample: 101 + i }));
    const places = PLACES.map(({ x, y }, i) => ({ id: 101 + i, x, y })).reverse();
    const expected = await fit.predict({ XData: sites, coordinates: { sample: places } });
    const files = { XData: written('x.csv', sites), coordinates: { sample: written('xy.csv', places) } };
    assert.equal(await streamed(fit, files), expected.toTable().toCSV());
  });

  it('takes coordinates from the file of the sites', async () => {
    const fit = await fitOfKind('GPP');
    const expected = await fit.predict({ XData: SITES, coordinates: { sample: PLACES } });
    const XData = written(
      'x.csv',
      SITES.map((site, i) => ({ ...site, ...PLACES[i] })),
    );
    assert.equal(await streamed(fit, { XData }), expected.toTable().toCSV());
  });

  it('names a late fault by its line, and loses no file', async () => {
    const fit = await fitOfKind('selection');
    writeFileSync(at('out'), 'earlier');
    const XData = written('x.csv', SITES.with(20, { ...SITES[20], depth: 'deep' }));
    await rejects(streamed(fit, { XData }), /x.csv, line 22.*depth/);
    assert.equal(readFileSync(at('out'), 'utf8'), 'earlier');
    await rejects(fit.predictFile({ XData, out: XData }), /would replace.*x.csv/);
    await rejects(streamed(fit, {}), /no new sites/);
  });
});
