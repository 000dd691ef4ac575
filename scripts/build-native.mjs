// Builds the addon for this machine's best instruction set (--host-only, the default), or for other --levels.
import { parseArgs } from 'node:util';
import { buildNative, placeAddons } from './lib/native.mjs';

const { values } = parseArgs({ options: { 'host-only': { type: 'boolean' }, levels: { type: 'string' } } });
placeAddons(await buildNative({ levels: values['host-only'] ? 'host' : values.levels }));
