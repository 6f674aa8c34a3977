import { toKey } from '../shared/arguments.js'
import { badKey } from '../shared/errors.js'
import { Keyed } from '../shared/keyed.js'
import { native } from '../shared/native.js'

export function expandKeys(keys: unknown, indexKey?: unknown): Keyed {
  if (!Array.isArray(keys) || keys.length === 0) {
    throw badKey('keys must be a list of at least one key. Make one with FieldCipher.generateKey()')
  }
  const list = Array.from(keys, (key, i) => toKey(key, `keys[${i}]`))
  const index = indexKey === undefined || indexKey === null ? undefined : toKey(indexKey, 'indexKey')
  return new Keyed((owner) => native.fieldKeys(owner, list, index))
}
