// When a stored session is too old.

import { badArgument } from '../../errors.js'
import { describe } from '../../values/arguments.js'

const DEFAULT_LIFETIME_MINUTES = 120

/** Laravel compares whole seconds. */
export function unixSeconds(milliseconds = Date.now()): number {
  return Math.floor(milliseconds / 1000)
}

/** Returns a test of whether a session last used at a Unix time has outlived `lifetime` minutes. */
export function expiryAfter(lifetime: unknown = DEFAULT_LIFETIME_MINUTES): (lastUsed: number) => boolean {
  if (typeof lifetime !== 'number')
    throw badArgument(`lifetime must be a number of minutes, not ${describe(lifetime)}`)
  if (!Number.isFinite(lifetime) || lifetime < 0)
    throw badArgument('lifetime must be finite and not negative')
  return (lastUsed) => lastUsed < unixSeconds() - 60 * lifetime
}
