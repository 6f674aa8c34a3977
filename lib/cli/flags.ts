// Reads a command's arguments, and answers --help and --version.

import { parseArgs } from 'node:util'
import { badArgument } from '../errors.js'
import { isSimilar } from './spelling.js'

const COMMON = { help: 'boolean', version: 'boolean', strict: 'boolean' } as const
const SHORT: Record<string, string | undefined> = { '-h': '--help', '-v': '--version', '-V': '--version' }

/** A list is text that may be given again, which adds to it after a comma. */
type Kinds = Record<string, 'string' | 'list' | 'boolean'>
export type Flags<Known extends Kinds> = {
  [Name in keyof (Known & typeof COMMON)]?: (Known & typeof COMMON)[Name] extends 'boolean' ? true : string
}

function unknownFlag(shown: string, name: string, known: Kinds): Error {
  const meant = Object.keys(known).find((other) => isSimilar(name, other))
  return badArgument(`Unknown flag ${shown}. ${meant ? `Did you mean --${meant}?` : 'See --help'}`)
}

/** Unlike the strict mode of `parseArgs`, it takes a value that starts with a dash and never quotes one. */
export function readFlags<Known extends Kinds>(
  args: string[],
  own: Known,
): { flags: Flags<Known>; operands: string[] } {
  const known: Kinds = { ...own, ...COMMON }
  const options = Object.fromEntries(
    Object.entries(known).map(([name, kind]) => [name, { type: kind === 'list' ? 'string' : kind }] as const),
  )
  const { positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true })
  const flags: Record<string, string | true> = {}
  for (const token of tokens) {
    if (token.kind !== 'option') continue
    // With its one dash, `-fields` arrives as a flag for each letter.
    const [typed] = args[token.index].split('=', 1)
    const name = (SHORT[typed] ?? typed).replace(/^--?/, '')
    const shown = /^--?[a-z_-]{1,20}$/i.test(typed) ? typed : 'in the arguments'
    if (!Object.hasOwn(known, name) || !(SHORT[typed] ?? typed).startsWith('--'))
      throw unknownFlag(shown, name, known)
    const isRepeated = Object.hasOwn(flags, name)
    if (isRepeated && known[name] !== 'list') throw badArgument(`${shown} is given twice`)
    const swallowedFlag =
      !token.inlineValue && token.value?.startsWith('--') && Object.hasOwn(known, token.value.slice(2))
    if (known[name] !== 'boolean' && (token.value === undefined || swallowedFlag))
      throw badArgument(`${shown} needs a value`)
    if (known[name] === 'boolean' && token.value !== undefined) throw badArgument(`${shown} takes no value`)
    flags[name] = isRepeated ? `${flags[name]},${token.value}` : (token.value ?? true)
  }
  return { flags: flags as Flags<Known>, operands: positionals }
}

export function versionLine(): string {
  return `${(require('../../package.json') as { version: string }).version}\n`
}
