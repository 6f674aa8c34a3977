// The `polycipher` command.

import { setImmediate } from 'node:timers/promises'
import { badArgument, badPayload, isOurs } from '../errors.js'
import type { Operation } from '../field-cipher/crossing.js'
import { FieldCipher } from '../field-cipher/field-cipher.js'
import { expandKeys } from '../field-cipher/keys.js'
import { Plan } from '../field-cipher/plan.js'
import { decodeText } from '../files/text-file.js'
import { print, readStandardInput } from './command.js'
import { readContext } from './context.js'
import { type Flags, readFlags, versionLine } from './flags.js'
import { FORMAT_NAMES } from './from.js'
import { inspectToken } from './inspect.js'
import { Migration } from './migration.js'
import { NO_OUTPUT, type Output, fileOutput, standardOutput } from './output.js'
import { Overwrite } from './overwrite.js'
import { type Job, Rewriter } from './rewrite.js'
import { readSecrets, required, splitList } from './secrets.js'
import { rewriteStream } from './stream.js'
import { type Warn, count, warningsOf } from './warnings.js'

const USAGE = `Usage
  polycipher keygen            Print a new key
  polycipher inspect [TOKEN]   Say which formats a token could be, and what is weak about them
  polycipher encrypt|decrypt|migrate --fields a,b.c [options] [FILE]

FILE, or else standard input, is JSON Lines, one JSON object, or an array of objects.

  --fields PATHS        Dotted paths, comma-separated, or '*' for every leaf
  --context TEMPLATE    Bind each token to its row, by a context such as 'users/{id}'
  --context-field PATH  The same as --context '{PATH}'
  --keep-null           Leave null as null
  --out FILE            Write here, not to standard output. The file appears only when complete
  --dry-run             Only check and count
  --strict              Fail on any warning, and write nothing
  --key-file FILE       The keys, one to a line, or the variables below as in a .env file
  --from FORMAT         What migrate reads besides tokens. Without it, migrate rotates keys
                        ${FORMAT_NAMES.join(', ')}
  --from-mode MODE      For laravel: php (the default), json, or text to never unserialize
  --from-purpose TEXT   For boringnode: the purpose that the tokens were made with
  -h, --help, --version

  POLYCIPHER_KEYS       The keys, comma-separated. The first encrypts
  POLYCIPHER_FROM_KEY   The old format's key or secret
  POLYCIPHER_FROM_IV    The old format's IV, IV seed or second secret
`

const FLAGS = {
  fields: 'string',
  context: 'string',
  'context-field': 'string',
  'keep-null': 'boolean',
  out: 'string',
  'dry-run': 'boolean',
  'key-file': 'string',
  from: 'string',
  'from-mode': 'string',
  'from-purpose': 'string',
} as const

const OPERATIONS = new Map<string, [operation: Operation, pastTense: string]>([
  ['encrypt', ['encrypt', 'encrypted']],
  ['decrypt', ['decrypt', 'decrypted']],
  ['migrate', ['reencrypt', 'migrated']],
])

function readPaths(fields: string | undefined, contextPaths: string[]): string[] | undefined {
  const paths = splitList(fields ?? '')
  if (paths.length === 0) throw badArgument("--fields is needed: dotted paths, comma-separated, or '*'")
  const chosen = fields?.trim() === '*' ? undefined : paths
  // Made only for its checks. A context field that is itself encrypted overlaps a chosen one.
  void new Plan([...(chosen ?? []), ...contextPaths])
  return chosen
}

function readJob(operation: Operation, flags: Flags<typeof FLAGS>, warn: Warn): Job {
  const { from, 'from-mode': mode, 'from-purpose': purpose } = flags
  if (from !== undefined && operation !== 'reencrypt') throw badArgument('--from goes with migrate')
  const context = readContext(flags, warn)
  const paths = readPaths(flags.fields, context.paths)
  const secrets = readSecrets(flags['key-file'], from !== undefined || operation === 'decrypt', warn)
  const keys = expandKeys(splitList(required(secrets, 'POLYCIPHER_KEYS', 'a key from `polycipher keygen`')))
  const migration = new Migration(from, secrets, { mode, purpose })
  return { operation, keys, migration, paths, context, keepNull: Boolean(flags['keep-null']) }
}

function openOutput(out: string | undefined, flags: Flags<typeof FLAGS>, rewriter: Rewriter): Output {
  if (flags['dry-run']) return NO_OUTPUT
  if (out !== undefined) return fileOutput(out)
  return standardOutput(() => flags.strict || rewriter.refusal !== undefined)
}

async function rewrite(
  [operation, pastTense]: [Operation, string],
  flags: Flags<typeof FLAGS>,
  file?: string,
): Promise<void> {
  if (file === undefined && process.stdin.isTTY) throw badArgument('Name a file, or pipe JSON in')
  if (flags.out === '') throw badArgument('--out needs a value')
  const [input, out] = [file, flags.out].map((path) => (path === '-' ? undefined : path))
  const warn = warningsOf('polycipher', flags.strict)
  // Node prints these itself, such as the one for an old format's public key.
  const libraryWarnings: string[] = []
  if (flags.strict)
    process.on('warning', (warning) => isOurs(warning) && libraryWarnings.push(warning.message))

  const rewriter = new Rewriter(readJob(operation, flags, warn))
  const overwrite = new Overwrite(input, out, flags['key-file'])
  const output = openOutput(out, flags, rewriter)
  try {
    await rewriteStream(input, rewriter, output)
    // A process warning arrives a tick late.
    await setImmediate()
    if (rewriter.refusal !== undefined) throw badPayload(rewriter.refusal)
    overwrite.assertSafe(rewriter.rows)
    warn(...rewriter.warnings, ...overwrite.warnings, ...libraryWarnings)
    await output.commit()
  } finally {
    output.close()
  }

  const { rows, changed, kept } = rewriter
  const current = operation === 'reencrypt' ? `, ${kept} already current` : ''
  const dry = flags['dry-run'] ? ' (dry run: nothing written)' : ''
  process.stderr.write(`${count(rows, 'row')}, ${count(changed, 'value')} ${pastTense}${current}${dry}\n`)
}

export async function main(args: string[]): Promise<void> {
  const { flags, operands } = readFlags(args, FLAGS)
  const [command, operand, ...extra] = operands
  if (args.length === 0 || flags.help || command === 'help') return print(USAGE)
  if (flags.version) return print(versionLine())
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
