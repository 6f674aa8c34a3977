// A file that appears under its name only when it is complete.

import {
  type Stats,
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { native } from '../addon/native.js'
import { badArgument } from '../errors.js'

/** Leaves room for the suffix within a file system's 255 bytes. */
const NAME_CHARACTERS = 64

/** Where writing to `path` would make a file. The caller's `stat` has refused a loop. */
function pastDanglingLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path
  return pastDanglingLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)))
}

/** Only root may give a file away. Another user keeps at least the group, if they are in it. */
function keepOwner(descriptor: number, { uid, gid }: Stats): void {
  for (const owner of [uid, -1]) {
    try {
      return fchownSync(descriptor, owner, gid)
    } catch {
      // The file stays the writer's, as after any editor's save.
    }
  }
}

export class AtomicFile {
  readonly #target: string
  readonly #temporary: string
  #descriptor: number | undefined

  /** A file that is replaced keeps its owner and permissions. A new one gets `mode`, less the umask. */
  constructor(path: string, mode: number) {
    const existing = statSync(path, { throwIfNoEntry: false })
    if (existing && !existing.isFile()) throw badArgument(`${path} is not a regular file`)
    this.#target = existing ? realpathSync(path) : pastDanglingLinks(path)
    this.#temporary = join(
      dirname(this.#target),
      `.${basename(this.#target).slice(0, NAME_CHARACTERS)}.${native.randomWord(8)}.partial`,
    )
    this.#descriptor = openSync(this.#temporary, 'wx', existing ? 0o600 : mode)
    if (!existing) return
    keepOwner(this.#descriptor, existing)
    fchmodSync(this.#descriptor, existing.mode & 0o777)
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
