// What the two commands share: flags, input and how a failure ends the process.

import { readFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { badArgument, badPayload } from '../shared/errors.js'

type Kinds = Record<string, 'string' | 'boolean'>
export type Flags<Known extends Kinds> = {
  [Name in keyof Known]?: Known[Name] extends 'string' ? string : true
}

/** Unlike the strict mode of `parseArgs`, it takes a value that starts with a dash and never quotes one. */
export function readFlags<Known extends Kinds>(
  args: string[],
  known: Known,
): { flags: Flags<Known>; operands: string[] } {
  const options = Object.fromEntries(Object.entries(known).map(([name, type]) => [name, { type }]))
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true })
  const seen = new Set<string>()
  for (const token of tokens) {
    if (token.kind !== 'option') continue
    const flag = /^--?[a-z_-]{1,20}$/.test(token.rawName) ? token.rawName : 'in the arguments'
    if (!Object.hasOwn(known, token.name)) throw badArgument(`Unknown flag ${flag}. See --help`)
    if (seen.has(token.name)) throw badArgument(`${flag} is given twice`)
    seen.add(token.name)
    const swallowedFlag =
      !token.inlineValue && token.value?.startsWith('--') && Object.hasOwn(known, token.value.slice(2))
    if (known[token.name] === 'string' && (token.value === undefined || swallowedFlag))
      throw badArgument(`${flag} needs a value`)
    if (known[token.name] === 'boolean' && token.value !== undefined)
      throw badArgument(`${flag} takes no value`)
  }
  return { flags: values as Flags<Known>, operands: positionals }
}

/** By the byte-order mark, or by the NUL that an ASCII first character has in UTF-16. */
export function detectEncoding([first, second, third, fourth]: Uint8Array):
  'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw badPayload('The input is UTF-32 or binary. Save it as UTF-8 or UTF-16')
  }
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le'
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8'
}

/** The text of a small file, as any editor saved it. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(detectEncoding(bytes)).decode(bytes)
}

export function readTextFile(path: string): string {
  return decodeText(readFileSync(path))
}

export async function readStandardInput(whenMissing: string): Promise<Buffer> {
  if (process.stdin.isTTY) throw badArgument(whenMissing)
  return Buffer.concat(await process.stdin.toArray())
}

/** A key that was passed where a path belongs comes back in the file system's message. */
const KEY_LIKE = /[\w+/-]{22}(?:[\w+/-]{21})?==?|\b[\da-f]{64}\b/gi

/** Runs a command. A failure is one line on standard error and exit code 1. */
export function run(name: string, main: (args: string[]) => Promise<void>): void {
  const fail = (error: unknown): void => {
    // A reader such as `head` that has seen enough is no fault to report.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') {
      const line = (error as Error).message.replace(/\p{Cc}+/gu, ' ').replace(KEY_LIKE, '********')
      process.stderr.write(`${name}: ${line}\n`)
    }
    process.exitCode = 1
  }
  process.stdout.on('error', () => (process.exitCode = 1))
  main(process.argv.slice(2)).catch(fail)
}

/** Resolves once standard output has taken `data`. */
export function print(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) =>
    process.stdout.write(data, (error) => (error ? reject(error) : resolve())),
  )
}
