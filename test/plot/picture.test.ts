import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Sheet } from '../../src/plot/draw/sheet';
import { Picture } from '../../src/plot/picture';
import { rejects } from '../model/survey';
import { freshFolder } from '../output/folder';
import { pngSize } from './reading';

async function pictureOf(text) {
  const sheet = await Sheet.open();
  sheet.rectangle({ x: 0, y: 0, width: 80, height: 30 }, { fill: '#fff' });
  sheet.text(10, 15, text, { italic: true });
  return new Picture('Title', 'Caption.', sheet.finish('Title'));
}

describe('a picture', () => {
  const path = freshFolder();

  it('is saved as SVG or PNG by the end of the name', async () => {
    const picture = await pictureOf('abc');
    await picture.save(path('a.svg'));
    await picture.save(path('a.PNG'));
    assert.equal(readFileSync(path('a.svg'), 'utf8'), picture.svg);
    assert.deepEqual(pngSize(readFileSync(path('a.PNG'))), [200, 100]);
    assert.deepEqual(pngSize(await picture.png({ scale: 3 })), [300, 150]);
  });

  it('has letters in its PNG, accented, Greek and Cyrillic ones too', async () => {
    const pngs = [];
    for (const text of ['', 'Č', 'α', 'Ж'])
      pngs.push(Buffer.from(await (await pictureOf(text)).png()).toString('hex'));
    assert.equal(new Set(pngs).size, 4);
  });

  it('refuses what it cannot write, and leaves nothing behind', async () => {
    const picture = await pictureOf('abc');
    writeFileSync(path('font.ttf'), 'not a font');
    await rejects(picture.save(path('a.pdf')), /\.svg or \.png/);
    await rejects(picture.save(path('missing/a.svg')), /folder does not exist/);
    await rejects(picture.save(path('a.png'), { scale: 1000 }), /scale of at most 154/);
    await rejects(picture.png({ fonts: [path('font.ttf')] }), /is not a font/);
    await rejects(picture.png({ fonts: [path('none.ttf')] }), /cannot be read/);
    await rejects(picture.png({ scael: 2 }), /Did you mean "scale"/);
    await assert.rejects(picture.save(path('a.png'), { signal: AbortSignal.abort() }), {
      name: 'AbortError',
    });
    assert.deepEqual(readdirSync(path()), ['font.ttf']);
  });
});
