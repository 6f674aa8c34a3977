import { isUtf8 } from 'node:buffer'
import { inspect, parseEnv } from 'node:util'
import { Encryptor } from '../node-laravel-encryptor/index.js'
import { isObject } from '../shared/arguments.js'
import { badArgument, badKey } from '../shared/errors.js'
import { parseJson, stringifyJson } from '../shared/json.js'
import { type Flags, decodeText, print, readFlags, readStandardInput, readTextFile } from './command.js'
import { assertExactNumbers } from './numbers.js'

const USAGE = `Usage
  encryptor --gen [128|256]
  encryptor --enc [--key KEY] [--value VALUE] [--serialize_mode json|php]
  encryptor --dec [--key KEY] [--value VALUE] [--serialize_mode json|php]

  --key KEY        Without it, APP_KEY and APP_PREVIOUS_KEYS are read from the environment
  --env-path FILE  Read those from this .env file
  --value VALUE    Without it, standard input is read
  --cipher NAME    Laravel's name for the cipher, such as aes-256-gcm
  --quiet          Print the result alone
`

const FLAGS = {
  gen: 'boolean',
  enc: 'boolean',
  dec: 'boolean',
  key: 'string',
  value: 'string',
  serialize_mode: 'string',
  cipher: 'string',
  'env-path': 'string',
  quiet: 'boolean',
  help: 'boolean',
} as const

type Lines = Record<string, string | undefined>

const enum Colour {
  Dim = 2,
  Yellow = 33,
  Blue = 34,
}

function paint(colour: Colour, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? `\x1b[${colour}m${text}\x1b[0m` : text
}

function section(title: string, lines: Lines, colour: Colour): string {
  const present = Object.entries(lines).filter((line): line is [string, string] => line[1] !== undefined)
  const body = present.map(([label, text]) => `  [${label}] => ${paint(colour, text)}\n`)
  return `\n${paint(Colour.Blue, `[${title}]`)}\n${body.join('')}`
}

function encryptorFor(flags: Flags<typeof FLAGS>): Encryptor {
  const options = { serialize_mode: flags.serialize_mode, cipher: flags.cipher }
  const path = flags['env-path']
  if (flags.key !== undefined && path !== undefined) throw badArgument('Give --key or --env-path, not both')
  if (flags.key !== undefined) return new Encryptor({ ...options, key: flags.key })
  const env = path === undefined ? process.env : (parseEnv(readTextFile(path)) as NodeJS.ProcessEnv)
  if (!env.APP_KEY) throw badKey(path ? `no APP_KEY in ${path}` : 'no --key defined, and APP_KEY is not set')
  return Encryptor.fromEnv(env, options)
}

/** JSON objects and strings are parsed, as in the original. Anything else keeps its exact text. */
function encrypt(encryptor: Encryptor, input: string | Buffer): string {
  if (typeof input !== 'string') return encryptor.encryptString(input)
  if (input === '') throw badArgument('The value is empty')
  const parsed = parseJson(input)
  if (isObject(parsed)) assertExactNumbers(input)
  return encryptor.encryptSync(isObject(parsed) || typeof parsed === 'string' ? parsed : input)
}

function display(value: unknown): string {
  if (!isObject(value) || Buffer.isBuffer(value)) return String(value)
  try {
    return stringifyJson(value)
  } catch {
    // JSON has no bigints or cycles.
    return inspect(value, { depth: null, breakLength: Infinity, maxArrayLength: null, maxStringLength: null })
  }
}

async function readValue(encrypts: boolean): Promise<string | Buffer> {
  const bytes = await readStandardInput('no --value to cipher/decipher')
  if (!encrypts) return decodeText(bytes).trim()
  return isUtf8(bytes) ? bytes.toString().replace(/^\ufeff|\r?\n$/g, '') : bytes
}

export async function main(args: string[]): Promise<void> {
  const { flags, operands } = readFlags(args, FLAGS)
  if (args.length === 0 || flags.help) return print(USAGE)
  if ([flags.gen, flags.enc, flags.dec].filter(Boolean).length !== 1)
    throw badArgument('Give one of --gen, --enc and --dec')
  if (operands.length > (flags.gen ? 1 : 0))
    throw badArgument('Unexpected argument. Put a value that has spaces in quotes')
  if (flags.gen) {
    const [bits = '256'] = operands
    if (bits !== '128' && bits !== '256') throw badArgument('--gen takes 128 or 256')
    const key = Encryptor.generateRandomKey(Number(bits))
    return print(`${flags.quiet ? key : paint(Colour.Yellow, key)}\n`)
  }

  const encryptor = encryptorFor(flags)
  const input = flags.value ?? (await readValue(Boolean(flags.enc)))
  const result: unknown = flags.enc ? encrypt(encryptor, input) : encryptor.decrypt(input as string)
  if (flags.quiet) return print(Buffer.isBuffer(result) ? result : `${display(result)}\n`)

  const options = {
    key: '********',
    [flags.enc ? 'value' : 'encrypted']: flags.value,
    serialize_mode: encryptor.options.serialize_mode,
  }
  const output = flags.enc
    ? { ciphered: display(result) }
    : { deciphered: display(result), 'RAW deciphered': encryptor.decryptBytes(input as string).toString() }
  return print(`${section('OPTIONS', options, Colour.Dim)}${section('OUTPUT', output, Colour.Yellow)}\n`)
}
