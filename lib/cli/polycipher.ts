import type { Operation } from '../field-cipher/crossing.js'
import { FieldCipher } from '../field-cipher/field-cipher.js'
import { expandKeys } from '../field-cipher/keys.js'
import { Plan } from '../field-cipher/plan.js'
import { badArgument } from '../shared/errors.js'
import { type Flags, decodeText, print, readFlags, readStandardInput } from './command.js'
import { FORMAT_NAMES, noticingUnchanged, previousFormat } from './from.js'
import { inspectToken } from './inspect.js'
import { Rewriter } from './rewrite.js'
import { readSecrets, required, splitList } from './secrets.js'
import { rewriteStream } from './stream.js'

const USAGE = `Usage
  polycipher keygen            Print a new key
  polycipher inspect [TOKEN]   Say which formats a token could be, and what is weak about them
  polycipher encrypt|decrypt|migrate --fields a,b.c [options] [FILE]

FILE, or else standard input, is JSON Lines, one JSON object, or an array of objects.

  --fields PATHS        Dotted paths, comma-separated, or '*' for every leaf
  --context-field PATH  Bind each token to its row, by this field's value
  --out FILE            Write here, not to standard output. The file appears only when complete
  --dry-run             Only check and count
  --key-file FILE       The keys, one to a line, or the variables below as in a .env file
  --from FORMAT         What migrate reads besides tokens. Without it, migrate rotates keys
                        ${FORMAT_NAMES.join(', ')}
  --from-mode MODE      For laravel: php (the default), json, or text to never unserialize
  --from-purpose TEXT   For boringnode: the purpose that the tokens were made with

  POLYCIPHER_KEYS       The keys, comma-separated. The first encrypts
  POLYCIPHER_FROM_KEY   The old format's key or secret
  POLYCIPHER_FROM_IV    The old format's IV, IV seed or second secret
`

const FLAGS = {
  fields: 'string',
  'context-field': 'string',
  out: 'string',
  'dry-run': 'boolean',
  'key-file': 'string',
  from: 'string',
  'from-mode': 'string',
  'from-purpose': 'string',
  help: 'boolean',
} as const

const OPERATIONS = new Map<string, [operation: Operation, pastTense: string]>([
  ['encrypt', ['encrypt', 'encrypted']],
  ['decrypt', ['decrypt', 'decrypted']],
  ['migrate', ['reencrypt', 'migrated']],
])

function readPaths({ fields, 'context-field': contextPath }: Flags<typeof FLAGS>): string[] | undefined {
  const paths = splitList(fields ?? '')
  if (paths.length === 0) throw badArgument("--fields is needed: dotted paths, comma-separated, or '*'")
  const chosen = fields?.trim() === '*' ? undefined : paths
  // Made only for its checks. A context field that is itself encrypted overlaps a chosen one.
  void new Plan([...(chosen ?? []), ...(contextPath === undefined ? [] : [contextPath])])
  return chosen
}

function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`
}

function warn(message: string): void {
  process.stderr.write(`polycipher: warning: ${message}\n`)
}

async function rewrite(
  [operation, pastTense]: [Operation, string],
  flags: Flags<typeof FLAGS>,
  file?: string,
): Promise<void> {
  if (flags.from !== undefined && operation !== 'reencrypt') throw badArgument('--from goes with migrate')
  if (file === undefined && process.stdin.isTTY) throw badArgument('Name a file, or pipe JSON in')
  const paths = readPaths(flags)
  const secrets = readSecrets(flags['key-file'])
  const keys = expandKeys(splitList(required(secrets, 'POLYCIPHER_KEYS', 'a key from `polycipher keygen`')))
  const read = previousFormat(flags.from, secrets, {
    mode: flags['from-mode'],
    purpose: flags['from-purpose'],
  })
  let passedThrough = 0
  const previous = flags.from === 'plain' ? read : noticingUnchanged(read, () => passedThrough++)
  const rewriter = new Rewriter({ operation, keys, previous, paths, contextPath: flags['context-field'] })
  await rewriteStream(file, rewriter, { out: flags.out, dryRun: flags['dry-run'] })

  const { rows, changed, kept, unseen } = rewriter
  if (rows > 0) for (const path of unseen) warn(`no row has the field "${path}"`)
  if (passedThrough > 0)
    warn(`${flags.from} did not decrypt ${count(passedThrough, 'value')}, now encrypted as found`)
  if (rewriter.hasOtherTokens) warn('there are tokens outside --fields, which keep their keys')
  const current = operation === 'reencrypt' ? `, ${kept} already current` : ''
  const dry = flags['dry-run'] ? ' (dry run: nothing written)' : ''
  process.stderr.write(`${count(rows, 'row')}, ${count(changed, 'value')} ${pastTense}${current}${dry}\n`)
}

export async function main(args: string[]): Promise<void> {
  const { flags, operands } = readFlags(args, FLAGS)
  const [command, operand, ...extra] = operands
  if (args.length === 0 || flags.help || command === 'help') return print(USAGE)
  const operation = OPERATIONS.get(command)
  if (!operation && command !== 'keygen' && command !== 'inspect') {
    throw badArgument('The command must be keygen, inspect, encrypt, decrypt or migrate. See --help')
  }
  if (extra.length > 0 || (command === 'keygen' && operand !== undefined))
    throw badArgument('Too many arguments. See --help')
  if (operation) return rewrite(operation, flags, operand)
  if (Object.keys(flags).length > 0) throw badArgument(`${command} takes no flags`)
  if (command === 'keygen') return print(`${FieldCipher.generateKey()}\n`)
  return print(inspectToken(operand ?? decodeText(await readStandardInput('Give a token, or pipe one in'))))
}
