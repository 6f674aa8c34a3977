// `node:fs`, and the module that loads it on demand, for a host that has no files.

import { failure } from '../../../errors.js'

function refuse(): never {
  throw failure('POLYCIPHER_UNSUPPORTED', 'There are no files to read here. Pass the settings themselves.')
}

export { refuse as fileSystem, refuse as readFileSync }
