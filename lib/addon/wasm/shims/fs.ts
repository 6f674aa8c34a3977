// `node:fs` for a host that has no files.

import { failure } from '../../../errors.js'

export function readFileSync(): never {
  throw failure('POLYCIPHER_UNSUPPORTED', 'There are no files to read here. Pass the key itself.')
}
