// Finds the addon: a native binary, or else the same Rust as WebAssembly.

import { join } from 'node:path'
import { badArgument, failure } from '../errors.js'

export type Backend = 'native' | 'wasm'

/** Which build of the Rust core is running. `POLYCIPHER_BACKEND` insists on one. */
export let backend: Backend = 'native'

/** The napi-rs names of the binaries that could run here. The wrong libc's is absent or fails to load. */
function platformNames(): string[] {
  const base = `${process.platform}-${process.arch}`
  if (process.platform === 'linux') return [`${base}-gnu`, `${base}-musl`]
  return [process.platform === 'win32' ? `${base}-msvc` : base]
}

/** Spelled out, so that the file tracers of Next.js and of serverless hosts find the installed one. */
const PLATFORM_PACKAGES: Record<string, (() => unknown) | undefined> = {
  'linux-x64-gnu': () => require('polycipher-linux-x64-gnu'),
  'linux-x64-musl': () => require('polycipher-linux-x64-musl'),
  'linux-arm64-gnu': () => require('polycipher-linux-arm64-gnu'),
  'linux-arm64-musl': () => require('polycipher-linux-arm64-musl'),
  'darwin-x64': () => require('polycipher-darwin-x64'),
  'darwin-arm64': () => require('polycipher-darwin-arm64'),
  'win32-x64-msvc': () => require('polycipher-win32-x64-msvc'),
  'win32-arm64-msvc': () => require('polycipher-win32-arm64-msvc'),
}

/** The binary that was built beside this package, or else the one in its platform package. */
function loadBinary(): unknown {
  const names = platformNames()
  const builtHere = names.map((name) => () => require(join(__dirname, '..', '..', `polycipher.${name}.node`)))
  let cause: Error | undefined
  for (const load of [...builtHere, ...names.flatMap((name) => PLATFORM_PACKAGES[name] ?? [])]) {
    try {
      return load()
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') cause ??= error as Error
    }
  }
  const packages = names.map((name) => `polycipher-${name}`)
  const problem = cause ? `could not load its native binary (${cause.message})` : 'found no native binary'
  throw failure(
    'POLYCIPHER_UNSUPPORTED',
    `polycipher ${problem} for ${process.platform}-${process.arch}.\n` +
      `- Reinstall on this machine with optional dependencies allowed, or run: npm install ${packages.join(' or ')}\n` +
      '- In a checkout, install Rust and run: npm run build\n' +
      '- With a bundler, mark polycipher as external.',
    cause && { cause },
  )
}

/** The WebAssembly build, or `undefined` if this copy of the package has none. */
function loadWasm(): unknown {
  const { existsSync, readFileSync } = require('node:fs') as typeof import('node:fs')
  const file = join(__dirname, '..', '..', 'polycipher.wasm')
  if (!existsSync(file)) return undefined
  try {
    const addon: unknown = require('./wasm/node.js').startWasm(readFileSync(file))
    backend = 'wasm'
    return addon
  } catch (cause) {
    const [reason] = String((cause as Error).message).split('\n')
    throw failure('POLYCIPHER_UNSUPPORTED', `polycipher could not start its WebAssembly (${reason})`, {
      cause,
    })
  }
}

function wantedBackend(): string | undefined {
  try {
    return process.env.POLYCIPHER_BACKEND
  } catch {
    // Deno, with no permission to read it.
    return undefined
  }
}

export function loadAddon(): unknown {
  const wanted = wantedBackend()
  if (wanted === 'native') return loadBinary()
  if (wanted && wanted !== 'wasm')
    throw badArgument('POLYCIPHER_BACKEND must be "native" or "wasm", or not set')
  let whyNone: unknown
  try {
    if (!wanted) return loadBinary()
  } catch (error) {
    whyNone = error
  }
  const addon = loadWasm()
  if (addon !== undefined) return addon
  throw (
    whyNone ??
    failure(
      'POLYCIPHER_UNSUPPORTED',
      'POLYCIPHER_BACKEND is "wasm", but this copy of polycipher has no WebAssembly. In a checkout, run: npm run build:wasm',
    )
  )
}
