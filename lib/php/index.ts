// The exports of `polycipher/php`.

export { serialize, unserialize } from './serialization.js'
export { PhpEnum, PhpObject } from './values.js'
