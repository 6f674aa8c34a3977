// Laravel's `redis` session driver.

import { badArgument } from '../../errors.js'
import { describe, isObject, toData, toOptions, toText } from '../../values/arguments.js'
import { SessionStore } from './store.js'

/** A client of ioredis, or of node-redis 4 or later. Wrap any other as `{ getBuffer(key) }`. */
export type RedisClient =
  | { getBuffer(key: string): PromiseLike<Uint8Array | null> }
  | { withTypeMapping(mapping: any): unknown }
  | { commandOptions(options: any): unknown }

export interface RedisStoreOptions {
  /** On the database that Laravel's sessions use. You connect it and close it. */
  client: RedisClient
  /**
   * All of the key before the id, such as `laravel-database-laravel-cache-`. A client's own `keyPrefix`
   * goes in front, unless this already starts with it.
   */
  prefix: string
}

/** node-redis names a reply's type by its first byte in the protocol. */
const BULK_STRING = '$'.charCodeAt(0)

/** Every client gives text by default, which would damage a session that is not UTF-8. */
function bytesGetter(client: unknown): (key: string) => unknown {
  if (isObject(client)) {
    const { getBuffer, withTypeMapping, commandOptions, get } = client
    if (typeof getBuffer === 'function') return (key) => getBuffer.call(client, key)
    if (typeof withTypeMapping === 'function')
      return (key) => withTypeMapping.call(client, { [BULK_STRING]: Buffer }).get(key)
    if (typeof commandOptions === 'function' && typeof get === 'function')
      return (key) => get.call(client, commandOptions.call(client, { returnBuffers: true }), key)
  }
  throw badArgument(
    `client must be an ioredis or node-redis client, or have getBuffer(key), not ${describe(client)}`,
  )
}

/** What the client itself puts before each key. node-redis's clusters and pools have no `options`. */
function ownPrefix(client: any): string {
  return String(client.options?.keyPrefix ?? client['_keyPrefix'] ?? '')
}

/** Laravel's `redis` driver. Redis itself expires the sessions. */
export function redisStore(options: RedisStoreOptions): SessionStore {
  const { client, prefix } = toOptions(options)
  const getBytes = bytesGetter(client)
  const whole = toText(prefix, 'prefix')
  const added = ownPrefix(client)
  const rest = whole.startsWith(added) ? whole.slice(added.length) : whole
  return new SessionStore('redis', async (id) => {
    const value = await getBytes(rest + id)
    return value === null ? null : toData(value, "The Redis client's reply")
  })
}
