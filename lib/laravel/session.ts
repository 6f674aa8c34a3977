// One session, and who is logged in to it.

import { toText } from '../values/arguments.js'
import type { SessionData } from './decode.js'

/** A live session. Changing it changes nothing in Laravel. */
export interface LaravelSession {
  /** 40 letters and digits. */
  readonly id: string
  readonly data: SessionData
  /** What `csrf_token()` gives in Laravel. */
  readonly csrfToken: string | null
  /**
   * The id of the user who is logged in through `guard` (`web` by default), or `null` for a guest.
   * It has the type of the user's key in PHP, and is a bigint if it is an integer outside the safe range.
   */
  userId<Id = number | string>(guard?: string): Id | null
}

/** SHA-1 of `Illuminate\Auth\SessionGuard`. */
const GUARD_CLASS_HASH = '59ba36addc2b2f9401580f014c7f58ea4e30989d'

/** @internal */
export function isSessionId(value: unknown): value is string {
  return typeof value === 'string' && /^[A-Za-z0-9]{40}$/.test(value)
}

/** @internal */
export function createSession(id: string, data: SessionData): LaravelSession {
  const attribute = (name: string): unknown => (Object.hasOwn(data, name) ? data[name] : null)
  const token = attribute('_token')
  return {
    id,
    data,
    csrfToken: typeof token === 'string' && token !== '' ? token : null,
    userId<Id>(guard = 'web') {
      const user = attribute(`login_${toText(guard, 'guard')}_${GUARD_CLASS_HASH}`)
      return typeof user === 'boolean' || user === '' ? null : (user as Id | null)
    },
  }
}
