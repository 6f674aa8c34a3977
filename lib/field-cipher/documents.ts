import { describe, isContainer, isObject, isRecord } from '../shared/arguments.js'
import { badArgument, located } from '../shared/errors.js'
import type { Reply } from '../shared/frames.js'
import { MAX_TOKENS } from '../shared/limits.js'
import { type Box, type Holder, type Key, type Walk, copyTree, pathIn } from '../shared/walk.js'
import { type Crossing, KEPT, PENDING, nextResult } from './crossing.js'
import { type Step, toBinding } from './plan.js'

/** `undefined` away from every chosen path. */
type Position = Step | undefined

interface Slot {
  row: Row
  holder: Holder
  key: Key
  step: Step
}

interface Row {
  box: Box
  /** Its index in a batch. */
  index: number | undefined
  context: string
}

/** Copies documents, sends their chosen fields through one crossing, and puts the results in the copies. */
export class Documents implements Walk<Position> {
  readonly tokenBytes: number
  readonly #slots: Slot[] = []
  #row!: Row

  constructor(
    private readonly root: Step,
    readonly crossing: Crossing,
  ) {
    if (root.next?.size === 0) throw badArgument('fields is empty, so only single values can be encrypted')
    this.tokenBytes = crossing.operation === 'encrypt' ? 0 : MAX_TOKENS
  }

  /** Returns the box that holds the copy, which is complete after `settle`. */
  add(document: unknown, context: string, index?: number): Box {
    this.#row = { box: [document], index, context }
    try {
      if (!isRecord(document) && !Array.isArray(document)) {
        throw badArgument(`A document must be an object or an array, not ${describe(document)}`)
      }
      copyTree(this.#row.box, this, this.root, isContainer)
    } catch (error) {
      throw inRow(error, index)
    }
    return this.#row.box
  }

  settle(reply: Reply): void {
    for (const slot of this.#slots) {
      try {
        const result = nextResult(reply)
        if (result !== KEPT) slot.holder[slot.key] = result
      } catch (error) {
        throw inRow(inSlot(error, slot), slot.row.index)
      }
    }
  }

  step(step: Position, key: string): Position {
    if (step === undefined || step.next) return step?.next?.get(key)
    return { path: step === this.root ? key : `${step.path}.${key}` }
  }

  enters(value: object, step: Position): boolean {
    if (step?.label !== undefined) return false
    // An entity on the way to a field is gone through, or its field would stay readable.
    return (
      isContainer(value) ||
      (step !== undefined && (step.next !== undefined || step === this.root) && isRecord(value))
    )
  }

  copied(original: object, copy: Holder, holder: Holder, key: Key, step: Position): void {
    if (step === undefined) return
    if (Array.isArray(original)) {
      if (step.hasDigitKey)
        this.#refuse('A path goes through every element and cannot name a position', holder, key, step)
    } else if (!isContainer(original)) {
      if (!step.next && Object.keys(copy).length === 0) {
        throw badArgument(`The ${describe(original)} has no properties of its own. Pass a plain object`)
      }
      for (const [name, next] of step.next ?? []) {
        if (Object.hasOwn(copy, name) || !(name in original) || name in Object.prototype) continue
        this.#refuse(
          `The field is not a property of the ${describe(original)} itself. Pass a plain object`,
          copy,
          name,
          next,
        )
      }
      Object.setPrototypeOf(copy, Object.getPrototypeOf(original))
    } else if (Object.getPrototypeOf(original) === null) {
      Object.setPrototypeOf(copy, null)
    }
  }

  leaf(value: unknown, holder: Holder, key: Key, step: Position): void {
    if (step === undefined || value === undefined) return
    if (step.next && step.label === undefined) {
      if (isObject(value)) this.#refuse(`A path cannot go through a ${describe(value)}`, holder, key, step)
      return
    }
    const slot = { row: this.#row, holder, key, step }
    try {
      const result = this.crossing.add(
        value,
        step.path,
        step.label ?? toBinding(step.path, 'A key'),
        slot.row.context,
      )
      if (result === PENDING) this.#slots.push(slot)
      else holder[key] = result
    } catch (error) {
      throw inSlot(error, slot)
    }
  }

  #refuse(message: string, holder: Holder, key: Key, step: Step): never {
    throw inSlot(badArgument(message), { row: this.#row, holder, key, step })
  }
}

function inSlot(error: unknown, { row, holder, key, step }: Slot): unknown {
  const exact = pathIn(row.box, holder, key)
  return located(
    error,
    exact === step.path ? `field "${exact}"` : `field "${step.path}" at ${exact || 'the root'}`,
  )
}

export function inRow(error: unknown, index: number | undefined): unknown {
  return index === undefined ? error : located(error, `row ${index}`)
}
