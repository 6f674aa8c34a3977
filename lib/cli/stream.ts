import { createReadStream } from 'node:fs'
import { AtomicFile } from '../shared/atomic-file.js'
import { badPayload } from '../shared/errors.js'
import { detectEncoding, print } from './command.js'
import type { Rewriter } from './rewrite.js'

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const
const PROGRESS_MILLISECONDS = 200
/** The first two characters in UTF-16, which tell the encodings apart. */
const TELLING_BYTES = 4

/** Keeps even narrow rows' replies small, which V8 then collects young and in little memory. */
const SLICE_BYTES = 2 ** 13

async function* withTellingStart(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let start: Buffer | undefined = Buffer.alloc(0)
  for await (const chunk of source) {
    if (!start) yield chunk
    else if ((start = Buffer.concat([start, chunk])).length >= TELLING_BYTES) {
      yield start
      start = undefined
    }
  }
  if (start?.length) yield start
}

/** UTF-8 passes as it is, and is checked row by row. */
async function* asUtf8(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let decode: ((chunk?: Buffer) => Buffer) | undefined
  for await (const chunk of withTellingStart(source)) {
    decode ??= decoderFor(chunk)
    yield decode(chunk)
  }
  if (decode) yield decode()
}

function decoderFor(start: Buffer): (chunk?: Buffer) => Buffer {
  if (start[0] === 0x1f && start[1] === 0x8b)
    throw badPayload('The input is compressed. Pipe it through gunzip')
  const encoding = detectEncoding(start)
  if (encoding === 'utf-8') return (chunk) => chunk ?? Buffer.alloc(0)
  const decoder = new TextDecoder(encoding, { fatal: true })
  return (chunk) => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }))
    } catch {
      throw badPayload('The input starts as UTF-16 but is cut short or damaged')
    }
  }
}

async function pump(
  path: string | undefined,
  rewriter: Rewriter,
  write: (text: string) => unknown,
): Promise<void> {
  const source = path === undefined || path === '-' ? process.stdin : createReadStream(path)
  const showProgress = (): boolean => process.stderr.write(`${rewriter.rows} rows\r`)
  const progress = process.stderr.isTTY ? setInterval(showProgress, PROGRESS_MILLISECONDS) : undefined
  try {
    for await (const chunk of asUtf8(source)) {
      let output = ''
      for (let at = 0; at < chunk.length; at += SLICE_BYTES)
        output += rewriter.push(chunk.subarray(at, at + SLICE_BYTES), false)
      await write(output)
    }
    await write(rewriter.push(new Uint8Array(), true))
  } finally {
    clearInterval(progress)
    if (progress) process.stderr.clearLine(0)
  }
}

async function pumpToFile(path: string | undefined, rewriter: Rewriter, out: string): Promise<void> {
  let file: AtomicFile | undefined
  const interrupt = (signal: NodeJS.Signals): void => {
    file?.discard()
    process.kill(process.pid, signal)
  }
  for (const signal of SIGNALS) process.once(signal, interrupt)
  try {
    // For the owner alone, since it may hold plaintext.
    const opened = (file = new AtomicFile(out, 0o600))
    await pump(path, rewriter, (text) => opened.write(text))
    opened.commit()
  } finally {
    file?.discard()
    for (const signal of SIGNALS) process.off(signal, interrupt)
  }
}

/** Streams the file at `path`, or standard input, through `rewriter`. */
export function rewriteStream(
  path: string | undefined,
  rewriter: Rewriter,
  to: { out?: string; dryRun?: boolean },
): Promise<void> {
  if (to.dryRun) return pump(path, rewriter, () => {})
  return to.out === undefined ? pump(path, rewriter, print) : pumpToFile(path, rewriter, to.out)
}
