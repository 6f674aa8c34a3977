// The keys that Laravel would take from an environment.

import { toText } from '../../values/arguments.js'
import { assertExpanded } from '../env/unexpanded.js'
import { readVariable } from '../env/values.js'

type Env = Record<string, unknown>

/** `true` stays the text that it was, so that it fails as any other key of the wrong length. */
function readKeyVariable(env: Env, name: string): unknown {
  const value = readVariable(env, name)
  if (typeof value === 'string') assertExpanded(name, value)
  return value === true ? 'true' : value || ''
}

/** @internal */
export function readAppKey(env: Env): string {
  return readKeyVariable(env, 'APP_KEY') as string
}

/** @internal Laravel's config drops what PHP takes for false, which `0` is. */
export function readPreviousKeys(env: Env): string[] {
  return toText(readKeyVariable(env, 'APP_PREVIOUS_KEYS'), 'APP_PREVIOUS_KEYS')
    .trim()
    .replace(/^(["'])([^"']*)\1$/, '$2')
    .split(',')
    .filter((previous) => !['', '0'].includes(previous.trim()))
}
