// Laravel's `file` session driver.

import type { Stats } from 'node:fs'
import { readFile, stat } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { badArgument } from '../../errors.js'
import { toOptions, toText } from '../../values/arguments.js'
import { tooLarge } from '../../values/limits.js'
import { MAX_STORED_BYTES } from '../decode.js'
import { expiryAfter, unixSeconds } from './expiry.js'
import { SessionStore } from './store.js'

export interface FileStoreOptions {
  /** `config('session.files')`, usually Laravel's `storage/framework/sessions`. */
  path: string
  /** `config('session.lifetime')`, in minutes. The default is 120. */
  lifetime?: number
}

/**
 * On every request Laravel empties the file and writes it again, under a lock that Node cannot take.
 * A read that meets such a write is repeated after each of these pauses, so that no one seems logged out.
 */
const RETRY_MILLISECONDS = [1, 2, 4, 8, 16, 32, 64, 128]

function isSettled(bytes: Buffer, before: Stats, after: Stats): boolean {
  const sameSize = bytes.length === before.size && bytes.length === after.size
  return bytes.length > 0 && sameSize && before.mtimeMs === after.mtimeMs
}

async function readLive(file: string, isExpired: (lastUsed: number) => boolean): Promise<Buffer | null> {
  for (let attempt = 0; ; attempt++) {
    const before = await stat(file)
    if (!before.isFile() || isExpired(unixSeconds(before.mtimeMs))) return null
    if (before.size > MAX_STORED_BYTES) throw tooLarge()
    const bytes = await readFile(file)
    if (attempt === RETRY_MILLISECONDS.length || isSettled(bytes, before, await stat(file))) return bytes
    await sleep(RETRY_MILLISECONDS[attempt])
  }
}

/** Laravel's `file` driver. */
export function fileStore(options: FileStoreOptions): SessionStore {
  const { path, lifetime } = toOptions(options)
  if (path === '') throw badArgument('path must be the folder of the session files, and is empty')
  const folder = resolve(toText(path, 'path'))
  const isExpired = expiryAfter(lifetime)
  return new SessionStore('file', async (id) => {
    try {
      return await readLive(join(folder, id), isExpired)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
      // A missing folder is a wrong path, and must not pass for a visitor with no session.
      await stat(folder)
      return null
    }
  })
}
