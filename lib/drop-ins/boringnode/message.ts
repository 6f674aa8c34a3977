// The plaintext of every token: the JSON `{message, purpose?, expiryDate?}`.

import { parse as parseDuration } from '@lukeed/ms'
import { badArgument } from '../../errors.js'
import { describe, isObject } from '../../values/arguments.js'
import type { Plain } from '../../values/data.js'
import { assertJsonWithinLimits, parseJson, stringifyChecked } from '../../values/json.js'
import { MAX_DEPTH } from '../../values/limits.js'
import type { EncryptOptions } from './types.js'

export type ExpiryOrOptions = EncryptOptions | EncryptOptions['expiresIn']

/** `encrypt` takes its options either as an object or one by one. */
export function readOptions(expiryOrOptions: ExpiryOrOptions, purpose: string | undefined): EncryptOptions {
  return typeof expiryOrOptions === 'object' && expiryOrOptions !== null
    ? expiryOrOptions
    : { expiresIn: expiryOrOptions, purpose }
}

function expiryDate(expiresIn: unknown): Date | undefined {
  if (!expiresIn) return undefined
  if (typeof expiresIn === 'number') return new Date(Date.now() + expiresIn)
  const milliseconds = typeof expiresIn === 'string' ? parseDuration(expiresIn) : undefined
  if (milliseconds !== undefined) return new Date(Date.now() + milliseconds)
  const shown = typeof expiresIn === 'string' ? expiresIn : describe(expiresIn)
  throw Object.assign(new Error(`Invalid duration expression "${shown}"`), {
    code: 'POLYCIPHER_BAD_ARGUMENT',
  })
}

export function buildMessage(message: unknown, expiresIn?: unknown, purpose?: unknown): string {
  if (isObject(purpose)) throw badArgument(`The purpose must be a string, not ${describe(purpose)}`)
  assertJsonWithinLimits(message)
  return stringifyChecked({ message, purpose, expiryDate: expiryDate(expiresIn) }, String)
}

/** Removes the keys that would poison a prototype if the caller merged the value into another. */
function dropPrototypeKeys(value: Record<string, unknown>): void {
  if (Object.hasOwn(value, '__proto__')) delete value['__proto__']
  const { constructor } = value as { constructor: unknown }
  if (isObject(constructor) && Object.hasOwn(constructor, 'prototype'))
    Reflect.deleteProperty(value, 'constructor')
  for (const child of Object.values(value)) if (isObject(child)) dropPrototypeKeys(child)
}

function parseEnvelope(plain: Plain): unknown {
  try {
    return parseJson(plain, MAX_DEPTH + 1)
  } catch {
    return undefined
  }
}

/** The message, or `null` if it is malformed, expired or for another purpose. */
export function readMessage(plain: Plain | null, purpose?: unknown): unknown {
  const envelope = plain === null ? undefined : parseEnvelope(plain)
  if (!isObject(envelope) || envelope.purpose !== purpose) return null
  const { message = null, expiryDate: expiry } = envelope
  if (expiry && (isObject(expiry) || !(new Date(expiry as string).getTime() >= Date.now()))) return null
  const text = plain as string
  if (isObject(message) && (text.includes('proto') || text.includes('\\u00'))) dropPrototypeKeys(message)
  return message
}
