// Presences that a visit may miss. A site's response is whether any of its visits found the species.
import type { FamilyRecord } from './record';

export const OCCUPANCY = {
  core: 'occupancy',
  hmsc: ['occupancy'],
  response: 'binary',
  parameters: [],
  secondPart: 'detection',
  words: 'detections in repeated visits, with logit links for occupancy and for detection',
} as const satisfies FamilyRecord;
