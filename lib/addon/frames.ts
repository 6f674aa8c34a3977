// Our side of `src/frames/`, which describes both encodings.

import { type CodedError, type ErrorCode, failure } from '../errors.js'
import type { Plain } from '../values/data.js'
import { MAX_PLAINTEXT, tooLarge } from '../values/limits.js'
import { afterEachCollection } from './garbage-collection.js'

const HEAD_BYTES = 5
/** Up to here, copying ASCII by hand beats a call into Node. */
const SHORT_TEXT = 40
/** As in the addon: fresh pages cost more than the cipher, so this much is kept until the next collection. */
const KEPT_BYTES = 64 * 2 ** 20
/** The longest token, which is hex, with room for frames around it. */
const MAX_REQUEST = 2 * MAX_PLAINTEXT + 2 ** 20

const double = new DataView(new ArrayBuffer(8))
let spare: Request | undefined
afterEachCollection(() => (spare = undefined))

/** Frames on their way to the addon. */
export class Request {
  bytes: Buffer = Buffer.allocUnsafeSlow(2 ** 14)
  length = 0

  /** Borrowed and not shared, because a getter can start a second call in the middle of the first. */
  static take(): Request {
    const request = spare ?? new Request()
    spare = undefined
    return request
  }

  release(): void {
    this.length = 0
    // oxlint-disable-next-line no-this-alias
    if (this.bytes.length <= KEPT_BYTES) spare = this
  }

  /** A frame with no content. */
  mark(tag: number): void {
    this.#reserve(0)
    this.#close(tag, 0)
  }

  text(tag: number, text: string): void {
    const units = text.length
    const start = this.#reserve(3 * units < KEPT_BYTES ? 3 * units : Buffer.byteLength(text))
    const bytes = this.bytes
    let copied = 0
    if (units <= SHORT_TEXT) {
      for (; copied < units; copied++) {
        const code = text.charCodeAt(copied)
        if (code > 0x7f) break
        bytes[start + copied] = code
      }
    }
    this.#close(tag, copied === units ? units : bytes.write(text, start))
  }

  binary(tag: number, content: Uint8Array): void {
    const start = this.#reserve(content.length)
    this.bytes.set(content, start)
    this.#close(tag, content.length)
  }

  /** Returns the position that `rewriteNumber` takes. */
  number(tag: number, value: number): number {
    const position = this.#reserve(8)
    this.rewriteNumber(position, value)
    this.#close(tag, 8)
    return position
  }

  rewriteNumber(position: number, value: number): void {
    double.setFloat64(0, value)
    for (let i = 0; i < 8; i++) this.bytes[position + i] = double.getUint8(i)
  }

  /** Makes room for a frame and returns where its content starts. */
  #reserve(contentBytes: number): number {
    const start = this.length + HEAD_BYTES
    if (start + contentBytes > this.bytes.length) this.#grow(start + contentBytes)
    return start
  }

  #grow(needed: number): void {
    if (needed > MAX_REQUEST) throw tooLarge()
    const grown = Buffer.allocUnsafeSlow(
      Math.min(Math.max(needed + 1024, 2 * this.bytes.length), MAX_REQUEST),
    )
    this.bytes.copy(grown, 0, 0, this.length)
    this.bytes = grown
  }

  #close(tag: number, size: number): void {
    const { bytes, length } = this
    bytes[length] = tag
    bytes[length + 1] = size
    bytes[length + 2] = size >>> 8
    bytes[length + 3] = size >>> 16
    bytes[length + 4] = size >>> 24
    this.length = length + HEAD_BYTES + size
  }
}

export const enum Tag {
  Text = 0x73, // s
  Bytes = 0x62, // b
  Failure = 0x21, // !
}

/** Frames from the addon. `next` moves to a frame, and the other methods read it. */
export class Reply {
  tag = 0
  size = 0
  #at = 0

  constructor(private readonly frames: string) {}

  get done(): boolean {
    return this.#at >= this.frames.length
  }

  next(): number {
    const frames = this.frames
    let at = this.#at
    this.tag = frames.charCodeAt(at++)
    let code = frames.charCodeAt(at++)
    let size = code & 0x3f
    for (let scale = 64; code >= 0x40; scale *= 64) {
      code = frames.charCodeAt(at++)
      size += (code & 0x3f) * scale
    }
    this.size = size
    this.#at = at
    return this.tag
  }

  text(): string {
    return this.frames.slice(this.#at, (this.#at += this.size))
  }

  /** A frame of text or of bytes. */
  plain(): Plain {
    return this.tag === Tag.Bytes ? Buffer.from(this.text(), 'base64') : this.text()
  }

  /** A double, whose two halves are the sizes of this frame and the next. */
  double(): number {
    double.setUint32(0, this.size)
    this.next()
    double.setUint32(4, this.size)
    return double.getFloat64(0)
  }

  error(): CodedError {
    const text = this.text()
    const space = text.indexOf(' ')
    return failure(text.slice(0, space) as ErrorCode, text.slice(space + 1))
  }
}
