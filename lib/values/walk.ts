// Copies a document, and shows a format each of its leaves.

import { isObject } from './arguments.js'
import { Meter } from './limits.js'

export type Key = string | number
/** An object or array, as something that can be read and written by key. */
export type Holder = Record<Key, unknown>
/** Holds the root, so that it can be replaced as any other value is. */
export type Box = [unknown]

/** What a format does with a document. `State` follows the keys down, and ignores array positions. */
export interface Walk<State = undefined> {
  /** Whether to copy and go into an object or array. One that stays shut is a leaf. */
  enters(value: object, state: State): boolean
  /** May replace `holder[key]`, now or later. The holder is always a copy. */
  leaf(value: unknown, holder: Holder, key: Key, state: State): void
  /** What the limit on size allows on top, because the leaves are tokens. */
  readonly tokenBytes?: number
  step?(state: State, key: string): State
  /** A stand-in for the root that `opens` can measure, if what is entered depends on the state. */
  measured?(root: unknown): unknown
  /** Sees each object that was entered, and its copy at `holder[key]`, before their children. */
  copied?(original: object, copy: Holder, holder: Holder, key: Key, state: State): void
}

const { hasOwnProperty } = Object.prototype

class Walker<State> {
  constructor(
    private readonly walk: Walk<State>,
    private readonly meter: Meter,
  ) {}

  visit(value: unknown, holder: Holder, key: Key, state: State, depth: number): void {
    const { walk, meter } = this
    if (!isObject(value) || !walk.enters(value, state)) {
      meter.add(1, typeof value === 'string' ? value.length : 0)
      return walk.leaf(value, holder, key, state)
    }
    meter.descend(depth)
    if (Array.isArray(value)) {
      meter.add(value.length + 1, 0)
      // `slice` keeps holes, but would construct a subclass.
      const list: unknown[] = value.constructor === Array ? value.slice() : Array.from(value)
      const copy = (holder[key] = list as unknown as Holder)
      walk.copied?.(value, copy, holder, key, state)
      for (let i = 0; i < list.length; i++) this.visit(list[i], copy, i, state, depth + 1)
      return
    }
    meter.add(1, 0)
    // Spreading makes `__proto__` an own property, which is then safe to assign.
    const copy: Holder = (holder[key] = { ...value })
    walk.copied?.(value, copy, holder, key, state)
    for (const name in copy) {
      if (!hasOwnProperty.call(copy, name)) continue
      this.visit(copy[name], copy, name, walk.step ? walk.step(state, name) : state, depth + 1)
    }
  }
}

/**
 * Replaces the value in `box` with a copy, within the limits, and shows `walk` each leaf.
 * `opens` says without any state which objects could be entered, for measuring.
 */
export function copyTree<State>(
  box: Box,
  walk: Walk<State>,
  state: State,
  opens: (value: object) => boolean,
): void {
  const root = box[0]
  const meter = new Meter(
    () => walk.measured?.(root) ?? root,
    (value) => (opens(value) || (value === root && !walk.measured) ? value : undefined),
    undefined,
    walk.tokenBytes,
  )
  new Walker(walk, meter).visit(root, box as unknown as Holder, 0, state, 0)
}

export function joinPath(path: string, key: Key): string {
  if (typeof key === 'number') return `${path}[${key}]`
  return path === '' ? key : `${path}.${key}`
}

/** The path of `holder[key]` in the copy in `box`. Found by search, so that success pays nothing for it. */
export function pathIn(box: Box, holder: Holder, key: Key): string {
  const paths = new Map<unknown, string>([[box[0], '']])
  for (const [container, path] of paths) {
    if (container === holder) return joinPath(path, key)
    if (!isObject(container) || ArrayBuffer.isView(container)) continue
    // Descriptors, so that no getter runs.
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(container))) {
      if (isObject(value) && !paths.has(value))
        paths.set(value, joinPath(path, Array.isArray(container) ? Number(name) : name))
    }
  }
  return ''
}
