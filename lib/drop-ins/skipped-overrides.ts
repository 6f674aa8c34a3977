// Release 0.1.0 skipped overrides that the originals call, and its data must not open wrong in silence.

import { warnOnce } from '../warnings.js'

export const WRITTEN_WITHOUT_OVERRIDE = 'If polycipher 0.1.0 wrote it, open it without the override'

/** Only a warning, since an override may mean to do what is described. */
export function warnOfOverride(description: string): void {
  warnOnce('POLYCIPHER_OVERRIDE', `${description}. ${WRITTEN_WITHOUT_OVERRIDE}.`)
}
