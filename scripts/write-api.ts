// Writes the API reference from the built declarations.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { consumerProgram, readEntries } from './api/entries';
import { apiPage } from './api/page';

writeFileSync(join(__dirname, '../docs/api.md'), apiPage(readEntries(consumerProgram())));
