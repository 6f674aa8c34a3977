import { Crossing, KEPT, type Operation, PENDING, nextResult } from '../field-cipher/crossing.js'
import { toBinding } from '../field-cipher/plan.js'
import type { ReadPrevious } from '../field-cipher/previous.js'
import { located } from '../shared/errors.js'
import { Reply, Tag } from '../shared/frames.js'
import { Keyed } from '../shared/keyed.js'
import { MAX_TOKENS, tooLargeToRead } from '../shared/limits.js'
import { native } from '../shared/native.js'
import { contextOf, jsonOf, valueOf } from './json-values.js'

/** `src/frames/rows.rs` says what each holds. */
const enum RowTag {
  Keep = 0x4b, // K
  Line = 0x52, // R
  Context = 0x43, // C
  Field = 0x46, // F
}

export interface Job {
  operation: Operation
  keys: Keyed
  previous: ReadPrevious
  /** `undefined` for every leaf. */
  paths: string[] | undefined
  contextPath: string | undefined
}

interface Value {
  /** The output between the last value and this one. */
  before: string
  json: string
  path: string
  line: number
  result: unknown
}

function at(error: unknown, line: number, path?: string): unknown {
  return located(error, path === undefined ? `line ${line}` : `line ${line}, field "${path}"`)
}

/** Turns a stream of JSON into the same text with the chosen values replaced. */
export class Rewriter {
  rows = 0
  changed = 0
  kept = 0
  /** The chosen paths that no row has had so far. */
  readonly unseen: Set<string>
  /** Whether a token stands outside the chosen fields. */
  hasOtherTokens = false
  readonly #scanner: Keyed

  constructor(private readonly job: Job) {
    this.unseen = new Set(job.paths)
    this.#scanner = new Keyed((owner) => native.rows(owner, job.paths, job.contextPath))
  }

  /** The output for the rows that `bytes` complete. */
  push(bytes: Uint8Array, isLast: boolean): string {
    const crossing = new Crossing(this.job.operation, this.job.previous)
    const values: Value[] = []
    let tail: string
    try {
      tail = this.#collect(new Reply(native.pushRows(this.#scanner.id, bytes, isLast)), crossing, values)
    } catch (error) {
      // An earlier row may be bad too, and the first fault is the one to report.
      this.#replace(values, crossing)
      throw error
    }
    const output = this.#replace(values, crossing) + tail
    const isLong = 3 * output.length > MAX_TOKENS && Buffer.byteLength(output) > MAX_TOKENS
    if (isLong && this.job.operation !== 'decrypt') throw at(tooLargeToRead(), values.at(-1)?.line ?? 1)
    return output
  }

  /** Adds each value to the crossing, and returns the output after the last. */
  #collect(frames: Reply, crossing: Crossing, values: Value[]): string {
    const { contextPath } = this.job
    let before = ''
    let line = 0
    let context: string | undefined
    let contextJson: string | undefined
    while (!frames.done) {
      const tag = frames.next()
      if (tag === RowTag.Keep) {
        const text = frames.text()
        this.hasOtherTokens ||= this.job.operation === 'reencrypt' && text.includes('"pc1.')
        before += text
      } else if (tag === RowTag.Context) contextJson = frames.text()
      else if (tag === Tag.Failure) throw at(frames.error(), line)
      else if (tag === RowTag.Line) {
        this.rows++
        line = frames.size
        context = contextPath === undefined ? '' : undefined
        contextJson = undefined
      } else {
        const path = frames.text()
        frames.next()
        const json = frames.text()
        let failing = contextPath
        try {
          context ??= toBinding(contextOf(contextJson), 'The context')
          failing = path
          values.push({ before, json, path, line, result: crossing.add(valueOf(json), path, path, context) })
        } catch (error) {
          throw at(error, line, failing)
        }
        before = ''
        if (this.unseen.size > 0) this.unseen.delete(path)
      }
    }
    return before
  }

  #replace(values: Value[], crossing: Crossing): string {
    const reply = crossing.send(this.job.keys)
    let output = ''
    for (const { before, json, path, line, result } of values) {
      try {
        const value = result === PENDING ? nextResult(reply) : result
        output += before + (value === KEPT ? json : jsonOf(value, path))
        if (value === KEPT) this.kept++
        else this.changed++
      } catch (error) {
        throw at(error, line, path)
      }
    }
    return output
  }
}
