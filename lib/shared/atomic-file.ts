import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { badArgument } from './errors.js'
import { native } from './native.js'

/** Leaves room for the suffix within a file system's 255 bytes. */
const NAME_CHARACTERS = 64

/** A file that appears under its name only when it is complete. */
export class AtomicFile {
  readonly #target: string
  readonly #temporary: string
  #descriptor: number | undefined

  /** A file that is replaced keeps its permissions. A new one gets `mode`, less the umask. */
  constructor(path: string, mode: number) {
    const existing = statSync(path, { throwIfNoEntry: false })
    if (existing && !existing.isFile()) throw badArgument(`${path} is not a regular file`)
    this.#target = existing ? realpathSync(path) : path
    this.#temporary = join(
      dirname(this.#target),
      `.${basename(this.#target).slice(0, NAME_CHARACTERS)}.${native.randomWord(8)}.partial`,
    )
    this.#descriptor = openSync(this.#temporary, 'wx', existing ? 0o600 : mode)
    if (existing) fchmodSync(this.#descriptor, existing.mode & 0o777)
  }

  write(data: string | Uint8Array): void {
    writeFileSync(this.#descriptor as number, data)
  }

  commit(): void {
    fsyncSync(this.#descriptor as number)
    this.#close()
    renameSync(this.#temporary, this.#target)
  }

  /** Removes what was written. After `commit` it does nothing. */
  discard(): void {
    this.#close()
    rmSync(this.#temporary, { force: true })
  }

  #close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor)
    this.#descriptor = undefined
  }
}
