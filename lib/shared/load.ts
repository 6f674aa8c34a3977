import { join } from 'node:path'
import { failure } from './errors.js'

/** The napi-rs names of the binaries that could run here. The wrong libc's is absent or fails to load. */
function platformNames(): string[] {
  const base = `${process.platform}-${process.arch}`
  if (process.platform === 'linux') return [`${base}-gnu`, `${base}-musl`]
  return [process.platform === 'win32' ? `${base}-msvc` : base]
}

/** Loads the binary that was built beside this package, or else the one in its platform package. */
export function loadAddon(): unknown {
  const names = platformNames()
  const builtHere = names.map((name) => join(__dirname, '..', '..', `polycipher.${name}.node`))
  const packages = names.map((name) => `polycipher-${name}`)
  let cause: Error | undefined
  for (const candidate of [...builtHere, ...packages]) {
    try {
      return require(candidate)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') cause ??= error as Error
    }
  }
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
