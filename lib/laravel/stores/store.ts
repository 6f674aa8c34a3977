// What every session store offers.

import { inspect } from 'node:util'
import { isOurs } from '../../errors.js'
import { describe } from '../../values/arguments.js'
import type { Data } from '../../values/data.js'
import type { SessionDriver } from '../decode.js'

/** Finds what the driver stored for a well-formed id, or `null` if that is missing or expired. */
type Load = (
  id: string,
  openCookie: (name: string) => string | undefined,
) => string | Uint8Array | null | Promise<string | Uint8Array | null>

/** Where Laravel keeps its sessions. Make one with `fileStore`, `databaseStore`, `redisStore` or `cookieStore`. */
export class SessionStore {
  readonly driver: SessionDriver
  readonly #load: Load

  /** @internal */
  constructor(driver: SessionDriver, load: Load) {
    this.driver = driver
    this.#load = load
  }

  /** @internal */
  async load(id: string, openCookie: Parameters<Load>[1]): Promise<Data | null> {
    try {
      return await this.#load(id, openCookie)
    } catch (error) {
      throw isOurs(error) ? error : storeFailure(this.driver, error, id)
    }
  }
}

/** File systems and database clients quote the path, key or query, and so the id, which a log must not get. */
function storeFailure(driver: SessionDriver, error: unknown, id: string): Error {
  const { message, code } = Object(error) as { message?: unknown; code?: unknown }
  const words = [message, code, error].find((text): text is string => typeof text === 'string' && text !== '')
  const reason = (words ?? describe(error)).replaceAll(id, '<session id>')
  const showsId = inspect(error, { depth: 8, maxStringLength: null }).includes(id)
  const cause = showsId ? Object.assign(new Error(reason), { code }) : error
  // The store's own code, so that an outage is not taken for a bad argument.
  return Object.assign(
    new Error(`The ${driver} session store failed: ${reason}`, { cause }),
    code === undefined ? {} : { code },
  )
}
