// Reads a small text file as any editor saved it.

import { readFileSync } from 'node:fs'
import { badPayload } from '../errors.js'

/** What stands for bytes that are not text, in `decodeText` as in `process.env`. */
export const UNREADABLE = '\ufffd'

/** By the byte-order mark, or by the NUL that an ASCII first character has in UTF-16. */
export function detectEncoding([first, second, third, fourth]: Uint8Array):
  'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw badPayload('The input is UTF-32 or binary. Save it as UTF-8 or UTF-16')
  }
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le'
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8'
}

/**
 * A comment in a legacy code page does no harm, so bytes that are not text become `UNREADABLE`.
 * `assertExpanded` refuses a key that holds one.
 */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(detectEncoding(bytes)).decode(bytes)
}

export function readTextFile(path: string): string {
  return decodeText(readFileSync(path))
}
