// Builds the addon for this machine's best instruction set, or with --levels for others (all, or a list).
import { parseArgs } from 'node:util';
import { buildNative, placeAddons } from './lib/native.mjs';

const { values } = parseArgs({ options: { 'host-only': { type: 'boolean' }, levels: { type: 'string' } } });
placeAddons(await buildNative({ levels: values.levels }));
