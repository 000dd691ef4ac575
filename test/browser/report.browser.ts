// The report in a real browser. It needs Chromium on PATH, or its path in CHROMIUM.
import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { times } from '../model/survey';
import { AWKWARD, texts } from '../plot/reading';
import { community } from '../report/community';

const SPECIES = [
  AWKWARD,
  '<img src=missing.png>',
  '</svg></table><script>throw 1</script>',
  '__proto__',
  'a,b',
  'x[1]',
  // So many that their table is folded, and has a filter.
  ...times(3, (j) => `ab${j}`),
];
const TITLE = '</title><i>Survey</i> & co';
const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map(
  (part) => `--disable-${part}`,
);

function executablePath() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser'].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  assert.ok(found, 'Chromium is not on PATH. Install it, or set CHROMIUM to its path.');
  return found;
}

/** Runs in the page. Gives the texts of pictures that leave their picture or lie on each other. */
const UNREADABLE = `[...document.querySelectorAll('figure svg')].flatMap((svg) => {
  const frame = svg.getBoundingClientRect();
  const boxes = [...svg.querySelectorAll('text:not([aria-hidden])')].map((text) => {
    const { left, right, top, bottom, width, height } = text.getBoundingClientRect();
    // A line's box is taller than its letters.
    const inset = 0.15 * Math.min(width, height);
    return { name: text.textContent, left: left + inset, right: right - inset, top: top + inset, bottom: bottom - inset };
  });
  return boxes.flatMap((a, k) => {
    const other = boxes.slice(k + 1).find((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom);
    const isCut = a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
    return other || isCut ? [svg.ariaLabel + ': ' + a.name + (other ? ' lies on ' + other.name : ' is cut off')] : [];
  });
})`;

describe('the report in Chromium', function () {
  this.timeout(300_000);
  let folder, browser, main;

  async function open(model, run, name) {
    const path = join(folder, name);
    await (await model.sample({ chains: 2, seed: 1, ...run })).report(path, { title: TITLE });
    const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
    const [faults, requests] = [[], []];
    page.on('console', (message) => faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (request) => requests.push(request.url()));
    const url = pathToFileURL(path).href;
    await page.goto(url, { waitUntil: 'networkidle' });
    return { page, faults, requests, url };
  }

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'sympatry-'));
    browser = await chromium.launch({ executablePath: executablePath(), args: QUIET });
    const model = community(SPECIES, { depth: '<u>depth', level: '<s>"plot"' });
    main = await open(model, { warmup: 200, samples: 100 }, 'report.html');
  });

  after(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  afterEach('no console message, and no request but for the file itself', () => {
    assert.deepEqual(main.faults, []);
    assert.deepEqual(main.requests, [main.url]);
  });

  const coefficients = () => main.page.locator('details', { hasText: 'Effects, per standard deviation' });
  const column = (k) => coefficients().locator(`tbody tr:not([hidden]) td:nth-child(${k})`).allTextContents();

  it('leads with the verdict, on the first screen', async () => {
    const verdict = main.page.locator('main > :first-child');
    assert.equal(await verdict.locator('h2').textContent(), 'Do not trust this fit yet');
    assert.ok((await verdict.boundingBox()).y < 200);
  });

  it("shows users' names as text, in tables and in pictures", async () => {
    const { page } = main;
    assert.deepEqual([await page.title(), await page.locator('h1').textContent()], [TITLE, TITLE]);
    const drawn = await page.locator('#effects svg text').allTextContents();
    const listed = await column(1);
    for (const name of SPECIES) assert.ok(drawn.includes(name) && listed.includes(name), name);
    assert.ok(
      await page.locator('#associations svg').getByText(AWKWARD, { exact: true }).first().isVisible(),
    );
    assert.equal(await page.locator('img, u, s').count(), 0);
    assert.equal(await page.locator('script').count(), 1);
  });

  it('sorts a table by number or by name, both ways, and filters it', async () => {
    await coefficients().locator('summary').click();
    const means = async () => (await column(3)).map((text) => Number(text.replace('−', '-')));
    const ascending = (await means()).sort((a, b) => a - b);
    assert.notDeepEqual(await means(), ascending);
    await coefficients().getByRole('button', { name: 'Mean' }).click();
    assert.deepEqual(await means(), ascending);
    await coefficients().getByRole('button', { name: 'Mean' }).press('Enter');
    assert.deepEqual(await means(), ascending.toReversed());
    await coefficients().getByRole('button', { name: 'Species' }).click();
    assert.deepEqual((await column(1)).slice(-3), ['ab2', 'x[1]', 'x[1]']);
    await coefficients().getByRole('searchbox').fill(AWKWARD);
    assert.deepEqual(await column(1), [AWKWARD, AWKWARD]);
  });

  it('saves a figure as an SVG file', async () => {
    const [download] = await Promise.all([
      main.page.waitForEvent('download'),
      main.page.click('#figure-1 .save'),
    ]);
    assert.equal(download.suggestedFilename(), 'figure-1.svg');
    assert.ok(texts(readFileSync(await download.path(), 'utf8')).includes(AWKWARD));
  });

  it('fits the screen of a phone', async () => {
    await main.page.setViewportSize({ width: 380, height: 700 });
    assert.equal(await main.page.evaluate('document.documentElement.scrollWidth'), 380);
  });

  it('keeps every label whole and clear of the others, at 200 species with long names', async () => {
    const species = times(
      200,
      (j) => `Pseudotomentella ${'macro'.repeat(j % 7)}spora subsp. WESTMANNIAE ${j}`,
    );
    const { page, faults } = await open(
      community(species, { sites: 40 }),
      { warmup: 100, samples: 50 },
      'many.html',
    );
    await page.click('#associations .enlarge');
    assert.deepEqual(await page.evaluate(UNREADABLE), []);
    for (const section of ['effects', 'variance', 'associations']) {
      const heights = await page.evaluate(
        `[...document.querySelector('#${section} svg').querySelectorAll('text[font-style]')].map((text) =>
          parseFloat(getComputedStyle(text).fontSize) * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b))`,
      );
      assert.ok(heights.length >= 200 && Math.min(...heights) >= 7, `${section}: ${Math.min(...heights)} px`);
    }
    assert.deepEqual(faults, []);
  });
});
