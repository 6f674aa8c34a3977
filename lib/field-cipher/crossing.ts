import { Reply, Request } from '../shared/frames.js'
import type { Keyed } from '../shared/keyed.js'
import { MAX_PLAINTEXT, tooLargeToRead } from '../shared/limits.js'
import { native } from '../shared/native.js'
import type { ReadPrevious } from './previous.js'
import { readValue, writeValue } from './values.js'

export type Operation = 'encrypt' | 'decrypt' | 'reencrypt'

/** `src/frames/field.rs` has the same tags. */
export const enum FieldTag {
  Label = 0x4c, // L
  Context = 0x43, // C
  Open = 0x4f, // O
  Rotate = 0x52, // R
  Kept = 0x3d, // =
}

/** What `add` returns for a value whose result is in the reply. */
export const PENDING: unique symbol = Symbol('pending')
/** What `nextResult` returns for a token that is already under the first key. */
export const KEPT: unique symbol = Symbol('kept')

/** The most that a token has beyond four thirds of its value's bytes. */
const TOKEN_OVERHEAD = 65
/** The tokens of one document. The request that opens them must fit, with its work space. */
const MAX_WRITTEN = 1.5 * MAX_PLAINTEXT

function isToken(value: unknown): value is string {
  return typeof value === 'string' && value.startsWith('pc1.')
}

/** Values on their way through the addon, in one call. */
export class Crossing {
  readonly #request = Request.take()
  #label = ''
  #context = ''
  /** How much longer the request would be with each value's token in its place. */
  #growth = 0

  constructor(
    readonly operation: Operation,
    private readonly previous: ReadPrevious,
  ) {}

  get bytes(): number {
    return this.#request.length
  }

  /** Returns `PENDING`, or the result itself if decrypting needed only the previous format. */
  add(value: unknown, path: string, label: string, context: string): unknown {
    const request = this.#request
    const opens = this.operation !== 'encrypt' && isToken(value)
    const plain = opens || this.operation === 'encrypt' ? value : this.previous(value, path)
    if (!opens && this.operation === 'decrypt') return plain
    if (label !== this.#label) request.text(FieldTag.Label, (this.#label = label))
    if (context !== this.#context) request.text(FieldTag.Context, (this.#context = context))
    if (opens) request.text(this.operation === 'decrypt' ? FieldTag.Open : FieldTag.Rotate, value)
    else {
      const start = request.length
      writeValue(request, plain, path)
      this.#growth += TOKEN_OVERHEAD + (request.length - start) / 3
    }
    if (this.#growth > 0 && request.length + this.#growth > MAX_WRITTEN) throw tooLargeToRead()
    return PENDING
  }

  send(keys: Keyed): Reply {
    const frames = native.fields(keys.id, this.#request.bytes, this.#request.length)
    this.#request.release()
    return new Reply(frames)
  }

  async sendToPool(keys: Keyed): Promise<Reply> {
    const frames = native.fieldsInPool(keys.id, this.#request.bytes, this.#request.length)
    this.#request.release()
    return new Reply(await frames)
  }
}

/** The result of the next pending value. */
export function nextResult(reply: Reply): unknown {
  return reply.next() === FieldTag.Kept ? KEPT : readValue(reply)
}
