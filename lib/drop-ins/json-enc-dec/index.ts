/**
 * json-enc-dec. Weak: XOR with a repeating key only obscures. Use `FieldCipher` for new data.
 *
 * @module
 */
import { readFileSync, statSync } from 'node:fs'
import { Sealer, cacheKeys } from '../../addon/keys.js'
import { native } from '../../addon/native.js'
import { badArgument } from '../../errors.js'
import { AtomicFile } from '../../files/atomic-file.js'
import { type KeyInput, toData, toKey, toOptions, toText } from '../../values/arguments.js'
import type { Data } from '../../values/data.js'
import { parseJson, stringifyJson } from '../../values/json.js'
import { MAX_PLAINTEXT, tooLarge } from '../../values/limits.js'

export interface EncryptOptions {
  /** Return a Buffer, and not a string of one character per byte. */
  returnBuffer?: boolean
  /** Also save the bytes to this file, atomically. */
  saveTo?: string
}

/** Returned, not thrown. `data` is what came out, if it was not JSON. */
export interface Failure {
  error: string
  data?: string
}

const cached = cacheKeys((key: Data) => new Sealer((owner) => native.xor(owner, key)))

function sealerFor(key: KeyInput): Sealer | Failure {
  const data = toKey(key ?? '', 'key')
  return data.length < 3 ? { error: 'The key must at least 3 characters' } : cached(data)
}

function save(path: string, bytes: Buffer): void {
  const file = new AtomicFile(path, 0o666)
  try {
    file.write(bytes)
    file.commit()
  } finally {
    file.discard()
  }
}

function load(path: string): Buffer {
  // Such text is the result of `encrypt`, which the file system's error would quote.
  if (/\p{Cc}/u.test(path))
    throw badArgument(
      "A string is taken as a path. For the text from encrypt, pass Buffer.from(text, 'latin1')",
    )
  // A file that the original saved can be twice the size of its plaintext.
  if (statSync(path).size > 2 * MAX_PLAINTEXT) throw tooLarge()
  return readFileSync(path)
}

export function encrypt(
  data: unknown,
  key: KeyInput,
  options: EncryptOptions & { returnBuffer: true },
): Buffer | Failure
export function encrypt(
  data: unknown,
  key: KeyInput,
  options?: EncryptOptions & { returnBuffer?: false },
): string | Failure
export function encrypt(data: unknown, key: KeyInput, options?: EncryptOptions): string | Buffer | Failure
export function encrypt(data: unknown, key: KeyInput, options?: EncryptOptions): string | Buffer | Failure {
  const { returnBuffer, saveTo } = toOptions(options)
  const sealer = sealerFor(key)
  if (!(sealer instanceof Sealer)) return sealer
  const text = native.sealToLatin1(sealer.id, stringifyJson(data))
  if (!returnBuffer && !saveTo) return text
  const bytes = Buffer.from(text, 'latin1')
  if (saveTo) save(toText(saveTo, 'saveTo'), bytes)
  return returnBuffer ? bytes : text
}

/** The data in a Buffer or in the file at a path, or a `Failure`. */
export function decrypt(bufferOrPath: Uint8Array | string, key: KeyInput): any {
  const sealer = sealerFor(key)
  if (!(sealer instanceof Sealer)) return sealer
  const source = toData(bufferOrPath, 'The buffer or path')
  const plain = sealer.open(typeof source === 'string' ? load(source) : source)
  const value = parseJson(plain)
  return value === undefined ? { error: 'Data cannot be parse', data: plain.toString() } : value
}

export default { encrypt, decrypt }
