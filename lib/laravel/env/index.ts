// The one reader of .env files.

import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'
import { badArgument } from '../../errors.js'
import { UNREADABLE, decodeText } from '../../files/text-file.js'
import { describe } from '../../values/arguments.js'
import { parseEntries } from './parse.js'
import { assertExpanded } from './unexpanded.js'
import { type EnvValue, processVariable, resolveEntries, toEnvValue } from './values.js'

export { assertExpanded }
export type { EnvValue }

const KEY_VARIABLES = new Set(['APP_KEY', 'APP_PREVIOUS_KEYS'])

/** What `loadEnv` returned. */
const loaded = new WeakSet<object>()

function readBytes(file: unknown): Buffer {
  if (typeof file !== 'string' && !(file instanceof URL)) {
    throw badArgument(`file must be a path, not ${describe(file)}`)
  }
  try {
    return readFileSync(file)
  } catch (error) {
    // Neither the path nor the cause is passed on: it may be the file's text, given by mistake.
    throw badArgument(`Cannot read the .env file: ${(error as NodeJS.ErrnoException).code}`)
  }
}

/**
 * Each name in a `.env` file, with the value that Laravel's `env()` gives it: references are expanded, the
 * process's environment wins, and `true`, `false`, `null` and `empty` are words. `process.env` is not changed.
 */
export function loadEnv(file: string | URL): Record<string, EnvValue> {
  const bytes = readBytes(file)
  const values = resolveEntries(
    parseEntries(decodeText(bytes), { bareSpaces: false, openEnd: true }),
    'process',
  )
  if (!isUtf8(bytes)) {
    // PHP reads a byte that is not UTF-8 as `?`. A key keeps the mark, so that it is refused.
    for (const [name, text] of values) {
      if (!KEY_VARIABLES.has(name)) values.set(name, text.replaceAll(UNREADABLE, '?'))
    }
  }
  const env = Object.fromEntries(Array.from(values, ([name, text]) => [name, toEnvValue(text)]))
  loaded.add(env)
  return env
}

/** @internal As Laravel's `env()`. What `loadEnv` gave has only the file's names, so the process has the rest. */
export function readVariable(env: Record<string, unknown>, name: string): unknown {
  if (loaded.has(env) && Object.hasOwn(env, name)) return env[name]
  const value = loaded.has(env) ? processVariable(name) : env[name]
  if (typeof value !== 'string') return value
  // Quotes stay, since a key's reader knows whether they are part of a raw key.
  const word = toEnvValue(value.trim().replace(/^(["'])(.*)\1$/, '$2'))
  return word && word !== true ? value : word
}

/**
 * @internal The file's own values, which win over the process's. No server has started on this file, so a
 * quote that hides the rest of it is refused, and `KEYS=one, two` is taken.
 */
export function readEnvText(text: string): Record<string, string | undefined> {
  return Object.fromEntries(resolveEntries(parseEntries(text, { bareSpaces: true, openEnd: false }), 'file'))
}
