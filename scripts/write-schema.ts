// Writes the JSON Schema of model files from the rules that check them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { modelFileSchema } from '../src/model/file';

writeFileSync(join(__dirname, '../schema/model.schema.json'), JSON.stringify(modelFileSchema(), null, 2));
