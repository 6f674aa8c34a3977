// Finds and loads the binary for this platform.

import { join } from 'node:path'
import { failure } from '../errors.js'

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

/** Loads the binary that was built beside this package, or else the one in its platform package. */
export function loadAddon(): unknown {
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
