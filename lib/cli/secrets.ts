import { parseEnv } from 'node:util'
import { badKey } from '../shared/errors.js'
import { readTextFile } from './command.js'

/** Looks up a variable, in the key file first. */
export type Secrets = (name: string) => string | undefined

/** A key file sets the variables as a `.env` file does, or is just the keys, one to a line. */
function readKeyFile(path: string): NodeJS.ProcessEnv {
  let text: string
  try {
    text = readTextFile(path)
  } catch (error) {
    // The path is not echoed, since it may be a key that was passed by mistake.
    throw badKey(`Cannot read the key file: ${(error as NodeJS.ErrnoException).code}`)
  }
  if (/^\s*(export\s+)?POLYCIPHER_\w+\s*=/m.test(text)) return parseEnv(text) as NodeJS.ProcessEnv
  const keys = text.split(/[\r\n]+/).filter((line) => !/^\s*(#|$)/.test(line))
  if (keys.length === 0) throw badKey('The key file holds no key')
  return { POLYCIPHER_KEYS: keys.join(',') }
}

export function readSecrets(keyFile: string | undefined): Secrets {
  const fromFile = keyFile === undefined ? {} : readKeyFile(keyFile)
  return (name) => fromFile[name] || process.env[name] || undefined
}

export function required(secrets: Secrets, name: string, what: string): string {
  const value = secrets(name)
  if (value === undefined) throw badKey(`Set ${name} to ${what}, in the environment or in --key-file`)
  return value
}

export function splitList(list: string): string[] {
  return list
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '')
}
